"""Surveys each cluster's other candidates, for the features that correct a pair's log-odds."""

import numpy as np

from reldc_neo4j.compute.arrays import Float32s, Floats, Ints
from reldc_neo4j.compute.kernels import kernel
from reldc_neo4j.duplicates.auto.barriers import Barriers, are_parted
from reldc_neo4j.duplicates.auto.clusters import ClusterState
from reldc_neo4j.duplicates.auto.estimates import RuleModel
from reldc_neo4j.duplicates.auto.features.competition import COMPETITION, HOPELESS, ContestedPairs
from reldc_neo4j.duplicates.auto.pair_graph import PairGraph, odds_between

OTHER_CANDIDATES = "their other candidates, and how common duplicates are"
_MOST_RIVALS = 6
_SUREST = 10  # higher log-odds are clipped to this
_UNLIKE_BELOW = -1  # log-odds
# The columns of a survey, as `ContestedPairs` explains them.
_EXCLUDED, _RIVALRY, _UNLIKE, _SUPPORT, _BEST = range(5)


def rival_pairs(graph: PairGraph) -> Ints:
    """The pairs among each cluster's three likeliest candidates, whose scores tell rivals from support."""
    pairs = []
    for first, second in ((0, 1), (0, 2), (1, 2)):
        starts = graph.starts[:-1][np.diff(graph.starts) > second]
        starts = starts[graph.other_odds[starts + second] > HOPELESS / 3]
        pairs.append(np.column_stack([graph.others[starts + first], graph.others[starts + second]]))
    return np.concatenate(pairs)


def competition_features(
    graph: PairGraph, pairs: Ints, log_odds: Floats, state: ClusterState, model: RuleModel
) -> Float32s:
    survey = np.full((len(pairs), 2, 5), HOPELESS, np.float32)
    _survey_rivals(graph, state.barriers, np.ascontiguousarray(pairs), survey)
    survey = np.minimum(survey, _SUREST)
    contested = ContestedPairs(
        log_odds=np.minimum(log_odds, _SUREST),
        excluded_rival=survey[:, :, _EXCLUDED],
        unlike_rival=survey[:, :, _UNLIKE],
        best_other=survey[:, :, _BEST],
        rivalry=survey[:, :, _RIVALRY],
        support=survey[:, :, _SUPPORT],
        is_exclusive=state.is_exclusive[pairs],
        sizes=state.sizes[pairs],
        doubts=state.doubts[pairs],
    )
    return COMPETITION.table(len(pairs), contested, model)


@kernel
def _survey_rivals(graph: PairGraph, barriers: Barriers, pairs: Ints, survey: Float32s) -> None:
    for pair in range(len(pairs)):
        for side in range(2):
            cluster = pairs[pair, side]
            partner = pairs[pair, 1 - side]
            row = survey[pair, side]
            first = graph.starts[cluster]
            for entry in range(first, min(graph.starts[cluster + 1], first + _MOST_RIVALS)):
                third = graph.others[entry]
                odds = graph.other_odds[entry]
                if third == partner:
                    continue
                row[_BEST] = max(row[_BEST], odds)
                if are_parted(barriers, third, partner):
                    row[_EXCLUDED] = max(row[_EXCLUDED], odds)
                    continue
                with_partner = odds_between(graph, third, partner)
                if np.isnan(with_partner):  # that pair has no score
                    continue
                row[_SUPPORT] = max(row[_SUPPORT], min(odds, with_partner))
                row[_RIVALRY] = max(row[_RIVALRY], min(odds, -with_partner))
                if with_partner < _UNLIKE_BELOW:
                    row[_UNLIKE] = max(row[_UNLIKE], odds)
