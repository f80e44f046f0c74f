"""A merge over a clash is made, but is not sure, where duplicates seldom clash."""

import numpy as np
import pytest

from reldc_neo4j.duplicates.auto import scoring
from reldc_neo4j.duplicates.auto.clashes import less_sure
from tests.duplicates.auto.worlds import World, cluster_auto
from tests.support.registers import Register, renamed

DOMAINS = {
    "branches": ({"name": "organization", "site": "url", "number": "code"}, Register(0).firms(150), "number"),
    "patients": ({"name": "person", "phone": "phone", "born": "date"}, Register(0).people("es", 150), "born"),
}


@pytest.mark.parametrize("domain", DOMAINS)
def test_a_clash_lowers_scores_and_changes_no_cluster(domain, monkeypatch):
    match, rows, clashing = DOMAINS[domain]
    world, rows = World(Thing={"match": match}), renamed(rows, **{name: name for name in match})
    for number, row in enumerate(rows):
        world.add("Thing", **row)
        world.add("Thing", **row | ({clashing: rows[number - 1][clashing]} if number % 5 == 1 else {}))
    problem = world.problem()
    found = cluster_auto(problem)["Thing"]
    monkeypatch.setattr(scoring, "clash_log_odds", lambda evidence, rates, count: np.zeros(count))
    without = cluster_auto(problem)["Thing"]
    numbers = np.array([int(problem.graph.element_ids[node][1:]) // 2 for node in problem.rules[0].nodes])
    assert (found.labels == without.labels).all()
    assert (found.scores == without.scores)[numbers % 5 != 1].all()
    assert (found.scores < without.scores)[numbers % 5 == 1].mean() > 0.5


def test_a_clash_leaves_a_merge_likely():
    assert less_sure(np.array([9.0, 3.0, 1.0, -2.0]), np.full(4, -2.0)).tolist() == [-2, -1, 0, 0]
