"""The scores of one round, and the evidence behind them."""

from dataclasses import dataclass

import numpy as np

from reldc_neo4j.compute.arrays import Float32s, Floats, Ints
from reldc_neo4j.duplicates.auto.clashes import CLASH, clash_log_odds, less_sure
from reldc_neo4j.duplicates.auto.clusters import ClusterState
from reldc_neo4j.duplicates.auto.competition import OTHER_CANDIDATES, competition_features
from reldc_neo4j.duplicates.auto.correction import TAUGHT, corrected
from reldc_neo4j.duplicates.auto.estimates import RuleModel
from reldc_neo4j.duplicates.auto.evidence import Evidence
from reldc_neo4j.duplicates.auto.features.competition import HOPELESS
from reldc_neo4j.duplicates.auto.model import Correction, Networks
from reldc_neo4j.duplicates.auto.namesakes import Namesakes
from reldc_neo4j.duplicates.auto.pair_graph import PairGraph
from reldc_neo4j.duplicates.auto.round_evidence import RoundEvidence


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
    networks: Networks
    correction: Correction | None

    def competition(self, pairs: Ints, log_odds: Floats) -> Float32s:
        return competition_features(self.graph, pairs, log_odds, self.state, self.model)

    def sureness(self, rows: Ints) -> Floats:
        """The log-odds that a merge of these pairs is reported with."""
        return self.log_odds[rows] + less_sure(self.log_odds[rows], self.clashes[rows], self.correction)

    def weigh(self, pairs: Ints) -> tuple[list[Evidence], Floats]:
        """Of any pairs of clusters: the evidence, and the log-odds without what verdicts taught."""
        evidence = self.evidence(pairs)
        log_odds = self.networks.evidence.log_odds(evidence, len(pairs))
        return evidence, log_odds + _total(self._further(pairs, evidence, log_odds))

    def pieces(self, pairs: Ints) -> tuple[list[str], Floats]:
        """Their names, and [pair, piece] what each adds to the log-odds; NaN where it says nothing."""
        evidence = self.evidence(pairs)
        baseline, contributions = self.networks.evidence.contributions(evidence, len(pairs))
        log_odds, added = contributions.sum(axis=1) + baseline, np.full(contributions.shape, np.nan)
        for column, one in enumerate(evidence):
            added[one.rows, column] = contributions[one.rows, column]
        added[:, 0] = contributions[:, 0] + baseline
        further = self._further(pairs, evidence, log_odds)
        if self.correction:
            taught = corrected(self.correction, evidence, log_odds + _total(further), self.state.sizes[pairs])
            further[TAUGHT] = np.where(log_odds > HOPELESS, taught, np.nan)
        clashes = clash_log_odds(evidence, self.model.rates, len(pairs))
        further[CLASH] = _if_against(less_sure(log_odds + _total(further), clashes, self.correction))
        return [*(one.name for one in evidence), *further], np.column_stack([added, *further.values()])

    def _further(self, pairs: Ints, evidence: list[Evidence], log_odds: Floats) -> dict[str, Floats]:
        """By name, what is added to the `log_odds` of the evidence."""
        by_rivals = self.networks.competition(self.competition(pairs, log_odds))[:, 0]
        return {OTHER_CANDIDATES: np.where(log_odds > HOPELESS, by_rivals, np.nan)} | {
            name: _if_against(own) for name, own in self.state.adjustments(pairs, evidence).items()
        }


def _if_against(log_odds: Floats) -> Floats:
    return np.where(log_odds < 0, log_odds, np.nan)


def _total(pieces: dict[str, Floats]) -> Floats:
    return np.asarray(np.nansum(list(pieces.values()), axis=0), np.float64)
