"""`dedupe` and `explain` after a whole run has left a snapshot."""

import pytest
from pytest import approx

from reldc_neo4j import (
    AutoSettings,
    Matcher,
    apply,
    clean,
    decide_different,
    dedupe,
    explain_pair,
    plan_apply,
    undo,
)
from reldc_neo4j.duplicates.snapshot.differences import compare
from reldc_neo4j.duplicates.snapshot.patching import patch_segments
from reldc_neo4j.store.graph.schema import read_schema
from reldc_neo4j.store.results import clusters as store
from reldc_neo4j.store.runs import latest_settings
from reldc_neo4j.workflows import cache as caching
from reldc_neo4j.workflows.dedupe import index, inputs, later
from reldc_neo4j.workflows.review.rerun import rerun
from tests.support.firms import CONFIG, TOML, clusters, copy_firm, element_ids, load_firms

STORED = """MATCH (n)-[link:RELDC_MEMBER_OF|RELDC_MAYBE_SAME]->(other)
    RETURN n.id, properties(link), other.id, other.status, other.fingerprint"""


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("RELDC_SNAPSHOTS", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture(params=[None, "4m"], ids=["one batch", "parts"])
def first(request, database, cypher, cache, monkeypatch):
    """The clusters of a whole run."""
    monkeypatch.setattr(caching, "FEWEST_CACHED", 100)
    monkeypatch.setattr(later, "FEWEST_NODES", 100)
    load_firms(cypher)
    assert not dedupe(database, CONFIG, memory=request.param).incremental
    assert (len(list(cache.iterdir())) > 2) == bool(request.param)
    return clusters(cypher)


# A first run in parts takes long, so it serves only the tests to which the number of segments matters.
in_one_batch = pytest.mark.parametrize("first", [None], indirect=True)


def stored(cypher):
    return sorted(map(str, cypher(STORED)))


def changes(result):
    assert result.incremental
    return [(rule.created, rule.updated, rule.removed) for rule in result.rules]


def test_a_new_node_joins_its_cluster_and_leaves_no_trace_when_it_goes(database, cypher, first):
    before = stored(cypher)
    assert changes(dedupe(database, CONFIG)) == [(0, 0, 0)]
    copy_firm(cypher, first[0][0], "new")
    assert changes(dedupe(database, CONFIG)) == [(0, 1, 0)]
    assert clusters(cypher) == [sorted([*first[0], "new"]), *first[1:]]
    assert changes(dedupe(database, CONFIG)) == [(0, 0, 0)]
    [rule] = explain_pair(database, CONFIG, "new", first[0][1]).rules
    assert (rule.together, rule.weighing.outcome, rule.weighing.sizes) == (True, "merged", (1, len(first[0])))
    cypher("MATCH (n {id: 'new'}) DETACH DELETE n")
    assert dedupe(database, CONFIG).incremental
    assert stored(cypher) == before


@pytest.mark.parametrize(
    ("first", "change"),
    [
        *((memory, "SET n.name = 'Quite Another Thing', n.city = 'Oslo'") for memory in (None, "4m")),
        (None, "REMOVE n:Company"),
        (None, "DETACH DELETE n"),
    ],
    indirect=["first"],
)
def test_a_member_that_changes_leaves_its_cluster(database, cypher, first, change):
    cypher(f"MATCH (n {{id: $key}}) {change}", key=first[0][0])
    assert dedupe(database, CONFIG).incremental
    assert sorted(clusters(cypher)) == sorted([first[0][1:], *first[1:]])


def test_a_new_relationship_is_noticed(database, cypher, first):
    config = CONFIG.model_copy(
        update={
            "duplicates": {
                "firms": CONFIG.duplicates["firms"].model_copy(update={"distinct_within": ["SUED_IN"]})
            }
        }
    )
    cypher("MATCH (n {id: $key}) CREATE (n)-[:SUED_IN]->(:Suit)", key=first[0][0])
    assert not dedupe(database, config).incremental
    cypher("MATCH (n {id: $key}), (suit:Suit) CREATE (n)-[:SUED_IN]->(suit)", key=first[0][1])
    assert dedupe(database, config).incremental
    assert not any({*first[0][:2]} <= set(keys) for keys in clusters(cypher))


def test_the_review_page_repeats_a_run_that_had_a_budget(database, cypher):
    load_firms(cypher)
    dedupe(database, CONFIG, memory="2g")
    assert rerun(database, CONFIG).counts == {"joined": 0, "parted": 0}
    assert latest_settings(database, "dedupe")["memory"] == "2g"


def test_clusters_that_someone_deleted_come_back(database, cypher, first):
    before = stored(cypher)
    cypher("MATCH ({id: $key})-[:RELDC_MEMBER_OF]->(cluster) DETACH DELETE cluster", key=first[3][0])
    assert changes(dedupe(database, CONFIG)) == [(1, 0, 0)]
    assert stored(cypher) == before


@in_one_batch
@pytest.mark.parametrize(
    "damage",
    [
        "DELETE member",
        "SET cluster.status = CASE cluster.status WHEN 'resolved' THEN 'uncertain' ELSE 'resolved' END",
        "CREATE (n)-[:RELDC_MAYBE_SAME {rule: 'firms', score: 0.5}]->(n)",
    ],
)
def test_damage_far_from_a_new_node_is_mended_too(database, cypher, first, damage):
    copy_firm(cypher, first[0][0], "new")
    dedupe(database, CONFIG)
    wanted = stored(cypher)
    cypher(f"MATCH (n {{id: $key}})-[member:RELDC_MEMBER_OF]->(cluster) {damage}", key=first[3][0])
    assert dedupe(database, CONFIG).incremental
    assert stored(cypher) == wanted


@pytest.mark.parametrize("change", ["SET n.city = 'Oslo'", "DETACH DELETE n"])
def test_a_later_run_reads_only_the_clusters_near_a_change(database, cypher, first, monkeypatch, change):
    asked, each_cluster = [], store.each_cluster
    monkeypatch.setattr(
        store, "each_cluster", lambda database, nodes: asked.append(nodes) or each_cluster(database, nodes)
    )
    copy_firm(cypher, first[0][0], "new")
    cypher(f"MATCH (n {{id: $key}}) {change}", key=first[3][0])
    assert dedupe(database, CONFIG).incremental
    assert asked and None not in asked
    assert sum(map(len, asked)) < sum(map(len, first)) / 4


@in_one_batch
def test_what_a_later_run_found_can_be_applied_and_undone(database, cypher, first):
    cypher("UNWIND ['a', 'b'] AS id CREATE (:Company {id: id, name: 'Zzyzx Quarry Ltd', city: 'Oslo'})")
    assert changes(dedupe(database, CONFIG)) == [(1, 0, 0)]
    assert not plan_apply(database, CONFIG).skipped
    apply(database, CONFIG)
    assert len(cypher("MATCH (n:Company {city: 'Oslo'}) RETURN n")) == 1
    undo(database)
    dedupe(database, CONFIG)
    assert ["a", "b"] in clusters(cypher)


def test_questions_find_the_clusters_of_every_batch_in_the_index(database, cypher, first, monkeypatch):
    monkeypatch.delattr(index, "solve_by_auto")
    matcher = Matcher(database, CONFIG)
    ids = element_ids(cypher)
    for keys in first[:12]:
        [values] = cypher("MATCH (n {id: $key}) RETURN n.name AS name, n.city AS city", key=keys[0])
        assert ids[keys[0]] in matcher.match(values)[0].members
        assert explain_pair(database, CONFIG, *keys[:2]).rules[0].weighing.outcome == "merged"
        assert explain_pair(database, CONFIG, keys[0], first[-1][0]).rules[0].weighing.outcome == "apart"


@in_one_batch
def test_the_surroundings_that_a_pattern_fetches_weigh_as_those_of_a_scan(database, cypher, first):
    schema = read_schema(database)
    kept = index.kept_index(database, CONFIG, False)
    for number, keys in enumerate(first[:5]):
        copy_firm(cypher, keys[0], f"new {number}")
        cypher(
            "MATCH ({id: $key})-[:LINK]->(d), (n {id: $new}) MERGE (n)-[:LINK]->(d)",
            key=keys[1],
            new=f"new {number}",
        )
    read = inputs.RuleTables(database, CONFIG, schema)
    differences = {"firms": compare(kept.of_rule("firms"), read.states["firms"])}
    reader = inputs.link_reader(database, CONFIG, schema)
    near = inputs.nearby_problem(read, inputs.read_nearby(reader, CONFIG, differences["firms"].new_ids))
    scanned = inputs.fetch_problem(database, CONFIG, schema, read, whole=True)

    def scores(problem):
        [patch] = patch_segments(kept.segments, kept.weights, problem, differences, 0.97)["firms"]
        return dict(zip(patch.new_ids, patch.clusters.scores[len(patch.kept) :], strict=True))

    assert near.graph.node_count < scanned.graph.node_count / 4
    assert len(scores(near)) == 5
    assert scores(near) == approx(scores(scanned))


@pytest.mark.parametrize(
    ("first", "cause"),
    [
        (None, cause)
        for cause in ("full", "verdict", "precision", "method", "drift", "no file", "damaged file")
    ]
    + [("4m", "drift"), ("4m", "no file")],
    indirect=["first"],
)
def test_what_brings_a_whole_run(database, cypher, cache, first, cause):
    file = max(cache.iterdir())
    {
        "verdict": lambda: decide_different(database, CONFIG, first[0][:2]),
        "method": lambda: dedupe(database, CONFIG, method="propagate"),
        "drift": lambda: cypher("MATCH (n:Company) WITH n LIMIT 60 SET n.city = 'Oslo'"),
        "no file": file.unlink,
        "damaged file": lambda: file.write_bytes(file.read_bytes()[:-100]),
    }.get(cause, list)()
    settings = AutoSettings(precision=0.9 if cause == "precision" else 0.97)
    assert not dedupe(database, CONFIG, settings=settings, full=cause == "full").incremental
    assert dedupe(database, CONFIG, settings=settings).incremental


@in_one_batch
def test_an_explanation_is_the_same_without_the_snapshot(database, first, monkeypatch):
    def explained():
        pairs = (first[0][:2], (first[0][0], first[1][0]))
        return [explain_pair(database, CONFIG, *pair).rules[0].weighing for pair in pairs]

    with monkeypatch.context() as patch:
        patch.delattr(index, "solve_by_auto")
        kept = explained()
    monkeypatch.setenv("RELDC_SNAPSHOTS", "off")
    for one, other in zip(kept, explained(), strict=True):
        assert (one.outcome, one.sizes) == (other.outcome, other.sizes)
        assert [piece.log_odds for piece in one.pieces] == approx(
            [piece.log_odds for piece in other.pieces], abs=1e-3
        )


def test_the_cache_is_private_and_clean_removes_it(database, cache, first):
    assert {file.stat().st_mode & 0o777 for file in cache.iterdir()} == {0o600}
    clean(database)
    assert not list(cache.iterdir())


@in_one_batch
def test_a_cache_that_cannot_be_written_is_only_noted(reldc, tmp_path, first):
    (tmp_path / "reldc.toml").write_text(TOML)
    assert "--full weighs all" in reldc("dedupe").output
    result = reldc("dedupe", "--full", env={"RELDC_SNAPSHOTS": str(tmp_path / "reldc.toml" / "cache")})
    assert (result.exit_code, "No cache was written" in result.output) == (0, True)
