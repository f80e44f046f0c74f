"""The scoring of the model `auto` on workers. Each gets the graph's arrays once, and then only weights."""

from dataclasses import dataclass

import numpy as np

from reldc_neo4j.arrays import Floats, Ints, take_rows
from reldc_neo4j.lookup.auto.features import Survey
from reldc_neo4j.lookup.auto.model import Round
from reldc_neo4j.lookup.auto.rounds import score
from reldc_neo4j.progress import Advance
from reldc_neo4j.workers import Workers


@dataclass(frozen=True, eq=False)
class _Share:
    survey: Survey
    rows: Ints
    threads: int

    def scores(self, weights: Floats, step: Round) -> Floats:
        measurer = self.survey.measure(weights, step.far)
        measurer.surveyor.threads = measurer.surveyor.threads or self.threads
        return score(measurer, step, self.rows)[take_rows(self.survey.scene.choices.starts, self.rows)[1]]


class SpreadScorer:
    def __init__(self, workers: Workers, survey: Survey, rows: Ints) -> None:
        threads = workers.threads()
        shares = zip(np.array_split(rows, len(threads)), threads, strict=True)
        self._remote = workers.keep([_Share(survey, own, count) for own, count in shares if len(own)])
        self._places = take_rows(survey.scene.choices.starts, rows)[1]

    def __call__(self, weights: Floats, step: Round, advance: Advance) -> Floats:
        scores, done = np.zeros(len(weights)), 0
        for part in self._remote.call(_Share.scores, weights, step):
            scores[self._places[done : done + len(part)]] = part
            done += len(part)
            advance(len(part))
        return scores
