import copy
import random

import numpy as np
import pytest
from pytest import approx
from scipy.special import expit

from reldc_neo4j.compute.keys import text_keys
from reldc_neo4j.duplicates.auto.rates import with_rates
from reldc_neo4j.duplicates.auto.round_evidence import RoundEvidence
from reldc_neo4j.duplicates.auto.solve import merge_in_rounds, solve
from reldc_neo4j.duplicates.snapshot.contents import SNAPSHOT_TYPES
from reldc_neo4j.duplicates.snapshot.nearby import NewNodes
from reldc_neo4j.engine.index_file import load_tree, save_tree
from tests.duplicates.auto.worlds import SHAPES, Words, World, companies
from tests.support.local_runs import WholeRun


def without(world, gone):
    earlier = copy.deepcopy(world)
    for nodes in earlier.nodes.values():
        for node in gone & nodes.keys():
            del nodes[node]
    earlier.links = [link for link in world.links if gone.isdisjoint(link)]
    return earlier


def some_nodes(world, label, share=0.05):
    return set(random.Random(0).sample(sorted(world.nodes[label]), int(share * len(world.nodes[label]))))


def everything(size=120):
    """Every constraint, a name in parts, a position, an embedding, and links among the nodes."""
    match = {"first": "person", "last": "person", "lat": "position", "lon": "position", "vector": "embedding"}
    world, draw = (
        World(Person={"match": match, "scope": ["team"], "unique_per": "source", "must_agree": ["tax"]}),
        Words(0),
    )
    for person in range(size):
        values = {
            "first": draw.word(),
            "last": draw.word(),
            "lat": draw.uniform(0, 50),
            "lon": draw.uniform(0, 50),
        }
        values["vector"] = [draw.gauss(0, 1) for _ in range(16)]
        for team in "ab":
            for source in range(draw.randint(1, 3)):
                near = draw.sample(sorted(world.entities), 1) if person else []
                tax = draw.maybe(f"T{person}", 0.3)
                world.add("Person", f"{person}{team}", near, team=team, source=source, tax=tax, **values)
    return world, "Person"


@pytest.mark.parametrize("shape", [*SHAPES, everything])
def test_pairs_that_stayed_apart_get_the_scores_of_the_whole_run(shape, tmp_path):
    world, label = shape(size=60)
    run = WholeRun(world.problem())
    save_tree(tmp_path / "kept", run.snapshot)
    run.snapshot, rule = load_tree(tmp_path / "kept", SNAPSHOT_TYPES), run.solution.rules[label]
    for row in np.argsort(-rule.latest.log_odds)[:6]:
        evidence = run.explain(label, *rule.pooled.first_places()[rule.latest.pairs[row]])
        assert evidence.outcome == "apart"
        assert evidence.probability == approx(expit(rule.latest.log_odds[row]), abs=0.005, rel=0.02)


@pytest.mark.parametrize("shape", [*SHAPES, everything])
def test_kept_evidence_is_that_of_describing_the_pairs_anew(shape):
    world, label = shape(size=60)
    scored, draw = solve(world.problem()).rules[label].latest, np.random.default_rng(0)
    state, namesakes, rates = scored.state, scored.namesakes, scored.model.rates
    strangers = [sorted(draw.choice(len(state.sizes), 2, replace=False)) for _ in range(50)]
    pairs = draw.permutation(np.unique([*scored.pairs[:150], *strangers], axis=0))
    evidence_of = RoundEvidence(state, namesakes, rates, pairs[1:])
    for asked in (draw.choice(pairs[1:], 30), pairs[1:2], pairs[:2], pairs[:0]):
        anew = with_rates(state.describe(asked, namesakes), rates, len(asked))
        for kept, fresh in zip(evidence_of(asked), anew, strict=True):
            np.testing.assert_equal(vars(kept), vars(fresh))


@pytest.mark.parametrize("shape", [*SHAPES, everything])
def test_new_nodes_are_clustered_as_well_as_by_a_whole_run(shape):
    world, label = shape(size=150)
    run, problem = WholeRun(without(world, some_nodes(world, label)).problem()), world.problem()
    patched, whole = run.patched(problem), solve(problem, run.solution.model).clustering(0.97)
    assert world.score(problem, patched, label).f1 >= world.score(problem, whole, label).f1 - 0.02
    assert world.score_cores(problem, patched, label).precision >= 0.97


def test_with_no_change_the_result_is_that_of_the_whole_run():
    world, label = companies(size=80)
    run = WholeRun(world.problem())
    for name, array in vars(run.patched(run.problem)[label]).items():
        assert array.tolist() == getattr(run.found[label], name).tolist()


def test_a_cluster_that_loses_a_member_or_whose_member_changes_is_weighed_again():
    world, label = companies(size=80)
    run = WholeRun(world.problem())
    ids = np.array(run.problem.table(run.problem.rule(label)).element_ids)
    gone, renamed, *rest = ids[max(run.found[label].clusters(), key=len)].tolist()
    later = without(world, {gone})
    later.nodes[label][renamed] = {"name": "Quite Another Thing"}
    problem = later.problem()
    labels = dict(
        zip(problem.table(problem.rule(label)).element_ids, run.patched(problem)[label].labels, strict=True)
    )
    assert len({labels[node] for node in rest}) == 1
    assert labels[renamed] != labels[rest[0]]


def test_constraints_bind_new_nodes():
    world, label = everything()
    run = WholeRun(world.problem())
    node, values = next((node, own) for node, own in world.nodes[label].items() if own["tax"])
    copies = [
        world.add(label, **values | {"source": 9} | change)
        for change in ({"team": "c"}, {"tax": "X"}, {"source": values["source"]}, {})
    ]
    problem = world.problem()
    labels = dict(
        zip(problem.table(problem.rule(label)).element_ids, run.patched(problem)[label].labels, strict=True)
    )
    assert [labels[one] == labels[node] for one in copies] == [False, False, False, True]


def two_smiths():
    """John writes with Ada, and Jane with Ida. Also returns a function that adds a paper."""
    world, draw = World(Author={"match": {"name": "person"}, "distinct_within": ["LINK"]}), Words(0)

    def paper(*names):
        own = world.add("Paper")
        return [world.add("Author", near=[own], name=name) for name in names]

    for team in ([f"{draw.word()} {draw.word()}" for _ in range(3)] for _ in range(40)):
        for _ in range(4):
            paper(*team)
    for written in ("Ada", "Ada", "Ada", "A."):
        john, _ = paper("John Smith", f"{written} Lovelace")
        paper("Jane Smith", "Ida Rhodes")
    return world, paper, john


def test_a_neighbour_that_no_run_has_seen_counts_as_the_main_bearer_of_its_name():
    world, paper, john = two_smiths()
    run, (asked, _) = WholeRun(world.problem()), paper("J. Smith", "A. Lovelace")
    nodes = NewNodes(run.snapshot, run.weights, world.problem(), {"Author": [asked]})
    local = nodes.beside({"Author": run.snapshot["Author"].clusters_of(text_keys([john]))})
    evidence = local.rules["Author"].score(local.stand_ins).evidence(np.array([[0, 1]]))
    assert [one.agreement[0] for one in evidence if one.name == "Author nodes two steps away"] == [1]


def test_a_cluster_stays_the_same_neighbour_when_new_members_outnumber_its_usual_name():
    world, paper, _ = two_smiths()
    run = WholeRun(world.problem())
    new = [node for _ in range(6) for node in paper("John Smith", "Ada K. Lovelace")]
    problem = world.problem()
    nodes = NewNodes(run.snapshot, run.weights, problem, {"Author": new})
    local = nodes.beside({"Author": nodes.similar_clusters("Author", np.zeros(0, np.int64))})
    rule, before = local.rules["Author"], local.stand_ins.copy()
    merge_in_rounds([rule], local.stand_ins)
    [place] = local.places["Author"].nodes.places(problem.graph.numbers(new[-1:]))
    earlier = np.flatnonzero(rule.pooled.labels == rule.pooled.labels[place])[-1]
    assert rule.data.sizes[earlier] == 4
    assert local.stand_ins[rule.data.items[place]] == before[rule.data.items[earlier]]
