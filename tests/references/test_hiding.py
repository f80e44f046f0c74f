"""Training cases must give no answer away, and look like the real references."""

import numpy as np
import pytest

from reldc_neo4j.compute.arrays import row_sums, starts_of
from reldc_neo4j.graph.choices import Choices
from reldc_neo4j.progress import SILENT
from reldc_neo4j.references.auto.attribution import attribute
from reldc_neo4j.references.auto.network import Layers
from reldc_neo4j.references.distinct_targets import keep_apart
from reldc_neo4j.references.settings import ResolveSettings
from reldc_neo4j.references.training.hiding import LinkHider
from reldc_neo4j.references.training.training_graph import NOBODY, UNKNOWN
from reldc_neo4j.workflows.evaluate.run import estimate
from reldc_neo4j.workflows.resolve.inputs import read_inputs
from tests.support.bibliography import CONFIG, bibliography, load_bibliography


def test_hidden_links_leave_no_trace(database, cypher):
    load_bibliography(cypher, bibliography())
    cypher("MATCH (a)-[:WROTE]->(p) WHERE p.year = 2006 CREATE (a)-[:WROTE]->(p)")
    prepared = read_inputs(database, CONFIG, ResolveSettings(), SILENT).task.prepared
    years, graphs = prepared.properties.numbers["Paper.year"], list(LinkHider(prepared, 0).labelled_graphs())
    assert len(graphs) > 1
    for training_graph in graphs:
        graph, posed = training_graph.graph, training_graph.answers != UNKNOWN
        links = set(zip(graph.sources.tolist(), graph.targets.tolist(), strict=True))
        assert not links & set(
            zip(
                training_graph.answers[posed].tolist(),
                training_graph.choices.contexts[posed].tolist(),
                strict=True,
            )
        )
        # As for the real references, nothing later exists, and no author of the paper is linked yet.
        assert years[graph.targets].max() < years[training_graph.choices.contexts[posed]].min()
        assert all(text[1:3] == ". " for text in training_graph.texts)
        assert 0 < (training_graph.answers == NOBODY).sum() < posed.sum() / 2


def test_nothing_is_learned_from_random_links(database, cypher):
    rng = np.random.default_rng(0)
    cypher("UNWIND range(0, 59) AS n CREATE (:Shop {id: n})")
    cypher(
        """MATCH (shop:Shop) WITH collect(shop) AS shops
        UNWIND $links AS link WITH shops, shops[link] AS shop CREATE (:Order)-[:AT]->(shop)""",
        links=rng.integers(60, size=1500).tolist(),
    )
    cypher(
        """MATCH (shop:Shop) WITH collect(shop) AS shops
        UNWIND $choices AS options CREATE (:Order)-[:RELDC_CHOICE]->(choice:ReldcChoice)
        FOREACH (shop IN [n IN options | shops[n]] | CREATE (choice)-[:RELDC_OPTION]->(shop))""",
        choices=[rng.choice(60, 2, replace=False).tolist() for _ in range(300)],
    )
    scores = {row.method: row.accuracy for row in estimate(database).references[0].methods}
    assert scores["auto"] == pytest.approx(0.5, abs=0.06)


@pytest.mark.parametrize("seed", range(30))
def test_one_list_never_means_a_node_twice(seed):
    rng = np.random.default_rng(seed)
    options = [rng.choice(4, rng.integers(1, 5), replace=False) for _ in range(6)]
    choices = Choices(
        np.zeros(6, np.int64),
        starts_of(np.array(list(map(len, options)))),
        np.concatenate(options),
        np.zeros(6, np.int64),
    )
    shares = [rng.dirichlet(np.full(len(own) + 1, 0.5)) for own in options]
    lists = np.array([0, 0, 0, 0, 1, 1])
    weights, none = keep_apart(
        choices,
        lists,
        np.zeros(6, np.bool_),
        np.concatenate([own[1:] for own in shares]),
        np.array([own[0] for own in shares]),
    )
    assert row_sums(choices.starts, weights) + none == pytest.approx(1)
    parts = np.split(weights, choices.starts[1:-1])
    best = [
        (lists[row], options[row][own.argmax()]) for row, own in enumerate(parts) if own.max() >= none[row]
    ]
    assert len(set(best)) == len(best)


def test_the_pieces_of_evidence_add_up_to_the_score():
    rng = np.random.default_rng(0)
    layers = Layers(*(rng.normal(size=shape) for shape in (5, (5, 7), 7, 7, 1)))
    inputs, baselines = rng.normal(size=(2, 9, 5))
    parts = attribute(layers, inputs, baselines, list("aabcc"))
    assert sum(parts.values()) == pytest.approx(layers.scores(inputs) - layers.scores(baselines))
