"""Both default models under `--memory`, on a real server."""

import re
from pathlib import Path

import pytest

from reldc_neo4j import (
    ResolveSettings,
    apply,
    decide_different,
    dedupe,
    evaluate,
    import_files,
    load_config,
    plan_apply,
    resolve,
)
from reldc_neo4j.errors import ConfigError
from reldc_neo4j.workflows.resolve import spooled_inputs
from tests.support import example, firms
from tests.support.bibliography import CONFIG, RULE, accuracy, answers, bibliography, load_bibliography
from tests.support.neighbourhoods import Watcher

TIGHT = ResolveSettings(memory="4m")
WORLD = bibliography()


def part_count(watcher):
    return int(re.search(r"in (\d+) parts", " ".join(watcher.notes))[1])


def forget_results(cypher):
    cypher("MATCH (own:ReldcChoice|ReldcRun|ReldcModel|ReldcCluster) DETACH DELETE own")
    cypher("MATCH ()-[doubt:RELDC_MAYBE_SAME]->() DELETE doubt")


@pytest.fixture(autouse=True)
def small_pages(monkeypatch):
    monkeypatch.setattr(spooled_inputs, "_CONTEXTS_AT_ONCE", 400)


def test_references_in_parts_are_about_as_right_as_in_the_whole(database, cypher):
    load_bibliography(cypher, WORLD)
    whole, expected, watcher = resolve(database, CONFIG), answers(cypher), Watcher()
    forget_results(cypher)
    result, found = resolve(database, CONFIG, TIGHT, progress=watcher), answers(cypher)
    assert part_count(watcher) > 2
    assert (result.fetched, result.model, result.trained) == ("parts", "auto", True)
    assert (result.references, result.options) == (whole.references, whole.options)
    assert found.keys() == expected.keys()
    assert accuracy(found, WORLD.truth()) > accuracy(expected, WORLD.truth()) - 0.03
    later = resolve(database, CONFIG, TIGHT)
    assert (later.incremental, later.trained, later.removed) == (True, False, 0)
    assert set(vars(later.written).values()) == {0}


def test_a_run_in_parts_follows_changes_verdicts_and_applied_links(database, cypher, reldc):
    load_bibliography(cypher, WORLD)
    resolve(database, CONFIG)
    apply(database, CONFIG)
    before = answers(cypher)
    doubted = sorted({paper for (paper, _), (_, _, status) in before.items() if status == "uncertain"})
    gone, renamed, judged = doubted[:3]
    position = next(at for (paper, at), own in before.items() if paper == judged and own[2] == "uncertain")
    cypher("MATCH (p {id: $key}) DETACH DELETE p", key=gone)
    cypher("MATCH (p {id: $key}) SET p.authors = ['Q. Nobody']", key=renamed)
    Path("reldc.toml").write_text(RULE)
    assert reldc("decide", "none", judged, "--position", str(position)).exit_code == 0
    result, found = resolve(database, CONFIG, TIGHT), answers(cypher)
    assert result.removed == 6
    assert found[renamed, 0] == found[judged, position] == (None, 1.0, "unmatched")
    whole = resolve(database, CONFIG)
    assert (whole.references, whole.removed, whole.written.choices_created) == (result.references, 0, 0)


def test_ready_made_choices_are_weighed_in_parts(database, cypher):
    example.load_example(database)
    whole = resolve(database, example.CONFIG)
    expected = cypher("MATCH ()-[o:RELDC_OPTION {chosen: true}]->(n) RETURN elementId(o) AS o ORDER BY o")
    result = resolve(database, settings=ResolveSettings(memory="20k", full=True))
    assert (result.fetched, result.references, result.removed) == ("parts", whole.references, 0)
    assert (
        cypher("MATCH ()-[o:RELDC_OPTION {chosen: true}]->(n) RETURN elementId(o) AS o ORDER BY o")
        == expected
    )


def pairs_of(clusters):
    return {(a, b) for own in clusters for a in own for b in own if a < b}


def test_duplicates_in_parts_are_nearly_those_of_the_whole(database, cypher):
    firms.load_firms(cypher)
    [whole], expected, watcher = (
        dedupe(database, firms.CONFIG).rules,
        pairs_of(firms.clusters(cypher)),
        Watcher(),
    )
    forget_results(cypher)
    [rule] = dedupe(database, firms.CONFIG, memory="4m", progress=watcher).rules
    stored = firms.clusters(cypher)
    assert part_count(watcher) > 2
    assert (rule.nodes, rule.clusters, rule.members) == (whole.nodes, len(stored), sum(map(len, stored)))
    assert len(pairs_of(stored) & expected) > 0.9 * len(pairs_of(stored) | expected)
    [again] = dedupe(database, firms.CONFIG, memory="4m").rules
    assert (again.created, again.updated, again.removed) == (0, 0, 0)
    assert len(plan_apply(database, firms.CONFIG).merges) == rule.resolved


def test_eight_small_parts_of_a_real_graph_score_like_the_whole(database, cypher, data_folder):
    folder = data_folder / "chicago-sites"
    config, watcher = load_config(folder / "reldc.toml"), Watcher()
    import_files(database, [folder / "graph"])

    def f1(**options):
        dedupe(database, config, **options)
        return evaluate(database, config, truth=folder / "truth.csv").rules[0].metrics.f1

    in_parts = f1(memory="12m", progress=watcher)
    assert part_count(watcher) == 8
    whole = f1()
    assert in_parts > whole - 0.01


def test_a_run_in_parts_keeps_verdicts_and_removes_what_no_part_meets(database, cypher):
    firms.load_firms(cypher)
    dedupe(database, firms.CONFIG)
    parted, unlabelled = firms.clusters(cypher)[:2]
    decide_different(database, firms.CONFIG, parted[:2])
    cypher("MATCH (n) WHERE n.id IN $keys REMOVE n:Company", keys=unlabelled)
    cypher("CREATE (:Sector)-[:RELDC_MEMBER_OF]->(:ReldcCluster {rule: 'sectors', uid: 'x'})")
    watcher = Watcher()
    [rule] = dedupe(database, firms.CONFIG, memory="4m", progress=watcher).rules
    stored = firms.clusters(cypher)
    assert not any(set(parted[:2]) <= set(own) or set(unlabelled) & set(own) for own in stored)
    assert len(stored) == rule.clusters
    assert any("'sectors', which is no longer a rule" in note for note in watcher.notes)


def test_the_flag_of_dedupe(reldc, database, cypher):
    firms.load_firms(cypher)
    Path("reldc.toml").write_text(firms.TOML)
    assert "parts" in reldc("dedupe", "--memory", "4m").stderr
    assert "parts" not in reldc("dedupe", "--memory", "2g").stderr
    assert "such as 500m or 2g" in reldc("dedupe", "--memory", "much").stderr
    assert "--method auto" in reldc("dedupe", "--memory", "2g", "--method", "collective").stderr
    with pytest.raises(ConfigError, match="either `memory` or `only`"):
        dedupe(database, firms.CONFIG, memory="2g", only=[])
