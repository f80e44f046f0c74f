"""Runs beside another writer, who acts when a given step begins."""

import pytest

from reldc_neo4j import Progress, ResolveSettings, dedupe, resolve
from reldc_neo4j.store.lock import LockError
from tests.support import doubts, example

WM = ResolveSettings(model="wm")


class Meanwhile(Progress):
    def __init__(self, title, act):
        self._title, self._acts = title, [act]

    def step(self, title, total=None):
        if title.startswith(self._title) and self._acts:
            self._acts.pop()()
        return super().step(title, total)


@pytest.mark.parametrize(
    ("change", "skipped"),
    [
        ("MATCH (n {id: 'dave'}) DETACH DELETE n", 3),
        ("MATCH (n {id: 'P2'}) DETACH DELETE n", 2),
        # As when a deleted node's element id has gone to a new one.
        ("MATCH (n {id: 'liz'}) REMOVE n:Author SET n:Invoice", 2),
        ("MATCH (n {id: 'liz'}) SET n.name = 'Ann Other'", 2),
        ("MATCH (n {id: 'P3'}) SET n.authors = ['Ann Other']", 1),
    ],
)
def test_resolve_skips_what_is_no_longer_as_it_was_read(database, cypher, change, skipped):
    example.load_example(database)
    result = resolve(database, example.CONFIG, WM, progress=Meanwhile("Writing", lambda: cypher(change)))
    assert result.skipped == skipped
    assert len(example.statuses(cypher)) == 11 - skipped
    assert not cypher("MATCH ()-[:RELDC_OPTION]->(n) WHERE NOT n:Author OR n.name = 'Ann Other' RETURN n")
    assert resolve(database, example.CONFIG, WM).skipped == 0


@pytest.mark.parametrize("command", [resolve, dedupe])
def test_a_run_that_lost_the_lock_writes_no_result(database, cypher, command):
    example.load_example(database)
    cypher("UNWIND range(1, 3) AS n CREATE (:Venue {id: n, name: 'Data Week'})")
    evicted = Meanwhile("Writing", lambda: cypher("MATCH (lock:ReldcLock) DELETE lock"))
    with pytest.raises(LockError):
        command(database, doubts.CONFIG, progress=evicted)
    assert not cypher("MATCH (n:ReldcChoice|ReldcCluster) RETURN n")
