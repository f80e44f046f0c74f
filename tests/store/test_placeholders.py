"""Community cannot store the types that need a placeholder, so the server is asked for the map itself."""

from types import SimpleNamespace

import neo4j
import pytest
from neo4j.types import UnsupportedType

from reldc_neo4j import ReldcError
from reldc_neo4j.applying.edges import Edge
from reldc_neo4j.applying.folding import Folding
from reldc_neo4j.applying.rewiring import merge_edges
from reldc_neo4j.applying.values import UnreadableValue, is_unreadable
from reldc_neo4j.store.placeholders import may_send_placeholders, without_placeholders
from reldc_neo4j.store.short_reads import ShortReads
from reldc_neo4j.store.templates import Statement

QUERY = Statement(
    "RETURN 1 AS id, [{key: {originalType: 'VECTOR(3, FLOAT32)', reason: 'UNKNOWN_TYPE'}}] AS maps"
)


@pytest.mark.parametrize(
    ("protocol", "agent", "may"),
    [
        ((5, 8), "Neo4j/5.26.30", False),
        ((5, 8), "Neo4j/5.27-aura", True),
        ((6, 0), "Neo4j/2026.08.1", True),
        ((6, 1), "Neo4j/2026.08.1", False),
    ],
)
def test_which_connections_are_checked(protocol, agent, may):
    assert may_send_placeholders(SimpleNamespace(protocol_version=protocol, agent=agent)) == may


def test_a_read_is_refused_unless_its_reader_tolerates_them(database, monkeypatch):
    monkeypatch.setattr("reldc_neo4j.store.database.may_send_placeholders", lambda server: True)
    for reader in (database, ShortReads(database.driver)):
        with pytest.raises(ReldcError, match=r"holds a VECTOR\(3, FLOAT32\).*Upgrade"):
            reader.read(QUERY)
        [row] = reader.read(QUERY.tolerating_unreadable())
        assert (row["id"], is_unreadable(row["maps"][0]["key"])) == (1, True)


def test_the_placeholder_of_driver_6():
    row = neo4j.Record({"keys": ["a", UnsupportedType._new("UUID", (6, 1), None)]})
    with pytest.raises(ReldcError, match="holds a UUID"):
        without_placeholders([row], tolerated=False)


def test_relationships_that_hold_one_are_never_taken_for_equal():
    edges = [Edge.read(start, "PAID", start, "x", {"receipt": UnreadableValue("UUID")}) for start in "ab"]
    assert merge_edges(edges, {"m": ["a", "b"]}, Folding(single_types=frozenset(["PAID"]))).set_aside == 0
