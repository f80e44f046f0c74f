import pytest

from reldc_neo4j import serve_review
from tests.support.doubts import CONFIG, load_doubts


@pytest.fixture
def address(database, cypher):
    """Of the review page over the graph of `load_doubts`, with its token."""
    load_doubts(database, cypher)
    with serve_review(database, CONFIG, by="ada") as served:
        yield served
