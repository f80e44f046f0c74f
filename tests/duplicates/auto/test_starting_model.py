"""The script that fits the starting model, at a tiny size."""

import numpy as np
import pytest

from benchmarks.dedupe_data import DOMAINS, left_out_model
from reldc_neo4j.duplicates.auto.model import starting_model
from scripts.starting_model.examples import collect
from scripts.starting_model.graphs import generate
from scripts.starting_model.networks import log_odds_by, untrained
from scripts.starting_model.stages import Corpus, Source, model_of


@pytest.fixture(scope="module")
def corpus():
    graphs = [graph for graph in map(generate, range(30)) if len(graph.truth) < 150]
    found = [collect(graph, model_of(untrained()), 50, merging=False) for graph in graphs]
    names = {0: "cora", 1: "aminer", 2: "novels"}
    return Corpus(
        [Source(examples, names.get(number)) for number, examples in enumerate(filter(None, found))]
    )


def test_a_seed_fixes_its_graph():
    assert generate(3).nodes == generate(3).nodes != generate(4).nodes


def test_a_domain_that_is_left_out_counts_nothing(corpus):
    by_graph = np.add.reduceat(corpus.importance(["bibliographies"]), corpus.starts[:-1])
    assert (by_graph[:2] == 0).all()
    assert (by_graph[2:] > 0).all()


def test_fitting_lowers_the_loss_and_repeats(corpus):
    from scripts.starting_model.fitting import fit_evidence

    examples, importance = corpus.examples, corpus.importance()

    def loss(network):
        log_odds = log_odds_by(network, examples, 0, len(importance))
        return np.average(np.logaddexp(0, log_odds) - examples.labels * log_odds, weights=importance)

    start = untrained().evidence
    first, second = (loss(fit_evidence(examples, importance, corpus.groups, start, 100)) for _ in range(2))
    assert first == second < loss(start) / 2


@pytest.mark.parametrize("name", DOMAINS)
def test_each_set_has_a_model_without_its_domain(name):
    assert left_out_model(name).weights.decoder != starting_model().weights.decoder
