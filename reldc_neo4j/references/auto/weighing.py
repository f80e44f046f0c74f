"""Turns the rankers' scores into weights for all of a run's references."""

from collections.abc import Iterator, Sequence
from itertools import zip_longest

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Floats, row_sums, take_rows
from reldc_neo4j.matching.person import FITS
from reldc_neo4j.progress import SILENT, Progress
from reldc_neo4j.references.auto import unlinked_targets as claims
from reldc_neo4j.references.auto.attribution import attribute
from reldc_neo4j.references.auto.features import FeatureSource, GraphFeatures
from reldc_neo4j.references.auto.network import probabilities
from reldc_neo4j.references.auto.ranker import Ranker
from reldc_neo4j.references.auto.rounds import MakeScorer, Ranking, rank
from reldc_neo4j.references.decisions import IterationResult
from reldc_neo4j.references.distinct_targets import keep_apart
from reldc_neo4j.references.settings import ResolveSettings
from reldc_neo4j.references.task import ResolveTask

# Hidden links have no further fields to learn from, so a field counts at these fixed log-odds.
_FIELD_AGREES = 2.0
_LARGEST_SCORE = 50.0


def uncovered(task: ResolveTask, rankers: Sequence[Ranker]) -> Bools:
    """The run's references that are in doubt and that no ranker is for."""
    prepared = task.prepared_lifted
    choices, flags = prepared.all_references.choices, np.zeros(len(prepared.rows), np.bool_)
    flags[prepared.rows] = (
        ~prepared.settled & ~np.isin(choices.kinds, list(_by_kind(task, rankers))) & (choices.sizes > 0)
    )
    return flags


def _by_kind(task: ResolveTask, rankers: Sequence[Ranker]) -> dict[int, Ranker]:
    named = {(ranker.reference, ranker.relationship): ranker for ranker in rankers}
    kinds = enumerate(task.prepared_lifted.all_references.choices.reference_kinds)
    return {
        number: named[name] for number, kind in kinds if (name := (kind.name, kind.relationship)) in named
    }


class AutoWeigher:
    def __init__(self, task: ResolveTask, settings: ResolveSettings, rankers: Sequence[Ranker]) -> None:
        self._task, self._settings, self._prepared = task, settings, task.prepared_lifted
        prepared, choices = self._prepared, self._prepared.all_references.choices
        self.rankers = _by_kind(task, rankers)
        self._rows = np.flatnonzero(~prepared.settled)
        self._places = take_rows(choices.starts, self._rows)[1]
        self._training_graph, self._rankings = prepared.unsettled(), dict[int, Ranking]()

    def iterations(
        self, progress: Progress = SILENT, scorer: MakeScorer | None = None
    ) -> Iterator[IterationResult]:
        rounds = [self._rounds(kind, progress, scorer=scorer) for kind in self.rankers]
        count = max((len(ranker.rounds) for ranker in self.rankers.values()), default=1)
        before = self._task.references.choices.uniform_weights()
        for number, *rankings in zip_longest(range(1, count + 1), *rounds):
            self._rankings |= {
                kind: ranking
                for kind, ranking in zip(self.rankers, rankings, strict=True)
                if isinstance(ranking, Ranking)
            }
            iteration = self._iteration(before, last=number == count)
            before = iteration.weights
            yield iteration

    def compute_features(self, progress: Progress = SILENT) -> None:
        """Readies `evidence` without scoring the last round."""
        for kind in self.rankers:
            *_, self._rankings[kind] = self._rounds(kind, progress, score_last=False)

    def evidence(self, reference: int, weights: Floats) -> list[dict[str, float]]:
        """For each option, the log-odds that each piece of evidence added, once `compute_features` has run.

        They count from the mean option of the choice, or for an only option from a typical option.
        `weights` are the final ones of all the run's options.
        """
        prepared, own = self._prepared, self._task.references.choices
        row = int(np.flatnonzero(prepared.rows == reference)[0])
        kind = int(own.kinds[reference])
        if prepared.settled[row] or kind not in self._rankings or not own.sizes[reference]:
            return [{} for _ in range(own.sizes[reference])]
        round_features = self._rankings[kind].round_features
        features = round_features.features()
        scaling, layers = self.rankers[kind].rounds[-1].arrays(list(map(str, features)))
        inputs = scaling(round_features.table(np.searchsorted(self._rows, [row])))
        baselines = np.broadcast_to(inputs.mean(axis=0) * (len(inputs) > 1), inputs.shape)
        parts = attribute(
            layers, inputs, baselines, [features[column].evidence for column in scaling.columns]
        )
        places = prepared.places[
            prepared.all_references.choices.starts[row] : prepared.all_references.choices.starts[row + 1]
        ]
        parts["further fields"] = _FIELD_AGREES * self._task.references.agreements[places]
        training_graph, own_row = self._training_graph, np.searchsorted(self._rows, row)
        gains = claims.gains_at(
            training_graph.choices,
            claims.unlinked_options(training_graph, kind),
            weights[prepared.places[self._places]],
            self.rankers[kind].claims,
        )
        parts[claims.EVIDENCE] = gains[
            training_graph.choices.starts[own_row] : training_graph.choices.starts[own_row + 1]
        ]
        return [
            {name: float(values[slot]) for name, values in parts.items() if values[slot]}
            for slot in np.argsort(places)
        ]

    def _rounds(
        self, kind: int, progress: Progress, score_last: bool = True, scorer: MakeScorer | None = None
    ) -> Iterator[Ranking]:
        ranker = self.rankers[kind]
        source = FeatureSource(self._prepared, kind, ranker.plan, self._settings.threads)
        return rank(GraphFeatures(source, self._training_graph), kind, ranker, progress, score_last, scorer)

    def _iteration(self, before: Floats, last: bool) -> IterationResult:
        prepared, training_graph, references = (
            self._prepared,
            self._prepared.all_references,
            self._task.references,
        )
        choices, owners = training_graph.choices, training_graph.choices.owners
        scores = np.zeros(len(owners))
        scores[self._places] = sum(ranking.scores for ranking in self._rankings.values())
        scores += _FIELD_AGREES * references.agreements[prepared.places]
        may_miss = np.isin(
            choices.kinds, [kind for kind, ranker in self.rankers.items() if ranker.none_possible]
        )
        weights = np.where(
            may_miss[owners], *(probabilities(choices.starts, scores, flag)[0] for flag in (True, False))
        )
        weights = np.where(prepared.settled[owners], training_graph.right, weights)
        none = np.where(
            may_miss | (row_sums(choices.starts, weights) == 0),
            np.maximum(1 - row_sums(choices.starts, weights), 0),
            0,
        )
        from_text = np.array([text is not None for text in training_graph.texts], np.bool_)
        lists = np.where(from_text, prepared.lists, -1 - np.arange(len(choices)))
        weights, none = keep_apart(choices, lists, prepared.settled, weights, none)
        ranked = ~prepared.settled[owners] & (choices.sizes + may_miss > 1)[owners]
        strengths = np.where(ranked, np.exp(np.minimum(scores, _LARGEST_SCORE)), np.nan)
        supported = ranked | prepared.settled[owners] | ~(training_graph.similarities < FITS)

        places, rows = np.argsort(prepared.places), np.argsort(prepared.rows)
        change = float(np.abs(weights[places] - before).max(initial=0))
        on_options = (weights[places], strengths[places], supported[places])
        return IterationResult(
            *on_options, none[rows], np.ones(len(rows), np.bool_), self._settings.precision, change, last
        )
