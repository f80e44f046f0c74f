"""`auto` on generated graphs whose answers are known, with certain links to learn from and without."""

import numpy as np
import pytest

from reldc_neo4j.evaluation.holdout import answer_weights, caution_for
from reldc_neo4j.references.decisions import RESOLVED, UNMATCHED
from reldc_neo4j.references.trained_model import parse_model
from tests.support.reports import RULE, SmallGraph, reports

warm_and_cold = pytest.mark.parametrize("linked", [0, 400])


def estimate(found):
    return answer_weights(found.case.references.choices.starts, found.iteration).mean()


@warm_and_cold
def test_references_that_agree_with_each_other_are_resolved(linked):
    found = reports(linked, short=0.3, newcomers=0.3).resolve()
    assert bool(found.model.rankers) == bool(linked)
    assert found.scores.accuracy > 0.95
    assert found.scores.resolved_share > (0.5 if linked else 0)
    assert found.scores.resolved_precision >= 0.97
    assert estimate(found) == pytest.approx(found.scores.accuracy, abs=0.05 if linked else 0.15)
    assert ((found.decisions.statuses == UNMATCHED) == found.is_newcomer).all()
    assert bool(caution_for(found.model, "places")) == (not linked)
    assert parse_model(found.model.model_dump_json(), "it") == found.model


@warm_and_cold
def test_with_no_evidence_nothing_contested_is_sure(linked):
    found = reports(linked, regional=False).resolve()
    is_contested = found.case.references.choices.sizes > 1
    assert (found.decisions.statuses[is_contested] == RESOLVED).mean() < 0.01
    assert estimate(found) == pytest.approx(found.scores.accuracy, abs=0.08)


@warm_and_cold
def test_an_options_own_number_is_evidence(linked):
    found = reports(linked, regional=False, by_size=True).resolve()
    assert found.model.mixtures[0].exponents["Place.inhabitants"] > 0.2
    assert found.scores.accuracy > 0.6


@pytest.mark.parametrize("short", [0.1, 0.6])
def test_it_learns_how_the_texts_are_worded(short):
    [mixture] = reports(short=short).resolve().model.mixtures
    assert mixture.written["a part of the name"] == pytest.approx(short, abs=0.08)


def test_hidden_links_are_worded_like_the_real_texts():
    [ranker] = reports(400, short=0.6).resolve().model.rankers
    assert ranker.mismatch < 0.15


def repeats_found(found):
    choices, is_likely = found.case.references.choices, found.iteration.weights > 0.5
    pairs = np.column_stack([choices.contexts[choices.owners], choices.options])[is_likely]
    return len(pairs) - len(np.unique(pairs, axis=0))


def test_whether_a_list_repeats_is_learned_or_told():
    graph = reports(twice=0.5)
    learned = graph.resolve()
    assert learned.model.mixtures[0].repeats
    assert repeats_found(learned) > 80
    assert repeats_found(graph.resolve(RULE + "repeats = false")) == 0
    assert not reports().resolve().model.mixtures[0].repeats


def test_a_tiny_list_may_be_told_to_repeat():
    graph = SmallGraph()
    graph.add("Place", "p", name="Lake Constance")
    graph.report("d", [("Lake Constance", "p"), ("Constance", "p")])
    assert graph.resolve(RULE + "repeats = true").scores.accuracy == 1
    assert graph.resolve(RULE + "repeats = false").scores.accuracy == 0.5


@pytest.mark.parametrize(
    ("text", "name"),
    [("DeKalb", "DeKalb County"), ("Okla.", "Oklahoma"), ("Ohioans", "Ohio"), ("Bayer", "Bayer Leverkusen")],
)
def test_a_loose_fit_is_an_option_but_not_sure(text, name):
    graph = SmallGraph()
    graph.add("Place", "meant", name=name)
    graph.add("Place", "other", name="Springfield")
    graph.report("d", [(text, "meant")])
    found = graph.resolve()
    assert list(found.weights("d")) == ["meant"]
    assert 0.3 < found.weights("d")["meant"] < 0.97


def test_an_equal_name_hides_no_longer_one():
    graph = SmallGraph()
    graph.add("Place", "city", name="DeKalb")
    graph.add("Place", "county", name="DeKalb County")
    graph.report("d", [("DeKalb", "county")])
    assert set(graph.resolve().weights("d")) == {"city", "county"}


@pytest.mark.parametrize("tenant", ["ours", "theirs"])
def test_a_near_target_is_an_option_however_little_prominent(tenant):
    graph = SmallGraph()
    graph.add("Region", "far")
    graph.add("Region", "near")
    for number, word in enumerate(f"{a}{b}ton" for a in "BCDFGHKL" for b in "aeiou"):
        graph.add("Place", f"p{number}", name=f"Central {word} Road {word}", tenant="ours")
        for kind in ("IN", "SERVES"):
            graph.link(f"p{number}", kind, "far")
    graph.add("Place", "meant", name="Central Weston Road East", tenant=tenant)
    graph.link("meant", "IN", "near")
    graph.report("local", [("Central", "meant")], tenant="ours")
    graph.link("local", "FROM", "near")
    graph.report("other", [("Central", "p0")], tenant="ours")
    found = graph.resolve(RULE + 'scope = ["tenant"]')
    assert ("meant" in found.weights("local")) == (tenant == "ours")
    assert "meant" not in found.weights("other")


WITH_STATE = RULE.replace('name = "text"', 'name = "text", state = "code"') + 'fields = { state = "state" }'


def with_states(state_of):
    graph = SmallGraph()
    for number in range(60):
        for state in ("AA", "BB"):
            graph.add("Place", f"{state}{number}", name=f"Town {number}", state=state)
        graph.report(f"d{number}", [(f"Town {number}", f"AA{number}")], state=state_of(number))
    graph.add("Place", "only", name="Springfield", state="AA")
    graph.report("odd", [("Springfield", "")], state="BB")
    return graph.resolve(WITH_STATE)


def test_a_reliable_field_decides_and_a_contradiction_leaves_doubt():
    found = with_states(lambda _: "AA")
    assert found.weights("d0") == {"AA0": pytest.approx(1, abs=0.03)}
    assert found.decisions.statuses[found.row("odd")] != RESOLVED


def test_a_field_that_seldom_agrees_counts_less():
    found = with_states(lambda number: "AA" if number % 3 == 0 else "ZZ")
    assert set(found.weights("d0")) == {"AA0", "BB0"}
    assert found.decisions.statuses[found.row("d0")] != RESOLVED
