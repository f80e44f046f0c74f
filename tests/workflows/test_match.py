import math
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from pytest import approx

from reldc_neo4j import Matcher, Neighbour, ReldcError, dedupe, parse_config
from reldc_neo4j.store.activity import read_activity
from reldc_neo4j.store.short_reads import ShortReads
from tests.support.firms import CONFIG, TOML, clusters, element_ids, load_firms


@pytest.fixture
def matcher(database, cypher):
    load_firms(cypher)
    dedupe(database, CONFIG)
    return Matcher(database, CONFIG)


def values_of(cypher, key):
    return cypher("MATCH (n {id: $key}) RETURN n.name AS name, n.city AS city", key=key)[0]


def test_it_finds_the_cluster_with_evidence_that_adds_up_and_writes_nothing(database, cypher, matcher):
    keys, ids, before = clusters(cypher)[0], element_ids(cypher), read_activity(database).bookmark
    best, *others = matcher.match(values_of(cypher, keys[0]))
    assert sorted(best.members) == sorted(ids[key] for key in keys)
    assert ids[best.values["id"]] == best.element_id
    assert best.probability > 0.9 > max((one.probability for one in others), default=0)
    assert sum(best.evidence.values()) == approx(math.log(best.probability / (1 - best.probability)))
    assert matcher.match(best.values["name"].lower())[0].element_id == best.element_id
    assert all(one.probability < 0.1 for one in matcher.match("Zzyzx Quarry"))
    assert read_activity(database).bookmark == before


def test_neighbours_are_evidence(cypher, matcher):
    key = clusters(cypher)[0][0]
    near = cypher(
        "MATCH ({id: $key})-->()<-[:RELDC_MEMBER_OF]-()-[:LINK]->(n:Director) RETURN elementId(n) AS id",
        key=key,
    )
    name = values_of(cypher, key)["name"].split()[0]
    alone, beside = (
        matcher.match(name, own)[:1] for own in ([], [Neighbour("LINK", one["id"]) for one in near[:2]])
    )
    assert beside[0].evidence["-LINK-> Director neighbours"] > 0
    assert beside[0].probability > max((one.probability for one in alone), default=0)


@pytest.mark.parametrize("how", ["add", "refresh"])
def test_it_takes_in_new_nodes(cypher, matcher, how):
    names = ["Zzyzx Quarry Ltd", "Ouagadougou Looms", "Kjellberg Optics", "Phlox Ferries"]
    for name in names:
        [row] = cypher("CREATE (n:Company {id: $name, name: $name}) RETURN elementId(n) AS id", name=name)
        matcher.add(row["id"]) if how == "add" else matcher.refresh()
    assert [matcher.match(name.upper())[0].values["id"] for name in names] == names


@pytest.mark.parametrize("change", ["DETACH DELETE n", "SET n.name = 'Quite Another Thing'"])
def test_it_never_answers_with_a_node_that_has_gone_or_changed(cypher, matcher, change):
    values = values_of(cypher, clusters(cypher)[0][0])
    [best] = matcher.match(values, count=1)
    cypher(f"MATCH (n) WHERE elementId(n) = $id {change}", id=best.element_id)
    assert matcher.match(values)[0].element_id in set(best.members) - {best.element_id}


class HeldReads(ShortReads):
    """Keeps the threads named "held" waiting after a read, as a slow server would."""

    def __init__(self, database):
        super().__init__(database.driver, database.name)
        self.waiting, self.released = threading.Semaphore(0), threading.Event()

    def read(self, statement, /, **parameters):
        rows = super().read(statement, **parameters)
        if threading.current_thread().name.startswith("held"):
            self.waiting.release()
            self.released.wait()
        return rows


def test_questions_wait_neither_for_each_other_nor_for_a_refresh(database, cypher):
    load_firms(cypher)
    held = HeldReads(database)
    matcher = Matcher(held, CONFIG)
    names = [row["name"] for row in cypher("MATCH (n:Company) RETURN n.name AS name LIMIT 8")]
    one_by_one = list(map(matcher.match, names))
    with ThreadPoolExecutor(2, "held") as slow, ThreadPoolExecutor(4) as quick:
        try:
            question, refresh = slow.submit(matcher.match, names[0]), slow.submit(matcher.refresh)
            assert all(held.waiting.acquire(timeout=60) for _ in (question, refresh))
            assert list(quick.map(matcher.match, names, timeout=60)) == one_by_one
        finally:
            held.released.set()
        assert (question.result(), refresh.result()) == (one_by_one[0], None)


def test_it_keeps_to_the_scope_and_needs_no_earlier_run(database, cypher):
    cypher("UNWIND ['a', 'b'] AS id CREATE (:Company {id: id, team: id, name: 'Cork Works', city: 'Porto'})")
    matcher = Matcher(database, parse_config(TOML + 'scope = ["team"]'))
    found = [matcher.match({"name": "Cork Works Ltd", "team": team}) for team in "abc"]
    assert [[one.values["id"] for one in own] for own in found] == [["a"], ["b"], []]


def test_bad_questions_name_their_fault(matcher):
    for arguments, message in (
        ({"values": {"nmae": "x"}}, "none of the properties to compare: name, city"),
        ({"count": 0}, "1 or more"),
        ({"rule": "firm"}, "firms"),
        ({"labels": ["Person"]}, "label Company"),
        ({"neighbours": [Neighbour("LINK", "nowhere")]}, "No node has the element id 'nowhere'"),
    ):
        with pytest.raises(ReldcError, match=message):
            matcher.match(**{"values": "Cork Works"} | arguments)
