"""Scores pairs of clusters: first each by its own evidence, then against its competitors."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from reldc_neo4j.compute.arrays import Float32s, Floats, Ints
from reldc_neo4j.compute.threads import in_threads
from reldc_neo4j.duplicates.auto.ceilings import NAMES_DIFFER, score_ceilings
from reldc_neo4j.duplicates.auto.clashes import CLASH, clash_log_odds, less_sure
from reldc_neo4j.duplicates.auto.clusters import ClusterState
from reldc_neo4j.duplicates.auto.competition import OTHER_CANDIDATES, competition_features, rival_pairs
from reldc_neo4j.duplicates.auto.correction import TAUGHT, corrected
from reldc_neo4j.duplicates.auto.estimates import Rates, RuleModel
from reldc_neo4j.duplicates.auto.evidence import Evidence
from reldc_neo4j.duplicates.auto.features.competition import HOPELESS
from reldc_neo4j.duplicates.auto.model import Correction, Networks, RuleWeights
from reldc_neo4j.duplicates.auto.namesakes import Namesakes
from reldc_neo4j.duplicates.auto.network import EvidenceNetwork
from reldc_neo4j.duplicates.auto.pair_graph import PairGraph, index_pairs, pair_codes
from reldc_neo4j.duplicates.auto.round_evidence import RoundEvidence

_PAIRS_AT_ONCE = 12_000


class WeighedPairs(NamedTuple):
    """What each pair's own evidence says, as log-odds."""

    state: ClusterState
    evidence: RoundEvidence
    pairs: Ints  # ascending
    graph: PairGraph  # with the log-odds of the network
    adjustments: Floats
    clashes: Floats
    ceilings: Floats


class CandidateWeigher:
    def __init__(
        self,
        state: ClusterState,
        network: EvidenceNetwork,
        namesakes: Namesakes,
        rates: Rates,
        candidates: Ints,
    ) -> None:
        self._state = state
        self._network = network
        self._rates = rates
        self._candidates = candidates
        self._evidence = RoundEvidence(state, namesakes, rates, candidates)

    def weigh_candidates(self) -> WeighedPairs:
        """Also weighs the pairs among each cluster's best candidates."""
        cluster_count = len(self._state.sizes)
        weighed = self._weigh(self._candidates)
        graph = index_pairs(self._candidates, weighed[0], cluster_count, HOPELESS)

        rivals = self._state.allowed(rival_pairs(graph))
        codes = pair_codes(rivals)
        places = np.searchsorted(graph.codes, codes)
        is_new = np.append(graph.codes, -1)[places] != codes
        pairs = np.insert(self._candidates, places[is_new], rivals[is_new], axis=0)
        weighed = np.insert(weighed, places[is_new], self._weigh(rivals[is_new]), axis=1)

        log_odds, adjustments, clashes, ceilings = weighed
        graph = index_pairs(pairs, log_odds, cluster_count, HOPELESS)
        return WeighedPairs(self._state, self._evidence, pairs, graph, adjustments, clashes, ceilings)

    def log_odds(self, pairs: Ints) -> Floats:
        return np.asarray(self._weigh(pairs)[0])

    def _weigh(self, pairs: Ints) -> Floats:
        """Four rows: the log-odds of the network, of the adjustments and of the clashes, and the ceilings."""
        log_odds = np.zeros((4, len(pairs)))

        def weigh(rows: Ints) -> None:
            batch = pairs.take(rows, axis=0)
            evidence = self._evidence(batch)
            log_odds[0, rows] = self._network.log_odds(evidence, len(rows))
            log_odds[1, rows] = sum(self._state.adjustments(batch, evidence).values())
            log_odds[2, rows] = clash_log_odds(evidence, self._rates, len(rows))
            log_odds[3, rows] = self._state.ceilings(evidence, len(rows))

        in_batches(weigh, np.arange(len(pairs)))
        return log_odds


def score_pairs(
    weighed: WeighedPairs, model: RuleModel, namesakes: Namesakes, weights: RuleWeights
) -> "ScoredRound":
    """Corrects the log-odds by each pair's competitors, and by what verdicts taught."""
    state, evidence, pairs, graph, adjustments, clashes, ceilings = weighed
    log_odds = graph.log_odds + adjustments

    def correct(rows: Ints) -> None:
        batch = pairs[rows]
        competition = competition_features(graph, batch, graph.log_odds[rows], state, model)
        log_odds[rows] += weights.networks.competition(competition)[:, 0]
        log_odds[rows] = np.minimum(log_odds[rows], ceilings[rows])
        if weights.correction:
            log_odds[rows] += corrected(
                weights.correction, evidence(batch), log_odds[rows], state.sizes[batch]
            )

    in_batches(correct, np.flatnonzero(graph.log_odds > HOPELESS))
    return ScoredRound(
        state=state,
        model=model,
        namesakes=namesakes,
        evidence=evidence,
        pairs=pairs,
        graph=graph,
        log_odds=log_odds,
        clashes=clashes,
        ceilings=ceilings,
        networks=weights.networks,
        correction=weights.correction,
    )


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
    log_odds: Floats  # with the adjustments, the competition and what verdicts taught
    clashes: Floats
    ceilings: Floats
    networks: Networks
    correction: Correction | None

    def competition(self, pairs: Ints, log_odds: Floats) -> Float32s:
        return competition_features(self.graph, pairs, log_odds, self.state, self.model)

    def sureness(self, rows: Ints) -> Floats:
        """The log-odds that a merge of these pairs is reported with."""
        log_odds = self.log_odds[rows]
        log_odds = log_odds + less_sure(log_odds, self.clashes[rows], self.correction)
        return np.minimum(log_odds, score_ceilings(self.ceilings[rows]))

    def weigh(self, pairs: Ints) -> tuple[list[Evidence], Floats]:
        """Of any pairs of clusters: the evidence, and the log-odds without what verdicts taught."""
        evidence = self.evidence(pairs)
        log_odds = self.networks.evidence.log_odds(evidence, len(pairs))
        return evidence, log_odds + _total(self._further_pieces(pairs, evidence, log_odds))

    def pieces(self, pairs: Ints) -> tuple[list[str], Floats]:
        """The names of the pieces, and [pair, piece] what each adds to the log-odds; NaN for nothing."""
        evidence = self.evidence(pairs)
        baseline, contributions = self.networks.evidence.contributions(evidence, len(pairs))
        log_odds = contributions.sum(axis=1) + baseline
        added = np.full(contributions.shape, np.nan)
        for column, piece in enumerate(evidence):
            added[piece.rows, column] = contributions[piece.rows, column]
        added[:, 0] = contributions[:, 0] + baseline
        further = self._further_pieces(pairs, evidence, log_odds)
        if self.correction:
            taught = corrected(self.correction, evidence, log_odds + _total(further), self.state.sizes[pairs])
            further[TAUGHT] = np.where(log_odds > HOPELESS, taught, np.nan)
        clashes = clash_log_odds(evidence, self.model.rates, len(pairs))
        further[CLASH] = _if_against(less_sure(log_odds + _total(further), clashes, self.correction))
        unsure = score_ceilings(self.state.ceilings(evidence, len(pairs))) - log_odds - _total(further)
        further[NAMES_DIFFER] = _if_against(np.nan_to_num(further[NAMES_DIFFER]) + np.minimum(unsure, 0))
        return [*(piece.name for piece in evidence), *further], np.column_stack([added, *further.values()])

    def _further_pieces(self, pairs: Ints, evidence: list[Evidence], log_odds: Floats) -> dict[str, Floats]:
        """By name, what is added to the `log_odds` of the evidence."""
        by_rivals = self.networks.competition(self.competition(pairs, log_odds))[:, 0]
        added = {OTHER_CANDIDATES: np.where(log_odds > HOPELESS, by_rivals, np.nan)}
        added |= {
            name: _if_against(adjustment)
            for name, adjustment in self.state.adjustments(pairs, evidence).items()
        }
        ceilings = self.state.ceilings(evidence, len(pairs))
        return added | {NAMES_DIFFER: _if_against(ceilings - log_odds - _total(added))}


def _if_against(log_odds: Floats) -> Floats:
    """NaN in place of log-odds that do not speak against the pair."""
    return np.where(log_odds < 0, log_odds, np.nan)


def _total(pieces: dict[str, Floats]) -> Floats:
    return np.asarray(np.nansum(list(pieces.values()), axis=0), np.float64)
