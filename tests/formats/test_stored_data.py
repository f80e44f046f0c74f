"""What a release stored opens whole in every later one. `scripts/keep_format.py` made the files."""

import json
from collections import Counter

import pytest

import reldc_neo4j as reldc
from reldc_neo4j.store.results.samples import read_samples
from tests.released.records import RELEASES, each_release, each_release_with
from tests.support.bibliography import CONFIG, accuracy, answers, bibliography, load_bibliography
from tests.support.snapshots import whole_graph

# What each release decided on the same graphs.
APPLIED_LINKS = {"1": 11, "1-8f2ee65": 9}
OPEN_DECISIONS = {"1": 2, "1-8f2ee65": 3}
MERGES = {"1": 2, "1-8f2ee65": 3}
DOUBTFUL_PAIRS = {"1": 1, "1-8f2ee65": 0}
STORED_GRAPHS = [
    (release, name)
    for release in RELEASES
    for name in ("database", "doubts", "detached")
    if (release / f"{name}.cypher").exists()
]


@each_release
def test_the_database(release, database, cypher):
    config = reldc.load_config(release / "reldc.toml")
    cypher((release / "before.cypher").read_text())
    before = whole_graph(database)
    cypher("MATCH (node) DETACH DELETE node")
    cypher((release / "database.cypher").read_text())

    status = reldc.status(database)
    assert [run.command for run in status.runs] == ["dedupe", "resolve", "apply", "dedupe", "resolve"]
    assert sum(row.applied for row in status.choices) == APPLIED_LINKS[release.name]
    assert [row.node for row in reldc.cluster_rows(database, config)] == ["f3", "f4"]
    assert [(row.verdict, row.by) for row in reldc.list_verdicts(database, config)] == [
        ("option", "ada"),
        ("same", "ada"),
    ]
    assert [option.node.key for option in reldc.explain_choices(database, config, "P7")[0].options] in (
        ["dave", "don"],
        ["don", "dave"],
    )
    assert reldc.resolve(database, config).written.choices_created == 0

    reldc.undo(database, config)
    reldc.resolve(database, config)
    assert answers(cypher)["P6", 1] == ("dave", 1, "resolved")
    reldc.clean(database, config)
    cypher("MATCH (node {later: true}) DELETE node")
    assert whole_graph(database) == before


@each_release
def test_doubts_and_what_apply_set_aside(release, database, cypher):
    config = reldc.load_config(release / "reldc.toml")
    cypher((release / "doubts-before.cypher").read_text())
    before = whole_graph(database)
    cypher("MATCH (node) DETACH DELETE node")
    cypher((release / "doubts.cypher").read_text())

    [counts] = reldc.status(database).clusters
    assert (counts.uncertain, counts.doubtful_pairs) == (1, DOUBTFUL_PAIRS[release.name])
    assert [row.verdict for row in reldc.list_verdicts(database, config)] == ["none", "different"]
    assert reldc.explain_pair(database, config, "g0", "g1").rules[0].together
    assert reldc.plan_apply(database, config).merges == []
    assert reldc.overview(database).open == OPEN_DECISIONS[release.name]

    undone = reldc.undo(database, config)
    assert (undone.merges_undone, undone.nodes_deleted, undone.conflicts) == (MERGES[release.name], 2, [])
    reldc.dedupe(database, config)
    assert not reldc.explain_pair(database, config, "g0", "g1").rules[0].together
    reldc.clean(database, config)
    assert whole_graph(database) == before


@pytest.mark.parametrize(("release", "name"), STORED_GRAPHS, ids=lambda value: getattr(value, "name", value))
def test_records_get_ids_that_last_through_undo(release, name, database, cypher):
    config = reldc.load_config(release / ("units.toml" if name == "detached" else "reldc.toml"))
    cypher((release / f"{name}.cypher").read_text())
    crosswalk = reldc.crosswalk_rows(database, config)
    [absorbed] = cypher("MATCH (old:ReldcOriginal) WHERE old.position > 0 RETURN collect(old.was_id) AS keys")
    sizes = Counter(row.entity for row in crosswalk)
    assert absorbed["keys"]
    assert set(absorbed["keys"]) <= {row.key for row in crosswalk if sizes[row.entity] > 1}

    written = reldc.apply(database, config, settings=reldc.ApplySettings(entities=True))
    assert written.entities["created"] == sum(size > 1 for size in sizes.values())
    assert reldc.undo(database, config).conflicts == []
    assert reldc.undo(database, config).nodes_restored == len(absorbed["keys"])
    assert reldc.crosswalk_rows(database, config) == crosswalk


@pytest.mark.parametrize("kind", ["auto", "ptm", "hm1", "hm2"])
@each_release
def test_a_model_gives_the_answers_that_it_gave(release, kind, database, cypher):
    world = bibliography()
    load_bibliography(cypher, world)
    reldc.resolve(database, CONFIG, model=reldc.load_model(release / f"{kind}.json"))
    found, kept = answers(cypher), json.loads((release / f"{kind}-answers.json").read_text())
    assert len(kept) == 20
    for paper, position, author, weight in kept:
        assert found[paper, position][:2] == (author, pytest.approx(weight, abs=0.01))
    assert accuracy(found, world.truth()) > 0.75


@each_release
def test_a_model_in_the_database_still_explains(release, database, cypher):
    load_bibliography(cypher, bibliography())
    reldc.resolve(database, CONFIG, model=reldc.load_model(release / "auto.json"))
    cypher("MATCH (model:ReldcModel) SET model.json = $json", json=(release / "auto.json").read_text())
    paper, position, author, _ = json.loads((release / "auto-answers.json").read_text())[0]
    [why] = reldc.explain_choices(database, CONFIG, paper, position=position)
    assert (why.model, why.options[0].node.key) == ("auto", author)
    assert why.options[0].evidence
    assert reldc.overview(database).lessons[0].evidence


@each_release_with("duplicates.json")
def test_a_model_of_duplicates_keeps_what_it_learned(release, database, cypher):
    config = reldc.load_config(release / "units.toml")
    cypher((release / "units.cypher").read_text())

    def f1(model):
        reldc.dedupe(database, config, model=model)
        return reldc.evaluate(database, config, truth=release / "units-truth.csv").rules[0].metrics.f1

    assert f1(None) < 0.95 < f1(reldc.load_duplicate_model(release / "duplicates.json"))


@each_release_with("detached.cypher")
def test_a_journal_on_stand_ins_and_an_audit(release, database, cypher):
    config = reldc.load_config(release / "units.toml")
    cypher((release / "detached-before.cypher").read_text())
    before = whole_graph(database)
    cypher("MATCH (node) DETACH DELETE node")
    cypher((release / "detached.cypher").read_text())

    assert [row.verdict for row in reldc.list_verdicts(database, config)] == ["same"]
    undone = reldc.undo(database, config)
    assert (undone.merges_undone > 10, undone.conflicts) == (True, [])
    assert [len(sample.items) for sample in read_samples(database)] == [5]
    reldc.clean(database, config)
    assert whole_graph(database) == before
