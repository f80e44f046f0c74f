"""`apply` does what the given configuration asks, and no more."""

from pathlib import Path

import pytest

from reldc_neo4j import (
    ApplySettings,
    Matcher,
    ResolveSettings,
    apply,
    clean,
    decide_same,
    dedupe,
    parse_config,
    plan_apply,
    resolve,
)
from tests.support.decisions import add_cluster
from tests.support.duplicated_papers import CONFIG, load_papers
from tests.support.snapshots import whole_graph

REFERENCES, _, DUPLICATES = CONFIG.partition("[duplicates.papers]")
DUPLICATES = "[duplicates.papers]" + DUPLICATES


@pytest.fixture
def judged(database):
    load_papers(database, 40)
    resolve(database, parse_config(CONFIG), ResolveSettings(model="wm"))
    dedupe(database, parse_config(CONFIG))
    Path("reldc.toml").write_text(CONFIG)


def planned(database, cypher, config, **settings):
    """Whether it would link, and the labels that it would merge."""
    plan = plan_apply(database, parse_config(config), settings=ApplySettings(**settings))
    survivors = [merge.members[0] for merge in plan.merges]
    rows = cypher("MATCH (n) WHERE elementId(n) IN $ids RETURN labels(n)[0] AS label", ids=survivors)
    return bool(plan.links), {row["label"] for row in rows}


def test_only_the_rules_of_the_configuration_are_applied(judged, database, cypher, reldc):
    assert planned(database, cypher, CONFIG) == (True, {"Paper", "Venue"})
    assert planned(database, cypher, REFERENCES) == (True, set())
    assert planned(database, cypher, DUPLICATES) == (False, {"Paper", "Venue"})
    assert planned(database, cypher, "") == (False, set())
    assert planned(database, cypher, CONFIG, rules=["venues"]) == (False, {"Venue"})
    assert planned(database, cypher, CONFIG, rules=["papers", "authors"]) == (True, {"Paper"})
    assert "Did you mean 'venues'" in reldc("apply", "--rule", "venue").stderr
    Path("reldc.toml").write_text(REFERENCES)
    assert "no such rule\n  [duplicates.papers]: its clusters" in reldc("apply", "--dry-run").stdout


def test_a_changed_rule_waits_for_the_next_dedupe(judged, database, cypher):
    for change in ('scope = ["name"]', 'distinct_within = ["WROTE"]', 'must_agree = ["name"]'):
        assert planned(database, cypher, CONFIG + change) == (True, {"Paper"})
    other_kind = CONFIG.replace('"organization"', '"text"')
    assert planned(database, cypher, other_kind) == (True, {"Paper"})
    assert "rule has changed" in plan_apply(database, parse_config(other_kind)).skipped[0].reason
    assert planned(database, cypher, CONFIG + 'keep = { name = "best" }\nmerge = "cores"')[1] == {
        "Paper",
        "Venue",
    }
    dedupe(database, parse_config(other_kind))
    assert planned(database, cypher, other_kind) == (True, {"Paper", "Venue"})


def test_clusters_of_an_earlier_release_are_checked_by_their_label_and_properties(judged, database, cypher):
    cypher("MATCH (cluster:ReldcCluster) REMOVE cluster.rule_signature")
    assert planned(database, cypher, CONFIG) == (True, {"Paper", "Venue"})
    assert planned(database, cypher, CONFIG.replace('{ title = "text" }', '{ id = "code" }'))[1] == {"Venue"}


def test_a_plan_with_too_many_merges_changes_nothing(judged, database, reldc):
    before = whole_graph(database)
    count = len(plan_apply(database, parse_config(CONFIG)).merges)
    for consent in ("--yes", "--dry-run"):
        refused = reldc("apply", consent, "--max-merges", count - 1)
        assert (refused.exit_code, f"has {count} merges" in refused.stderr) == (1, True)
    assert whole_graph(database) == before
    assert f"into {count}." in reldc("apply", "--yes", "--max-merges", count).stdout


OFFERS = parse_config("""[duplicates.offers]
label = "Offer"
match = { name = "text" }
unique_per = "shop"
must_agree = ["ean"]
merge = "cores"
""")
NAME = "Kestrel Trail Lamp 400"


@pytest.fixture
def offers(database, cypher):
    """`a` has absorbed `b`, which was of another shop."""
    things = ["Cork Board", "Fjord Kayak", "Tamarind Paste", "Heron Boots", "Viento Fan", "Osprey Tent"]
    rows = [[f"{shop}{n}", shop, name] for n, name in enumerate(things) for shop in ("north", "south")]
    rows += [["a", "north", NAME], ["b", "south", NAME]]
    cypher("UNWIND $rows AS row CREATE (:Offer {id: row[0], shop: row[1], name: row[2]})", rows=rows)
    cypher("MATCH (a {id: 'a'}) SET a.ean = '1'")

    def merge():
        decide_same(database, OFFERS, ["a", "b"])
        dedupe(database, OFFERS)
        apply(database, OFFERS)
        cypher("MATCH (verdict:ReldcVerdict) DETACH DELETE verdict")

    return merge


def joins(database, cypher, **values):
    cypher("CREATE (n:Offer {name: $name}) SET n += $values", name=NAME, values=values)
    dedupe(database, OFFERS)
    return bool(cypher("MATCH ({id: 'a'})-[:RELDC_MEMBER_OF]->() RETURN 1"))


@pytest.mark.parametrize("detached", [False, True])
@pytest.mark.parametrize(
    ("key", "shop", "joined"), [("c", "south", False), ("c", "east", True), ("b", "south", True)]
)
def test_unique_per_counts_the_sources_that_a_node_has_absorbed(
    offers, database, cypher, detached, key, shop, joined
):
    offers()
    if detached:
        clean(database, OFFERS, keep_undo=True)
    assert joins(database, cypher, id=key, shop=shop) == joined
    assert len(apply(database, OFFERS).merges) == joined


def test_apply_and_the_matcher_count_absorbed_sources_too(offers, database, cypher):
    offers()
    dedupe(database, OFFERS)
    matcher = Matcher(database, OFFERS)
    assert [bool(matcher.match({"name": NAME, "shop": shop})) for shop in ("south", "east")] == [False, True]
    cypher("CREATE (:Offer {id: 'c', shop: 'south', name: $name})", name=NAME)
    add_cluster(cypher, "a c", rule="offers")
    assert plan_apply(database, OFFERS).merges == []


def test_must_agree_counts_the_values_that_a_node_has_absorbed(offers, database, cypher):
    cypher("MATCH (b {id: 'b'}) SET b.ean = '2'")
    offers()
    assert not joins(database, cypher, id="c", shop="east", ean="1")
