import pytest

from reldc_neo4j import ApplySettings, apply, parse_config, undo
from tests.support.snapshots import decided_graph


@pytest.fixture
def applied(database):
    """Applies. After the test, `undo` must bring back the graph with its choices and clusters."""
    before = []

    def run(config="", **settings):
        before.append(decided_graph(database))
        return apply(database, parse_config(config), settings=ApplySettings(**settings))

    yield run
    assert undo(database).conflicts == []
    assert decided_graph(database) == before[-1]
