"""Turns the rankers' scores into weights for all of a run's references."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import zip_longest
from typing import TypeVar

import numpy as np
from scipy.special import logit

from reldc_neo4j.compute.arrays import (
    Bools,
    Float32s,
    Floats,
    Ints,
    row_means,
    row_sums,
    split_every,
    take_rows,
)
from reldc_neo4j.compute.threads import in_threads
from reldc_neo4j.matching.person import FITS
from reldc_neo4j.progress import SILENT, Progress
from reldc_neo4j.references import patterns
from reldc_neo4j.references.auto.attribution import EvidenceTable, attribute
from reldc_neo4j.references.auto.claims import CLAIMS, gains_at, unlinked_options
from reldc_neo4j.references.auto.features import FeatureSource, GraphFeatures
from reldc_neo4j.references.auto.network import probabilities
from reldc_neo4j.references.auto.ranker import Ranker
from reldc_neo4j.references.auto.rounds import MakeScorer, Ranking, rank
from reldc_neo4j.references.decisions import IterationResult
from reldc_neo4j.references.distinct_targets import keep_apart
from reldc_neo4j.references.mixture.model import Mixture
from reldc_neo4j.references.mixture.weighing import MixtureWeigher
from reldc_neo4j.references.settings import ResolveSettings
from reldc_neo4j.references.task import ResolveTask
from reldc_neo4j.references.trained_model import TrainedModel
from reldc_neo4j.references.training.prepared import PreparedReferences

_LARGEST_SCORE = 50.0  # keeps a strength, which is exp(score), finite
_LEAST_CHANCE = 0.001  # keeps the log-odds of a pattern finite
_AT_ONCE = 10_000  # references
Part = TypeVar("Part", Ranker, Mixture)


def uncovered(task: ResolveTask, model: TrainedModel) -> Bools:
    """The run's references that are in doubt and that the model has nothing for."""
    prepared = task.prepared_lifted
    choices = prepared.all_references.choices
    flags = np.zeros(len(prepared.rows), np.bool_)
    known = [*_by_kind(prepared, model.rankers), *_by_kind(prepared, model.mixtures)]
    flags[prepared.rows] = ~prepared.settled & ~np.isin(choices.kinds, known) & (choices.sizes > 0)
    return flags


def mixture_share(ranker: Ranker | None) -> float:
    """The mixture's share of a weight: all without a ranker, half beside one that is off target, else 0."""
    return 1.0 if ranker is None else 0.5 * ranker.is_off_target


def _by_kind(prepared: PreparedReferences, parts: Sequence[Part]) -> dict[int, Part]:
    """The rankers or mixtures by the number of the kind of reference that each is for."""
    named = {(part.reference, part.relationship): part for part in parts}
    kinds = enumerate(prepared.all_references.choices.reference_kinds)
    return {
        number: named[name] for number, kind in kinds if (name := (kind.name, kind.relationship)) in named
    }


class AutoWeigher:
    """Weighs each kind of reference by its ranker, by its mixture, or by both.

    The subclasses in `asking` override `graph_features` and `mixture_weigher`.
    """

    mixes_every_kind = False  # also those without a reference in doubt

    def __init__(
        self,
        task: ResolveTask,
        settings: ResolveSettings,
        model: TrainedModel,
        prepared: PreparedReferences | None = None,
    ) -> None:
        """`prepared` takes the place of the task's own."""
        self._task = task
        self._settings = settings
        self._prepared = prepared or task.prepared_lifted
        prepared = self._prepared
        choices = self._prepared.all_references.choices
        self.rankers = _by_kind(prepared, model.rankers)
        self._mixtures = _by_kind(prepared, model.mixtures)
        agreements = task.references.agreements[prepared.places]
        self._mixture_shares = {kind: mixture_share(self.rankers.get(kind)) for kind in self._mixtures}
        self._by_mixture = {
            kind: self.mixture_weigher(kind, agreements)
            for kind, share in self._mixture_shares.items()
            if share and (self.mixes_every_kind or kind in choices.kinds[~prepared.settled])
        }
        self._rows = np.flatnonzero(~prepared.settled)
        self._places = choices.places_of(self._rows)
        self._training_graph = prepared.unsettled()
        self._rankings = dict[int, Ranking]()

    def mixture_weigher(self, kind: int, agreements: Floats) -> MixtureWeigher:
        return MixtureWeigher(self._prepared, kind, agreements)

    def graph_features(self, kind: int) -> GraphFeatures:
        source = FeatureSource(self._prepared, kind, self.rankers[kind].plan, self._settings.threads)
        return GraphFeatures(source, self._training_graph)

    def iterations(
        self, progress: Progress = SILENT, scorer: MakeScorer | None = None
    ) -> Iterator[IterationResult]:
        self._weigh_by_mixtures(progress)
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
        self._weigh_by_mixtures(progress)
        for kind in self.rankers:
            *_, self._rankings[kind] = self._rounds(kind, progress, score_last=False)

    def evidence(self, weights: Floats) -> EvidenceTable:
        """After the last iteration, or after `compute_features`. `weights` are those of all options.

        The amounts count from the mean option of the choice, or for an only option from a typical option.
        """
        prepared = self._prepared
        choices = self._prepared.all_references.choices
        is_weighed = ~prepared.settled & np.isin(choices.kinds, [*self._rankings, *self._by_mixture])
        is_weighed = (is_weighed | self.doubted_names()[prepared.rows]) & (choices.sizes > 0)
        places = prepared.places[is_weighed[choices.owners]]
        numbers = np.full(len(prepared.places), -1)
        numbers[places] = np.arange(len(places))
        columns = defaultdict[str, Float32s](lambda: np.zeros(len(places), np.float32))

        def add(rows: Ints, share: float, parts: Mapping[str, Floats]) -> None:
            table_rows = numbers[prepared.places[choices.places_of(rows)]]
            for name, amounts in parts.items():
                columns[name][table_rows] += share * amounts

        for kind in np.unique(choices.kinds[is_weighed]).tolist():
            rows = np.flatnonzero(is_weighed & (choices.kinds == kind))
            share = 0.0
            if mixture := self._by_mixture.get(kind):
                share = self._mixture_shares[kind]
                for batch in split_every(rows, _AT_ONCE):
                    add(
                        batch,
                        share,
                        mixture.evidence(self._mixtures[kind], np.searchsorted(mixture.rows, batch)),
                    )
            if kind in self._rankings and len(rows := rows[~prepared.settled[rows]]):
                for batch, parts in self._ranker_evidence(kind, np.searchsorted(self._rows, rows), weights):
                    add(self._rows[batch], 1 - share, parts)
        if np.isfinite(chances := self._pattern_chances[places]).any():
            columns[patterns.EVIDENCE][:] = np.nan_to_num(logit(np.maximum(chances, _LEAST_CHANCE)))
        columns["further fields"][:] = self._task.references.agreements[places]
        return EvidenceTable(numbers, dict(columns))

    def doubted_names(self) -> Bools:
        """The run's references that the mixture weighs although their text equals one name."""
        prepared = self._prepared
        flags = np.zeros(len(self._prepared.rows), np.bool_)
        kinds = list(self.rankers.keys() & self._by_mixture.keys())
        flags[prepared.rows] = prepared.sure & np.isin(prepared.all_references.choices.kinds, kinds)
        return flags

    def _ranker_evidence(
        self, kind: int, rows: Ints, weights: Floats
    ) -> Iterator[tuple[Ints, dict[str, Floats]]]:
        """In batches of `rows`, which count among the unsettled references."""
        round_features = self._rankings[kind].round_features
        choices = self._training_graph.choices
        features, scaling, layers = round_features.network(self.rankers[kind].rounds[-1])
        names = [features[column].evidence for column in scaling.columns]
        training_graph = self._training_graph.under(kind)
        unlinked = unlinked_options(training_graph, kind)
        unsettled_weights = weights[self._prepared.places[self._places]]
        gains = gains_at(training_graph, unlinked, unsettled_weights, self.rankers[kind].claims)

        def explain(batch: Ints) -> tuple[Ints, dict[str, Floats]]:
            starts, places = take_rows(choices.starts, batch)
            inputs = scaling(round_features.table(batch))
            baselines = row_means(starts, inputs) * (choices.sizes[choices.owners[places]] > 1)[:, None]
            return batch, attribute(layers, inputs, baselines, names) | {CLAIMS: gains[places]}

        return in_threads(explain, round_features.batches(rows), self._settings.threads)

    def _weigh_by_mixtures(self, progress: Progress) -> None:
        for kind, weigher in self._by_mixture.items():
            with progress.step("Weighing"):
                weigher.weigh(self._mixtures[kind], is_alone=kind not in self.rankers)

    def _may_repeat(self, kind: int) -> bool:
        targets = self._prepared.targets[kind]
        mixture = self._mixtures.get(kind)
        if targets is None or targets.rule.repeats is not None:
            return bool(targets and targets.rule.repeats)
        return mixture is not None and mixture.repeats

    def _rounds(
        self, kind: int, progress: Progress, score_last: bool = True, scorer: MakeScorer | None = None
    ) -> Iterator[Ranking]:
        return rank(self.graph_features(kind), kind, self.rankers[kind], progress, score_last, scorer)

    def _iteration(self, before: Floats, last: bool) -> IterationResult:
        """The weights by the latest rankings, in the order of the run's references."""
        prepared = self._prepared
        choices = prepared.all_references.choices
        agreements = self._task.references.agreements[prepared.places]
        scores = np.zeros(len(choices.options))
        scores[self._places] = sum(ranking.scores for ranking in self._rankings.values())
        scores += agreements
        weights, none, may_miss = self._blended_weights(scores)
        has_pattern = np.isfinite(self._pattern_chances[prepared.places])
        if has_pattern.any():
            weights, none = patterns.with_patterns(
                choices, weights, none, self._pattern_chances[prepared.places]
            )
        weights, none = keep_apart(choices, self._lists(), prepared.settled, weights, none)

        is_settled = prepared.settled[choices.owners]
        is_ranked = ~is_settled & (choices.sizes + may_miss > 1)[choices.owners]
        by_ranker = is_ranked & np.isin(choices.kinds, list(self.rankers))[choices.owners]
        strengths = np.where(by_ranker, np.exp(np.minimum(scores, _LARGEST_SCORE)), np.nan)
        name_fits = ~(prepared.all_references.similarities < FITS)  # true also without a text
        # A field that contradicts leaves even an only option in doubt.
        supported = is_settled | has_pattern | ((is_ranked | name_fits) & (agreements >= 0))

        places = np.argsort(prepared.places)
        rows = np.argsort(prepared.rows)
        return IterationResult(
            weights=weights[places],
            strengths=strengths[places],
            supported=supported[places],
            none_weights=none[rows],
            complete=np.ones(len(rows), np.bool_),
            confident=self._settings.precision,
            change=float(np.abs(weights[places] - before).max(initial=0)),
            last=last,
        )

    def _blended_weights(self, scores: Floats) -> tuple[Floats, Floats, Bools]:
        """The weights of the options and of "none of these", and which choices may mean no option."""
        prepared = self._prepared
        choices = prepared.all_references.choices
        is_settled = prepared.settled[choices.owners]
        may_miss = np.isin(
            choices.kinds, [kind for kind, ranker in self.rankers.items() if ranker.none_possible]
        )
        with_none = probabilities(choices.starts, scores, none_possible=True)[0]
        without_none = probabilities(choices.starts, scores, none_possible=False)[0]
        weights = np.where(may_miss[choices.owners], with_none, without_none)
        weights = np.where(is_settled, prepared.all_references.right, weights)
        for kind, mixture in self._by_mixture.items():
            # Where hidden links misled the ranker, an equal name is not beyond doubt either.
            is_open = ~is_settled[mixture.places] | (kind in self.rankers)
            share = self._mixture_shares[kind] * is_open
            weights[mixture.places] += share * (mixture.weights - weights[mixture.places])
            may_miss[mixture.rows] = True
        totals = row_sums(choices.starts, weights)
        none = np.where(may_miss | (totals == 0), np.maximum(1 - totals, 0), 0)
        return weights, none, may_miss

    def _lists(self) -> Ints:
        """A number for each reference, shared by those that must mean different nodes."""
        prepared = self._prepared
        choices = prepared.all_references.choices
        from_text = np.array([text is not None for text in prepared.all_references.texts], np.bool_)
        repeating = [kind for kind in range(len(prepared.targets)) if self._may_repeat(kind)]
        alone = -1 - np.arange(len(choices))
        return np.where(from_text & ~np.isin(choices.kinds, repeating), prepared.lists, alone)

    @cached_property
    def _pattern_chances(self) -> Floats:
        is_open = ~self._prepared.settled[np.argsort(self._prepared.rows)]
        return patterns.pattern_chances(self._task, self._mixtures, is_open)
