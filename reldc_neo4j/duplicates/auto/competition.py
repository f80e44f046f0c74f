"""Corrects a pair's log-odds by each cluster's other candidates, and by how common duplicates are here.

A *rival* of the pair (a, b) is a candidate of a that cannot be b too. "J. Smith" fits John as well as Jane,
so it is unsure of both. A third cluster that fits both a and b supports the pair instead.
"""

import numpy as np

from reldc_neo4j.compute.arrays import Float32s, Floats, Ints, both
from reldc_neo4j.compute.kernels import kernel
from reldc_neo4j.duplicates.auto.barriers import Barriers, are_parted
from reldc_neo4j.duplicates.auto.boundary import boundary_features
from reldc_neo4j.duplicates.auto.clusters import ClusterState
from reldc_neo4j.duplicates.auto.features import feature_table, log_count, low_and_high
from reldc_neo4j.duplicates.auto.model import RuleModel
from reldc_neo4j.duplicates.auto.pair_graph import PairGraph, odds_between

COMPETITION = "their other candidates, and how common duplicates are"
# A pair with lower log-odds is neither corrected, nor a rival, nor scored again unless a cluster changes.
HOPELESS = -6.0
_MOST_RIVALS = 6
_EXCLUDED, _UNLIKE, _UNLIKE_ODDS, _SUPPORT, _BEST = range(5)


def rival_pairs(graph: PairGraph) -> Ints:
    """The pairs among each cluster's three likeliest candidates, whose scores tell rivals from support."""
    found = []
    for first, second in ((0, 1), (0, 2), (1, 2)):
        starts = graph.starts[:-1][np.diff(graph.starts) > second]
        starts = starts[graph.other_odds[starts + second] > HOPELESS / 3]
        found.append(np.column_stack([graph.others[starts + first], graph.others[starts + second]]))
    return np.concatenate(found)


def competition_features(
    graph: PairGraph, pairs: Ints, log_odds: Floats, state: ClusterState, model: RuleModel
) -> Float32s:
    barriers, sizes, is_exclusive = state.barriers, state.sizes, state.is_exclusive
    found = np.full((len(pairs), 2, 5), HOPELESS, np.float32)
    _survey_rivals(graph, barriers, np.ascontiguousarray(pairs), found)
    own = np.minimum(log_odds, 10)
    found = np.minimum(found, 10)

    def margins(column: int) -> list[np.ndarray]:
        """How far the pair leads; the most where there is no such other candidate."""
        leads = np.where(
            found[:, :, column] > HOPELESS, np.clip(own[:, None] - found[:, :, column], -6, 6), 6
        )
        return [lead / 4 for lead in low_and_high(*leads.T)]

    return feature_table(
        len(pairs),
        own / 4,
        *margins(_EXCLUDED),
        *margins(_UNLIKE_ODDS),
        *margins(_BEST),
        *(level / 4 for level in low_and_high(*found[:, :, _UNLIKE].T)),
        np.maximum(*found[:, :, _SUPPORT].T) / 4,
        both(is_exclusive[pairs]),
        *(log_count(size - 1, 100) for size in low_and_high(*sizes[pairs].T)),
        # A cluster that grew by doubtful merges must not go on to swallow all that is like it.
        3 * np.sqrt(np.maximum(*state.doubts[pairs].T)),
        *boundary_features(model, own),
    )


@kernel
def _survey_rivals(graph: PairGraph, barriers: Barriers, pairs: Ints, found: Float32s) -> None:
    for pair in range(len(pairs)):
        for end in range(2):
            own, partner, row = pairs[pair, end], pairs[pair, 1 - end], found[pair, end]
            for entry in range(
                graph.starts[own], min(graph.starts[own + 1], graph.starts[own] + _MOST_RIVALS)
            ):
                third, odds = graph.others[entry], graph.other_odds[entry]
                if third == partner:
                    continue
                row[_BEST] = max(row[_BEST], odds)
                if are_parted(barriers, third, partner):
                    row[_EXCLUDED] = max(row[_EXCLUDED], odds)
                    continue
                with_partner = odds_between(graph, third, partner)
                if with_partner == with_partner:
                    row[_SUPPORT] = max(row[_SUPPORT], min(odds, with_partner))
                    row[_UNLIKE] = max(row[_UNLIKE], min(odds, -with_partner))
                    if with_partner < -1:
                        row[_UNLIKE_ODDS] = max(row[_UNLIKE_ODDS], odds)
