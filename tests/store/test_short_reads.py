import neo4j
import pytest

from reldc_neo4j.errors import DatabaseError
from reldc_neo4j.store.short_reads import ShortReads
from reldc_neo4j.store.templates import Statement

THINGS = Statement("MATCH (thing:Thing) WHERE thing.n > $least RETURN thing.n AS n ORDER BY n")


@pytest.fixture
def reads(server, database):
    database.write(Statement("UNWIND range(1, 3) AS n CREATE (:Thing {n: n})"))
    auth = server.username, server.password
    with neo4j.GraphDatabase.driver(server.uri, auth=auth, user_agent="short reads") as driver:
        yield ShortReads(driver, database.name)


def test_the_rows_are_those_of_a_usual_read(reads, database):
    assert reads.read(THINGS, least=1) == database.read(THINGS, least=1) == [(2,), (3,)]


def test_a_write_is_refused_in_plain_words(reads, cypher):
    with pytest.raises(DatabaseError, match="Neo4j refused the request"):
        reads.read(Statement("CREATE (:Other)"))
    assert cypher("MATCH (node:Other) RETURN node") == []


def test_a_read_outlives_a_lost_connection(reads, cypher):
    reads.read(THINGS, least=0)
    assert cypher(
        """CALL dbms.listConnections() YIELD connectionId AS own, userAgent WHERE userAgent = 'short reads'
        CALL dbms.killConnection(own) YIELD message RETURN message"""
    )
    assert reads.read(THINGS, least=2) == [(3,)]
