"""Turns the rankers' scores into weights for all of a run's references."""

from collections.abc import Iterator, Sequence
from itertools import zip_longest

import numpy as np

from reldc_neo4j.arrays import Bools, Floats, row_sums, take_rows
from reldc_neo4j.lookup.auto import claims
from reldc_neo4j.lookup.auto.attribution import attribute
from reldc_neo4j.lookup.auto.features import Survey, Surveyor
from reldc_neo4j.lookup.auto.model import Ranker
from reldc_neo4j.lookup.auto.ranker import probabilities
from reldc_neo4j.lookup.auto.rounds import MakeScorer, Ranking, rank
from reldc_neo4j.lookup.decisions import Weighing
from reldc_neo4j.lookup.exclusive import keep_apart
from reldc_neo4j.lookup.settings import ResolveSettings
from reldc_neo4j.lookup.trainer import Task
from reldc_neo4j.matching.person import FITS
from reldc_neo4j.progress import SILENT, Progress

# Hidden links have no further fields to learn from, so a field counts at these fixed log-odds.
_FIELD_AGREES = 2.0
_LARGEST_SCORE = 50.0


def uncovered(task: Task, rankers: Sequence[Ranker]) -> Bools:
    """The run's references that are in doubt and that no ranker is for."""
    stage = task.lifted_stage
    choices, flags = stage.everything.choices, np.zeros(len(stage.rows), np.bool_)
    flags[stage.rows] = (
        ~stage.settled & ~np.isin(choices.kinds, list(_by_kind(task, rankers))) & (choices.sizes > 0)
    )
    return flags


def _by_kind(task: Task, rankers: Sequence[Ranker]) -> dict[int, Ranker]:
    named = {(ranker.reference, ranker.relationship): ranker for ranker in rankers}
    kinds = enumerate(task.lifted_stage.everything.choices.reference_kinds)
    return {
        number: named[name] for number, kind in kinds if (name := (kind.name, kind.relationship)) in named
    }


class AutoWeigher:
    def __init__(self, task: Task, settings: ResolveSettings, rankers: Sequence[Ranker]) -> None:
        self._task, self._settings, self._stage = task, settings, task.lifted_stage
        stage, choices = self._stage, self._stage.everything.choices
        self.rankers = _by_kind(task, rankers)
        self._rows = np.flatnonzero(~stage.settled)
        self._places = take_rows(choices.starts, self._rows)[1]
        self._scene, self._rankings = stage.open_scene(), dict[int, Ranking]()

    def weighings(self, progress: Progress = SILENT, scorer: MakeScorer | None = None) -> Iterator[Weighing]:
        rounds = [self._rounds(kind, progress, scorer=scorer) for kind in self.rankers]
        count = max((len(ranker.rounds) for ranker in self.rankers.values()), default=1)
        before = self._task.references.choices.uniform_weights()
        for number, *rankings in zip_longest(range(1, count + 1), *rounds):
            self._rankings |= {
                kind: ranking
                for kind, ranking in zip(self.rankers, rankings, strict=True)
                if isinstance(ranking, Ranking)
            }
            weighing = self._weighing(before, last=number == count)
            before = weighing.weights
            yield weighing

    def survey(self, progress: Progress = SILENT) -> None:
        """Readies `evidence` without scoring the last round."""
        for kind in self.rankers:
            *_, self._rankings[kind] = self._rounds(kind, progress, score_last=False)

    def evidence(self, reference: int, weights: Floats) -> list[dict[str, float]]:
        """For each option, the log-odds that each piece of evidence added, once `survey` has run.

        They count from the mean option of the choice, or for an only option from a typical option.
        `weights` are the final ones of all the run's options.
        """
        stage, own = self._stage, self._task.references.choices
        row = int(np.flatnonzero(stage.rows == reference)[0])
        kind = int(own.kinds[reference])
        if stage.settled[row] or kind not in self._rankings or not own.sizes[reference]:
            return [{} for _ in range(own.sizes[reference])]
        measurer = self._rankings[kind].measurer
        features = measurer.features()
        scaling, layers = self.rankers[kind].rounds[-1].arrays(list(map(str, features)))
        inputs = scaling(measurer.table(np.searchsorted(self._rows, [row])))
        baselines = np.broadcast_to(inputs.mean(axis=0) * (len(inputs) > 1), inputs.shape)
        parts = attribute(
            layers, inputs, baselines, [features[column].evidence for column in scaling.columns]
        )
        places = stage.places[stage.everything.choices.starts[row] : stage.everything.choices.starts[row + 1]]
        parts["further fields"] = _FIELD_AGREES * self._task.references.agreements[places]
        scene, own_row = self._scene, np.searchsorted(self._rows, row)
        gains = claims.gains_at(
            scene.choices,
            claims.unlinked_options(scene, kind),
            weights[stage.places[self._places]],
            self.rankers[kind].claims,
        )
        parts[claims.EVIDENCE] = gains[scene.choices.starts[own_row] : scene.choices.starts[own_row + 1]]
        return [
            {name: float(values[slot]) for name, values in parts.items() if values[slot]}
            for slot in np.argsort(places)
        ]

    def _rounds(
        self, kind: int, progress: Progress, score_last: bool = True, scorer: MakeScorer | None = None
    ) -> Iterator[Ranking]:
        ranker = self.rankers[kind]
        surveyor = Surveyor(self._stage, kind, ranker.plan, self._settings.threads)
        return rank(Survey(surveyor, self._scene), kind, ranker, progress, score_last, scorer)

    def _weighing(self, before: Floats, last: bool) -> Weighing:
        stage, scene, references = self._stage, self._stage.everything, self._task.references
        choices, owners = scene.choices, scene.choices.owners
        scores = np.zeros(len(owners))
        scores[self._places] = sum(ranking.scores for ranking in self._rankings.values())
        scores += _FIELD_AGREES * references.agreements[stage.places]
        may_miss = np.isin(
            choices.kinds, [kind for kind, ranker in self.rankers.items() if ranker.none_possible]
        )
        weights = np.where(
            may_miss[owners], *(probabilities(choices.starts, scores, flag)[0] for flag in (True, False))
        )
        weights = np.where(stage.settled[owners], scene.right, weights)
        none = np.where(
            may_miss | (row_sums(choices.starts, weights) == 0),
            np.maximum(1 - row_sums(choices.starts, weights), 0),
            0,
        )
        from_text = np.array([text is not None for text in scene.texts], np.bool_)
        lists = np.where(from_text, stage.lists, -1 - np.arange(len(choices)))
        weights, none = keep_apart(choices, lists, stage.settled, weights, none)
        ranked = ~stage.settled[owners] & (choices.sizes + may_miss > 1)[owners]
        strengths = np.where(ranked, np.exp(np.minimum(scores, _LARGEST_SCORE)), np.nan)
        supported = ranked | stage.settled[owners] | ~(scene.similarities < FITS)

        places, rows = np.argsort(stage.places), np.argsort(stage.rows)
        change = float(np.abs(weights[places] - before).max(initial=0))
        on_options = (weights[places], strengths[places], supported[places])
        return Weighing(
            *on_options, none[rows], np.ones(len(rows), np.bool_), self._settings.precision, change, last
        )
