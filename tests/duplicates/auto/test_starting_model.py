"""The script that fits the starting model, at a tiny size."""

import numpy as np
import pytest

from benchmarks.dedupe_data import FITTED, left_out_model
from reldc_neo4j.duplicates.auto.model import starting_model
from scripts.starting_model.by_cosine import by_cosine
from scripts.starting_model.examples import collect
from scripts.starting_model.fitting import Table, fit_evidence, log_odds_by
from scripts.starting_model.graphs import generate
from scripts.starting_model.labelled import VERSIONS, shares_without


@pytest.fixture(scope="module")
def table():
    graphs = [graph for graph in map(generate, range(40)) if len(graph.truth) < 150]
    return Table([collect(graph, by_cosine(), 50) for graph in graphs])


def test_a_seed_fixes_its_graph():
    assert generate(3).nodes == generate(3).nodes != generate(4).nodes


def test_fitting_lowers_the_loss(table):
    def loss(steps):
        log_odds = log_odds_by(fit_evidence(table, steps), table)
        return np.average(np.logaddexp(0, log_odds) - table.labels * log_odds, weights=table.weights)

    assert loss(200) < loss(1) / 2


def test_a_graph_that_is_left_out_is_never_drawn(table):
    left_out, shares = np.bincount(table.graphs).argmax(), np.zeros(table.graph_count)
    shares[left_out] = -1
    batches = table.batches(
        np.random.default_rng(0), table.log_odds, np.ones(len(table.labels), bool), shares
    )
    drawn = set(table.graphs[np.concatenate([next(batches)[0] for _ in range(20)])].tolist())
    assert left_out not in drawn
    assert len(drawn) > 5


@pytest.mark.parametrize("name", FITTED)
def test_each_set_is_scored_by_a_model_without_its_domain(name):
    excluded = {
        own for (own, _), share in zip(VERSIONS, shares_without(FITTED[name]), strict=True) if share < 0
    }
    assert excluded == {own for own in FITTED if FITTED[own] == FITTED[name]}
    assert left_out_model(name).weights.evidence != starting_model().weights.evidence
