"""The scoring of the model `auto` on workers. Each gets the graph's arrays once, and then only weights."""

from dataclasses import dataclass

import numpy as np

from reldc_neo4j.compute.arrays import Floats, Ints
from reldc_neo4j.compute.workers import Workers
from reldc_neo4j.progress import Advance
from reldc_neo4j.references.auto.features import GraphFeatures
from reldc_neo4j.references.auto.ranker import Round
from reldc_neo4j.references.auto.rounds import score


@dataclass(frozen=True, eq=False)
class _Share:
    graph_features: GraphFeatures
    rows: Ints
    threads: int

    def scores(self, weights: Floats, step: Round) -> Floats:
        round_features = self.graph_features.measure(weights, step.far)
        round_features.source.threads = round_features.source.threads or self.threads
        return score(round_features, step, self.rows)[
            self.graph_features.training_graph.choices.places_of(self.rows)
        ]


class WorkerScorer:
    def __init__(self, workers: Workers, graph_features: GraphFeatures, rows: Ints) -> None:
        threads = workers.threads()
        shares = zip(np.array_split(rows, len(threads)), threads, strict=True)
        self._remote = workers.keep(
            [_Share(graph_features, share_rows, count) for share_rows, count in shares if len(share_rows)]
        )
        self._places = graph_features.training_graph.choices.places_of(rows)

    def __call__(self, weights: Floats, step: Round, advance: Advance) -> Floats:
        scores = np.zeros(len(weights))
        done = 0
        for part in self._remote.call(_Share.scores, weights, step):
            scores[self._places[done : done + len(part)]] = part
            done += len(part)
            advance(len(part))
        return scores
