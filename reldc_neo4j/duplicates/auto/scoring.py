"""Scores pairs of clusters: first each by its own evidence, then against its competitors."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from reldc_neo4j.compute.arrays import Float32s, Floats, Ints
from reldc_neo4j.compute.threads import in_threads
from reldc_neo4j.duplicates.auto.clusters import ClusterState
from reldc_neo4j.duplicates.auto.competition import (
    OTHER_CANDIDATES,
    SUREST,
    competition_features,
    rival_pairs,
)
from reldc_neo4j.duplicates.auto.correction import TAUGHT, corrected, taught_by_evidence
from reldc_neo4j.duplicates.auto.estimates import Rates, RuleModel
from reldc_neo4j.duplicates.auto.evidence import Evidence
from reldc_neo4j.duplicates.auto.features.competition import HOPELESS
from reldc_neo4j.duplicates.auto.model import RuleWeights
from reldc_neo4j.duplicates.auto.namesakes import Namesakes
from reldc_neo4j.duplicates.auto.pair_graph import PairGraph, index_pairs
from reldc_neo4j.duplicates.auto.rates import clash_log_odds
from reldc_neo4j.duplicates.auto.round_evidence import RoundEvidence

_PAIRS_AT_ONCE = 12_000


class WeighedPairs(NamedTuple):
    """What each pair's own evidence says, as log-odds."""

    state: ClusterState
    evidence: RoundEvidence
    pairs: Ints  # ascending
    graph: PairGraph  # with the log-odds of the network
    clashes: Floats
    taught: Floats  # what verdicts taught of the evidence


class CandidateWeigher:
    def __init__(
        self,
        state: ClusterState,
        weights: RuleWeights,
        namesakes: Namesakes,
        rates: Rates,
        candidates: Ints,
    ) -> None:
        self._state = state
        self._weights = weights
        self._rates = rates
        self._candidates = candidates
        self._evidence = RoundEvidence(state, namesakes, rates, candidates)

    def weigh_candidates(self) -> WeighedPairs:
        """Also weighs the pairs among each cluster's best candidates."""
        cluster_count = len(self._state.sizes)
        weighed = self._weigh(self._candidates)
        graph = index_pairs(self._candidates, weighed[0], cluster_count, HOPELESS)

        rivals = self._state.allowed(rival_pairs(graph))
        codes = rivals[:, 0] << 32 | rivals[:, 1]
        places = np.searchsorted(graph.codes, codes)
        is_new = np.append(graph.codes, -1)[places] != codes
        pairs = np.insert(self._candidates, places[is_new], rivals[is_new], axis=0)
        weighed = np.insert(weighed, places[is_new], self._weigh(rivals[is_new]), axis=1)

        log_odds, clashes, taught = weighed
        graph = index_pairs(pairs, log_odds, cluster_count, HOPELESS)
        return WeighedPairs(self._state, self._evidence, pairs, graph, clashes, taught)

    def log_odds(self, pairs: Ints) -> Floats:
        return np.asarray(self._weigh(pairs)[0])

    def _weigh(self, pairs: Ints) -> Floats:
        """Three rows: the log-odds of the network, of the clashes, and those that verdicts taught."""
        log_odds = np.zeros((3, len(pairs)))

        def weigh(rows: Ints) -> None:
            batch = pairs.take(rows, axis=0)
            evidence = self._evidence(batch)
            log_odds[0, rows] = self._weights.networks.evidence.log_odds(evidence, len(rows))
            log_odds[1, rows] = clash_log_odds(evidence, self._rates, len(rows))
            if correction := self._weights.correction:
                log_odds[2, rows] = taught_by_evidence(correction, evidence, len(rows))

        in_batches(weigh, np.arange(len(pairs)))
        return log_odds


def score_pairs(
    weighed: WeighedPairs, model: RuleModel, namesakes: Namesakes, weights: RuleWeights
) -> "ScoredRound":
    """Corrects the log-odds by each pair's competitors, and by what verdicts taught."""
    state, evidence, pairs, graph, clashes, taught = weighed
    log_odds = graph.log_odds.copy()
    scored = ScoredRound(state, model, namesakes, evidence, pairs, graph, log_odds, clashes, weights)

    def correct(rows: Ints) -> None:
        batch = pairs[rows]
        log_odds[rows] += scored.by_competitors(batch, graph.log_odds[rows], clashes[rows])
        if weights.correction:
            log_odds[rows] += corrected(weights.correction, taught[rows], log_odds[rows], state.sizes[batch])

    in_batches(correct, np.flatnonzero(graph.log_odds > HOPELESS))
    return scored


def in_batches(work: Callable[[Ints], None], rows: Ints) -> None:
    batches = np.split(rows, range(_PAIRS_AT_ONCE, len(rows), _PAIRS_AT_ONCE)) if len(rows) else []
    list(in_threads(work, batches) if len(batches) > 1 else map(work, batches))


@dataclass(frozen=True, eq=False)
class ScoredRound:
    """One round's clusters and candidate pairs, before its merges."""

    state: ClusterState
    model: RuleModel
    namesakes: Namesakes
    evidence: RoundEvidence
    pairs: Ints  # ascending
    graph: PairGraph  # with the log-odds of the evidence alone
    log_odds: Floats  # with the competition and what verdicts taught
    clashes: Floats
    weights: RuleWeights

    def competition(self, pairs: Ints, log_odds: Floats, clashes: Floats) -> Float32s:
        return competition_features(self.graph, pairs, log_odds, clashes, self.state, self.model)

    def by_competitors(self, pairs: Ints, log_odds: Floats, clashes: Floats) -> Floats:
        """What is added to the `log_odds` of the pairs' own evidence. The network gives the sum."""
        contested = self.weights.networks.competition(self.competition(pairs, log_odds, clashes))[:, 0]
        return np.where(log_odds > HOPELESS, contested - np.minimum(log_odds, SUREST), 0)

    def weigh(self, pairs: Ints) -> tuple[list[Evidence], Floats]:
        """Of any pairs of clusters: the evidence, and the log-odds without what verdicts taught."""
        evidence = self.evidence(pairs)
        log_odds = self.weights.networks.evidence.log_odds(evidence, len(pairs))
        clashes = clash_log_odds(evidence, self.model.rates, len(pairs))
        return evidence, log_odds + self.by_competitors(pairs, log_odds, clashes)

    def pieces(self, pairs: Ints) -> tuple[list[str], Floats]:
        """Their names, and [pair, piece] what each adds to the log-odds; NaN where it says nothing."""
        evidence = self.evidence(pairs)
        contributions = self.weights.networks.evidence.contributions(evidence, len(pairs))
        added = {}
        for column, piece in enumerate(evidence):
            added[piece.name] = np.full(len(pairs), np.nan)
            added[piece.name][piece.rows] = contributions[piece.rows, column]

        log_odds = contributions.sum(axis=1)
        is_live = log_odds > HOPELESS
        by_competitors = self.by_competitors(
            pairs, log_odds, clash_log_odds(evidence, self.model.rates, len(pairs))
        )
        added[OTHER_CANDIDATES] = np.where(is_live, by_competitors, np.nan)
        if correction := self.weights.correction:
            by_evidence = taught_by_evidence(correction, evidence, len(pairs))
            taught = corrected(correction, by_evidence, log_odds + by_competitors, self.state.sizes[pairs])
            added[TAUGHT] = np.where(is_live, taught, np.nan)
        return list(added), np.column_stack(list(added.values()))
