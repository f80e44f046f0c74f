"""The scores of one round, and the evidence behind them."""

from dataclasses import dataclass

import numpy as np

from reldc_neo4j.compute.arrays import Float32s, Floats, Ints
from reldc_neo4j.duplicates.auto.clusters import ClusterState
from reldc_neo4j.duplicates.auto.competition import COMPETITION, HOPELESS, competition_features
from reldc_neo4j.duplicates.auto.correction import TAUGHT, corrected
from reldc_neo4j.duplicates.auto.features import Evidence
from reldc_neo4j.duplicates.auto.model import Correction, Networks, RuleModel
from reldc_neo4j.duplicates.auto.namesakes import Namesakes
from reldc_neo4j.duplicates.auto.pair_graph import PairGraph
from reldc_neo4j.duplicates.auto.rates import with_rates


@dataclass(frozen=True, eq=False)
class ScoredRound:
    """One round's clusters and candidate pairs, before its merges."""

    state: ClusterState
    model: RuleModel
    namesakes: Namesakes
    pairs: Ints  # ascending
    graph: PairGraph  # with the log-odds of the evidence alone
    log_odds: Floats  # corrected for competition
    networks: Networks
    correction: Correction | None

    def evidence(self, pairs: Ints) -> list[Evidence]:
        return with_rates(self.state.describe(pairs, self.namesakes), self.model.rates, len(pairs))

    def competition(self, pairs: Ints, log_odds: Floats) -> Float32s:
        return competition_features(self.graph, pairs, log_odds, self.state, self.model)

    def weigh(self, pairs: Ints) -> tuple[list[Evidence], Floats]:
        """Of any pairs of clusters: the evidence, and the log-odds without what verdicts taught."""
        evidence = self.evidence(pairs)
        log_odds = self.networks.evidence.log_odds(evidence, len(pairs))
        by_rivals = self.networks.competition(self.competition(pairs, log_odds))[:, 0] * (log_odds > HOPELESS)
        return evidence, log_odds + by_rivals + sum(self.state.adjustments(pairs, evidence).values())

    def pieces(self, pairs: Ints) -> tuple[list[str], Floats]:
        """Their names, and [pair, piece] what each adds to the log-odds; NaN where it says nothing."""
        evidence = self.evidence(pairs)
        baseline, contributions = self.networks.evidence.contributions(evidence, len(pairs))
        log_odds, added = contributions.sum(axis=1) + baseline, np.full(contributions.shape, np.nan)
        for column, one in enumerate(evidence):
            added[one.rows, column] = contributions[one.rows, column]
        added[:, 0] = contributions[:, 0] + baseline
        is_live = np.where(log_odds > HOPELESS, 1, np.nan)
        by_rivals = self.networks.competition(self.competition(pairs, log_odds))[:, 0]
        further: dict[str, np.ndarray] = {COMPETITION: by_rivals * is_live}
        further |= {
            name: np.where(own < 0, own, np.nan)
            for name, own in self.state.adjustments(pairs, evidence).items()
        }
        if self.correction:
            log_odds += np.nansum(list(further.values()), axis=0)
            further[TAUGHT] = (
                corrected(self.correction, evidence, log_odds, self.state.sizes[pairs]) * is_live
            )
        return [*(one.name for one in evidence), *further], np.column_stack([added, *further.values()])
