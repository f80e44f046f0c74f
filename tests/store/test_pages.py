"""Reads in pages."""

import pytest

from reldc_neo4j.store import pages
from reldc_neo4j.store.database import ServerLimitError
from reldc_neo4j.store.graph.fetch import read_properties
from reldc_neo4j.store.templates import Statement


def test_a_listing_in_parts_has_each_id_once(database, cypher, monkeypatch):
    cypher("UNWIND range(1, 50) AS n CREATE (:A {n: n})-[:R]->(:B)")
    whole = pages.node_ids(database), pages.node_ids(database, "A"), pages.relationship_ids(database, "R")
    monkeypatch.setattr(pages, "_LISTED", 7)
    assert (
        pages.node_ids(database),
        pages.node_ids(database, "A"),
        pages.relationship_ids(database, "R"),
    ) == whole
    assert list(map(len, whole)) == [100, 50, 50]


def test_pages_that_are_read_at_once_keep_their_order(database):
    query = Statement("UNWIND $ids AS id RETURN id + $more")
    assert [row[0] for row in pages.read_two_at_a_time(database, query, list(range(25)), 4, more=1)] == [
        *range(1, 26)
    ]


def test_deletions_between_pages_lose_no_other_node(database, cypher, monkeypatch):
    cypher("UNWIND range(1, 50) AS n CREATE (:A {n: n})")
    monkeypatch.setattr("reldc_neo4j.store.graph.fetch.PAGE", 10)
    read = database.read

    def read_and_delete(statement, /, **parameters):
        rows = read(statement, **parameters)
        cypher("MATCH (a:A) WHERE a.n % 2 = 1 WITH a LIMIT 3 DELETE a")
        return rows

    monkeypatch.setattr(database, "read", read_and_delete)
    found = read_properties(database, "A", ["n"]).columns["n"]
    assert sorted(n for n in found if n % 2 == 0) == list(range(2, 51, 2))


def test_pages_shrink_until_they_fit_the_servers_memory(database):
    # Some 200 MB for each id, where the heap has 1 GB.
    heavy = Statement(
        """UNWIND $ids AS id UNWIND range(1, $rows) AS n
        WITH collect($text + id + n) AS texts RETURN size(texts) AS rows"""
    )
    text = "x" * 1_000_000
    rows = list(pages.read_by_ids(database, heavy, list(range(8)), rows=200, text=text))
    assert sum(row["rows"] for row in rows) == 1600
    assert len(rows) > 1
    with pytest.raises(ServerLimitError, match="memory"):
        list(pages.read_by_ids(database, heavy, [0], rows=100_000, text=text))
