"""Clusters one rule, a round at a time."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from reldc_neo4j.compute.arrays import Bools, Floats, Ints, either
from reldc_neo4j.compute.sparse import largest_in_rows
from reldc_neo4j.compute.threads import in_threads
from reldc_neo4j.duplicates.auto.clashes import clash_log_odds
from reldc_neo4j.duplicates.auto.clusters import ClusterState
from reldc_neo4j.duplicates.auto.competition import rival_pairs
from reldc_neo4j.duplicates.auto.correction import corrected
from reldc_neo4j.duplicates.auto.estimates import Rates, estimate_rule_model
from reldc_neo4j.duplicates.auto.features.competition import HOPELESS
from reldc_neo4j.duplicates.auto.merging import choose_merges
from reldc_neo4j.duplicates.auto.model import RuleWeights
from reldc_neo4j.duplicates.auto.namesakes import Namesakes
from reldc_neo4j.duplicates.auto.pair_graph import index_pairs, likeliest_pairs
from reldc_neo4j.duplicates.auto.pooled import Pooled
from reldc_neo4j.duplicates.auto.rates import estimate_rates
from reldc_neo4j.duplicates.auto.round_evidence import RoundEvidence
from reldc_neo4j.duplicates.auto.rule_data import RuleData
from reldc_neo4j.duplicates.auto.scored_round import ScoredRound
from reldc_neo4j.duplicates.problem import no_pairs

_PAIRS_AT_ONCE = 12_000
_SAMPLED_PAIRS = 30_000
# Over this many nodes, a cluster takes only its likeliest pairs into the next round. It is searched for
# again whenever it or a neighbour grows.
_LARGE, _RESCORED_IF_LARGE, _HOPELESS_IF_LARGE = 100_000, 2, -4.0


class Merges(NamedTuple):
    """In the order of merging. Each side is given by its first place."""

    places: Ints
    log_odds: Floats


# Is shown each round's scores, and the rows of the pairs that merge.
Observer = Callable[[ScoredRound, Ints], None]


class RuleClustering:
    def __init__(
        self,
        data: RuleData,
        pooled: Pooled,
        start: Ints,
        weights: RuleWeights,
        namesakes: Namesakes | None = None,
        pairs: Ints | None = None,
    ) -> None:
        """`start` labels the clusters made by verdicts. `pairs` of places are scored in any case.

        The first round estimates the namesakes if none are given, and what `weights` lack.
        """
        self.data, self.is_large = data, len(data) > _LARGE
        self._networks, self.model, self._correction = weights
        self._first_guess, self._network, self._competition = self._networks
        self.pooled = pooled.merged(start)[0] if (start != pooled.labels).any() else pooled
        self.start = self.pooled.labels
        self.merges = [Merges(no_pairs(), np.zeros(0))]
        self.latest: ScoredRound | None = None
        self._grown = self.with_new_places()
        self._live = no_pairs() if pairs is None else self.start[pairs]
        self._namesakes = namesakes
        self._seen: Ints | None = None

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
        """For each cluster. Two clusters without one were left apart by an earlier run, which knew more."""
        return np.bincount(self.pooled.labels, self.data.earlier_items < 0, self.pooled.records.shape[0]) > 0

    def score(self, all_stand_ins: Ints) -> ScoredRound:
        """Nothing is computed again unless a cluster has grown or a neighbour has merged."""
        moved = np.zeros(len(self._grown), np.bool_)
        changed = (all_stand_ins != (all_stand_ins if self._seen is None else self._seen)).astype(np.float32)
        for channel, items in zip(self.data.channels, self.pooled.items, strict=True):
            if channel.reach in ("neighbours", "two steps"):
                moved |= items @ changed > 0
        if self.latest is None or self._grown.any() or moved.any():
            self.latest, self._seen = None, all_stand_ins.copy()
            state = ClusterState(self.data, self.pooled, self._seen)
            self.latest = self._score(
                state, state.allowed(np.concatenate([self._live, state.find_candidates(self._grown, moved)]))
            )
            self._grown[:] = False
            self._live = self._worth_rescoring(self.latest)
        return self.latest

    def merge(self, floor: float, observe: Observer | None) -> int:
        """Merges pairs of the latest scores whose log-odds exceed the floor. Returns their number."""
        assert self.latest is not None
        scored, state = self.latest, self.latest.state
        graph = scored.graph._replace(log_odds=scored.log_odds)
        is_open = either(self.with_new_places()[scored.pairs])
        rows, hosts = choose_merges(graph, scored.pairs, is_open, state.sizes, state.barriers, floor)
        if observe:
            observe(scored, rows)
        if len(rows):
            self.merges.append(Merges(self.pooled.first_places()[scored.pairs[rows]], scored.sureness(rows)))
            wrong = state.sizes[scored.pairs[rows]].prod(axis=1) * expit(-scored.log_odds[rows])
            self.pooled, numbers = self.pooled.merged(
                hosts, np.asarray(np.bincount(scored.pairs[rows, 0], wrong, len(hosts)), np.float64)
            )
            self._grown, self._live, self.latest = np.bincount(numbers) > 1, numbers[self._live], None
        return len(rows)

    def _worth_rescoring(self, scored: ScoredRound) -> Ints:
        if self.is_large:
            return likeliest_pairs(scored.graph, _RESCORED_IF_LARGE, _HOPELESS_IF_LARGE)
        return scored.pairs[scored.graph.log_odds > HOPELESS]

    def _score(self, state: ClusterState, pairs: Ints) -> ScoredRound:
        count = len(state.sizes)
        rates = self.model.rates if self.model else self._estimate_rates(state, pairs)
        self._namesakes = self._namesakes or state.estimate_namesakes(self._first_guess)
        evidence_of = RoundEvidence(state, self._namesakes, rates, pairs)
        weigh = partial(self._weigh, state, evidence_of, rates)
        weighed = weigh(pairs)
        graph = index_pairs(pairs, weighed[0], count, HOPELESS)
        further = state.allowed(rival_pairs(graph))
        codes = further[:, 0] << 32 | further[:, 1]
        places = np.searchsorted(graph.codes, codes)
        is_new = np.append(graph.codes, -1)[places] != codes
        log_odds, adjustments, clashes = np.insert(weighed, places[is_new], weigh(further[is_new]), axis=1)
        pairs = np.insert(pairs, places[is_new], further[is_new], axis=0)
        graph = index_pairs(pairs, log_odds, count, HOPELESS)
        self.model = self.model or estimate_rule_model(rates, graph, state.sizes, weigh(state.decoys())[0])
        scored = ScoredRound(
            state,
            self.model,
            self._namesakes,
            evidence_of,
            pairs,
            graph,
            log_odds + adjustments,
            clashes,
            self._networks,
            self._correction,
        )

        def correct(rows: Ints) -> None:
            scored.log_odds[rows] += self._competition(scored.competition(pairs[rows], log_odds[rows]))[:, 0]
            if self._correction:
                evidence = scored.evidence(pairs[rows])
                scored.log_odds[rows] += corrected(
                    self._correction, evidence, scored.log_odds[rows], state.sizes[pairs[rows]]
                )

        in_parts(correct, np.flatnonzero(log_odds > HOPELESS))
        return scored

    def _estimate_rates(self, state: ClusterState, pairs: Ints) -> Rates:
        sample = pairs[:: len(pairs) // _SAMPLED_PAIRS + 1]
        return estimate_rates(self._first_guess, state.describe(sample), len(sample))

    def _weigh(self, state: ClusterState, evidence_of: RoundEvidence, rates: Rates, pairs: Ints) -> Floats:
        """Three rows: the log-odds of the evidence, of the adjustments and of the clashes."""
        log_odds = np.zeros((3, len(pairs)))

        def weigh(rows: Ints) -> None:
            some = pairs.take(rows, axis=0)
            evidence = evidence_of(some)
            log_odds[0, rows] = self._network.log_odds(evidence, len(rows))
            log_odds[1, rows] = sum(state.adjustments(some, evidence).values())
            log_odds[2, rows] = clash_log_odds(evidence, rates, len(rows))

        in_parts(weigh, np.arange(len(pairs)))
        return log_odds


def in_parts(work: Callable[[Ints], None], rows: Ints) -> None:
    parts = np.split(rows, range(_PAIRS_AT_ONCE, len(rows), _PAIRS_AT_ONCE)) if len(rows) else []
    list(in_threads(work, parts) if len(parts) > 1 else map(work, parts))
