"""The sure part of an uncertain cluster: how it is stored, split by verdicts, merged and restored."""

import json
from pathlib import Path

import numpy as np
import pytest

import reldc_neo4j as reldc
from reldc_neo4j.duplicates.result import RuleClusters, number_cores
from reldc_neo4j.matching.normalize import texts_of
from reldc_neo4j.workflows.dedupe import run
from tests.support.snapshots import whole_graph

RULE = '[duplicates.firms]\nlabel = "Firm"\nmatch = { name = "organization" }\n'
CAUTIOUS, CORES = reldc.parse_config(RULE), reldc.parse_config(RULE + 'merge = "cores"')
# The first letter is the cluster, and both together the core.
GROUPS = {
    "a1": "xa",
    "a2": "xa",
    "a3": "xa",
    "a4": "xa",
    "b1": "xb",
    "b2": "xb",
    "c": "xc",
    "d1": "yd",
    "d2": "yd",
}


@pytest.fixture
def judged(database, cypher, monkeypatch):
    """A real run, but for the method: its result is fixed, so that no change to the model moves it."""

    def cluster(problem, *_):
        groups = [GROUPS[texts_of(name)[0]] for name in problem.rules[0].columns["name"]]
        labels = np.unique([group[0] for group in groups], return_inverse=True)[1]
        cores = number_cores(labels, np.unique(groups, return_inverse=True)[1])
        return {"firms": RuleClusters(labels, np.where(cores < 0, 0.6, 0.99), cores=cores)}, {}

    monkeypatch.setattr(run, "cluster_as_published", cluster)
    cypher(
        "UNWIND $ids AS id CREATE (:Firm {id: id, name: id})-[:IN]->(:Town {id: 't' + id})", ids=list(GROUPS)
    )
    reldc.dedupe(database, CORES, method="propagate")


def cores(cypher):
    rows = cypher(
        """MATCH (node)-[member:RELDC_MEMBER_OF]->(cluster) WHERE member.core IS NOT NULL
        RETURN cluster.uid AS uid, member.core AS core, cluster.status AS status, collect(node.id) AS ids"""
    )
    return {" ".join(sorted(row["ids"])): row["status"] for row in rows}


def firms(cypher):
    return " ".join(row["id"] for row in cypher("MATCH (firm:Firm) RETURN firm.id AS id ORDER BY id"))


JUDGED = {"a1 a2 a3 a4": "uncertain", "b1 b2": "uncertain", "d1 d2": "resolved"}


def test_apply_leaves_cores_alone_unless_the_rule_asks_and_says_so(judged, database, cypher, reldc):
    assert cores(cypher) == JUDGED
    Path("reldc.toml").write_text(RULE)
    assert '2 cores under [duplicates.firms]. Add merge = "cores"' in reldc("apply", "--yes").stdout
    assert firms(cypher) == "a1 a2 a3 a4 b1 b2 c d1"


@pytest.mark.parametrize("batch_size", [1, 5000])
def test_cores_are_merged_and_come_back(judged, database, cypher, batch_size):
    result = reldc.apply(database, CORES, settings=reldc.ApplySettings(batch_size=batch_size))
    assert (firms(cypher), result.skipped) == ("a1 b1 c d1", [])
    assert [(row.node, row.status) for row in reldc.cluster_rows(database, CORES)] == [
        (node, "uncertain") for node in ("a1", "b1", "c")
    ]
    assert reldc.plan_apply(database, CORES).empty
    assert reldc.undo(database, CORES).conflicts == []
    assert (firms(cypher), cores(cypher)) == (" ".join(GROUPS), JUDGED)
    assert len(reldc.plan_apply(database, CORES).merges) == 3


def test_undo_after_a_later_run_restores_the_graph_and_merges_nothing_stale(judged, database, cypher):
    reldc.clean(database)
    before = whole_graph(database)
    reldc.dedupe(database, CORES, method="propagate")
    reldc.apply(database, CORES)
    reldc.dedupe(database, CORES, method="propagate")
    reldc.undo(database, CORES)
    names = {
        row["id"]: row["name"] for row in cypher("MATCH (f:Firm) RETURN elementId(f) AS id, f.name AS name")
    }
    for merge in reldc.plan_apply(database, CORES).merges:
        assert len({GROUPS[names[member]] for member in merge.members}) == 1
    reldc.clean(database)
    assert whole_graph(database) == before


def test_a_core_that_changed_since_is_skipped_and_the_others_are_not(judged, database, cypher):
    plan = reldc.plan_apply(database, CORES)
    cypher("MATCH (firm {id: 'b2'}) SET firm.name = 'Another firm'")
    assert len(reldc.plan_apply(database, CORES).skipped) == 1
    assert len(reldc.apply(database, CORES, plan=plan).skipped) == 1
    assert firms(cypher) == "a1 b1 b2 c d1"


def test_a_verdict_splits_a_core_at_once_and_its_withdrawal_mends_it(judged, database, cypher):
    first = reldc.decide_different(database, CORES, ["a1", "a2"]).recorded
    assert cores(cypher) == {"a3 a4": "uncertain", "b1 b2": "uncertain", "d1 d2": "resolved"}
    second = reldc.decide_different(database, CORES, ["a1", "a3"]).recorded
    third = reldc.decide_different(database, CORES, ["d1", "d2"]).recorded
    assert cores(cypher) == {"a2 a3 a4": "uncertain", "b1 b2": "uncertain"}
    assert sorted(len(merge.members) for merge in reldc.plan_apply(database, CORES).merges) == [2, 3]
    reldc.withdraw(database, CORES, [row.uid for row in first + second + third])
    assert cores(cypher) == JUDGED


def test_verdicts_that_join_a_whole_cluster_make_it_one_core(judged, database, cypher):
    members = [node for node, group in GROUPS.items() if group[0] == "x"]
    recorded = reldc.decide_same(database, CAUTIOUS, members).recorded
    assert cores(cypher)[" ".join(members)] == "resolved"
    reldc.withdraw(database, CAUTIOUS, [recorded[0].uid])
    assert cores(cypher) == JUDGED


def test_a_core_that_rests_on_a_verdict_goes_with_it(database, cypher):
    cypher("CREATE (:Firm {id: 'a', name: 'Kestrel Labs'}), (:Firm {id: 'b', name: 'Osprey Mills'})")
    [row] = reldc.decide_same(database, CORES, ["a", "b"]).recorded
    reldc.dedupe(database, CORES)
    assert cores(cypher) == {"a b": "resolved"}
    reldc.withdraw(database, CORES, [row.uid])
    assert (cores(cypher), reldc.plan_apply(database, CORES).merges) == ({}, [])


def test_precision_sets_the_cores_and_the_model_is_stored(reldc, cypher):
    cypher("UNWIND ['Kestrel Labs', 'Kestrel Labs Inc', 'Osprey Mills'] AS name CREATE (:Firm {name: name})")
    Path("reldc.toml").write_text(RULE)
    in_cores = [
        json.loads(reldc("dedupe", "--precision", precision, "--json").stdout)["rules"][0]["in_cores"]
        for precision in (0.5, 1)
    ]
    assert in_cores == [2, 0]
    [row] = cypher("MATCH (model:ReldcDuplicateModel) RETURN model.json AS json")
    assert "name" in json.loads(row["json"])["rules"]["firms"]["rates"]
    assert reldc("dedupe", "--precision", "0.9", "--method", "collective").exit_code == 2
