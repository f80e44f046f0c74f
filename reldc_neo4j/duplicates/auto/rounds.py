"""Clusters one rule, a round at a time."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np
from scipy.special import expit

from reldc_neo4j.compute.arrays import Bools, Floats, Ints, either
from reldc_neo4j.compute.sparse import Matrix, largest_in_rows
from reldc_neo4j.duplicates.auto.clusters import ClusterState
from reldc_neo4j.duplicates.auto.features.competition import HOPELESS
from reldc_neo4j.duplicates.auto.fitting import FittedRule, fit_rule
from reldc_neo4j.duplicates.auto.merging import choose_merges
from reldc_neo4j.duplicates.auto.model import Correction, RuleWeights
from reldc_neo4j.duplicates.auto.pair_graph import likeliest_first, likeliest_pairs
from reldc_neo4j.duplicates.auto.pooled import Pooled
from reldc_neo4j.duplicates.auto.rule_data import RuleData
from reldc_neo4j.duplicates.auto.scoring import CandidateWeigher, ScoredRound, WeighedPairs, score_pairs
from reldc_neo4j.duplicates.problem import no_pairs

# Over this many nodes, a cluster takes only its likeliest pairs into the next round. It is searched for
# again whenever it or a neighbour grows.
_LARGE = 100_000
_RESCORED_IF_LARGE = 2  # pairs for each cluster
_HOPELESS_IF_LARGE = -4.0
LONG_SHOTS = 200  # the likeliest pairs stay however improbable they are, for the review queue


class Merges(NamedTuple):
    """In the order of merging. Each side is given by its first place."""

    places: Ints
    log_odds: Floats

    @classmethod
    def joined(cls, rounds: Iterable[Self]) -> Self:
        return cls(*map(np.concatenate, zip(*rounds, strict=True)))


# Is shown each round's scores, and the rows of the pairs that merge.
Observer = Callable[[ScoredRound, Ints], None]


class RuleClustering:
    def __init__(
        self,
        data: RuleData,
        pooled: Pooled,
        start: Ints,
        weights: RuleWeights,
        fitted: FittedRule | None = None,
        pairs: Ints | None = None,
    ) -> None:
        """`start` labels the clusters made by verdicts. `pairs` of places are scored in any case.

        A run on a few nodes gives what the whole run has `fitted`. A whole run calls `fit` first.
        """
        self.data = data
        self.is_large = len(data) > _LARGE
        self.pooled = pooled.merged(start)[0] if (start != pooled.labels).any() else pooled
        self.start = self.pooled.labels
        self.merges = [Merges(no_pairs(), np.zeros(0))]
        self.latest: ScoredRound | None = None  # None while a merge has outdated the scores
        self.weights = weights
        self._fitted = fitted
        self._grown = self.with_new_places()
        self._rescored = no_pairs() if pairs is None else self.start[pairs]
        self._scored_stand_ins: Ints | None = None

    def stand_ins(self) -> Ints:
        """For each place, the item that it counts as when it is a neighbour: its cluster's usual name.

        Equal names are one neighbour before they are known to be one entity, or no merge could start another.
        """
        usual = largest_in_rows(self.pooled.values[0], 1)
        of_cluster = self.data.items[self.pooled.first_places()]
        of_cluster[np.diff(usual.indptr) > 0] = self.data.name_items[usual.indices]
        # The neighbours that an earlier run stored know a cluster only as what it counted as then.
        earlier = np.flatnonzero(self.data.earlier_items >= 0)
        earlier = earlier[np.argsort(-self.data.sizes[earlier], kind="stable")]
        clusters, largest = np.unique(self.pooled.labels[earlier], return_index=True)
        of_cluster[clusters] = self.data.earlier_items[earlier[largest]]
        return of_cluster[self.pooled.labels]

    def with_new_places(self) -> Bools:
        """For each cluster, whether it has a node that no earlier run has clustered.

        Two clusters without such a node stay apart: the earlier run, which knew more, did not join them.
        """
        return np.bincount(self.pooled.labels, self.data.earlier_items < 0, self.pooled.records.shape[0]) > 0

    def fit(self, all_stand_ins: Ints, place_keys: Ints) -> ScoredRound:
        """Estimates the rule's statistics. That also gives the scores of the first round."""
        state, candidates = self._candidates(all_stand_ins, self._with_merged_neighbours(all_stand_ins))
        self._fitted, weighed = fit_rule(state, candidates, self.weights, place_keys)
        return self._keep_scores(weighed, self._fitted)

    def take_in_verdicts(self, start: Ints, groups: Matrix, correction: Correction | None) -> None:
        """Call it right after `fit`. `start` labels the clusters that verdicts of "same" make.

        `groups` are all cannot-link groups, with those of the verdicts of "different".
        """
        assert self.latest is not None
        live = self.latest.pairs[self.latest.graph.log_odds > HOPELESS]
        self.latest = None
        self.weights = self.weights._replace(correction=correction)
        self.data = replace(self.data, groups=groups)
        self.pooled, self.start = replace(self.pooled, groups=groups).merged(start)
        self._grown = np.bincount(self.start) > 1
        self._rescored = self.start[live]

    def among(self, places: Ints) -> "RuleClustering":
        """Right after the fit: a run on only these places, with the statistics of all."""
        assert self.latest is not None
        data = self.data.take(places)
        pooled = self.pooled.take(places, self.data.channels, self.latest.state.record.closest_cosines)
        return RuleClustering(data, pooled, np.arange(len(places)), self.weights, self._fitted)

    def score(self, all_stand_ins: Ints) -> ScoredRound:
        """Nothing is computed again unless a cluster has grown or a neighbour has merged."""
        assert self._fitted is not None
        moved = self._with_merged_neighbours(all_stand_ins)
        if self.latest is not None and not moved.any():
            return self.latest
        self.latest = None  # frees its memory
        state, candidates = self._candidates(all_stand_ins, moved)
        model, namesakes = self._fitted
        weigher = CandidateWeigher(state, self.weights.networks.evidence, namesakes, model.rates, candidates)
        return self._keep_scores(weigher.weigh_candidates(), self._fitted)

    def merge(self, floor: float, observe: Observer | None) -> int:
        """Merges pairs of the latest scores whose log-odds exceed the floor. Returns their number."""
        assert self.latest is not None
        scored = self.latest
        sizes = scored.state.sizes
        graph = scored.graph._replace(log_odds=scored.log_odds)
        is_open = either(self.with_new_places()[scored.pairs])
        rows, hosts = choose_merges(graph, scored.pairs, is_open, sizes, scored.state.barriers, floor)
        if observe:
            observe(scored, rows)
        if not len(rows):
            return 0

        merged = scored.pairs[rows]
        self.merges.append(Merges(self.pooled.first_places()[merged], scored.sureness(rows)))
        wrong_pairs = sizes[merged].prod(axis=1) * expit(-scored.log_odds[rows])
        wrong_by_cluster = np.asarray(np.bincount(merged[:, 0], wrong_pairs, len(hosts)), np.float64)
        self.pooled, new_numbers = self.pooled.merged(hosts, wrong_by_cluster)
        self._grown = np.bincount(new_numbers) > 1
        self._rescored = new_numbers[self._rescored]
        self.latest = None
        return len(rows)

    def _with_merged_neighbours(self, all_stand_ins: Ints) -> Bools:
        """For each cluster, whether a neighbour counts as another item than when it was last scored."""
        moved = np.zeros(len(self._grown), np.bool_)
        if self._scored_stand_ins is None:
            return moved
        changed = (all_stand_ins != self._scored_stand_ins).astype(np.float32)
        for channel, items in zip(self.data.channels, self.pooled.items, strict=True):
            if channel.reach in ("neighbours", "two steps"):
                moved |= items @ changed > 0
        return moved

    def _candidates(self, all_stand_ins: Ints, moved: Bools) -> tuple[ClusterState, Ints]:
        """The pairs that are still worth scoring, and new ones for the clusters that have changed."""
        self._scored_stand_ins = all_stand_ins.copy()
        state = ClusterState(self.data, self.pooled, self._scored_stand_ins)
        new_pairs = state.find_candidates(self._grown, moved)
        self._grown[:] = False
        return state, state.allowed(np.concatenate([self._rescored, new_pairs]))

    def _keep_scores(self, weighed: WeighedPairs, fitted: FittedRule) -> ScoredRound:
        self.latest = score_pairs(weighed, fitted.model, fitted.namesakes, self.weights)
        if self.is_large:
            self._rescored = likeliest_pairs(weighed.graph, _RESCORED_IF_LARGE, _HOPELESS_IF_LARGE)
        else:
            is_kept = weighed.graph.log_odds > HOPELESS
            if self.data.statistics.is_whole:
                is_kept[likeliest_first(weighed.graph.log_odds)[:LONG_SHOTS]] = True
            self._rescored = weighed.pairs[is_kept]
        return self.latest
