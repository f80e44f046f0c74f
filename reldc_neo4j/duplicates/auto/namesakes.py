"""How often an equal name means another entity, in this graph and for each name.

Random pairs of a name's bearers are judged by everything but the name. Rare names show how much the nodes of
one entity have in common. A name whose bearers have far less in common hides several entities.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from reldc_neo4j.compute.arrays import Bools, Float32s, Floats, Ints, distinct_pairs, rows_of
from reldc_neo4j.compute.sparse import Matrix, column_counts
from reldc_neo4j.duplicates.auto.evidence import Evidence
from reldc_neo4j.duplicates.auto.network import EvidenceNetwork
from reldc_neo4j.duplicates.auto.relations import ALIKE
from reldc_neo4j.engine.sampling import pair_keys, random_partners, sample_by_key

BEARERS_IN_COMMON = "how much the name's bearers have in common"
_MOST_PAIRS = 60_000
_MOST_DRAWS = 4  # of a partner for each bearer
_PRIOR_PAIRS = 4  # a name's own pairs are smoothed by this many average ones


class Namesakes(NamedTuple):
    """What the bearers of a name have in common, in three measures.

    These are the probability by all evidence but the name, the share of pairs with a neighbour in common, and
    the share of properties that clash.
    """

    of_names: Float32s  # [name, measure]
    overall: Floats
    of_rare_names: Floats
    pair_count: int


def pairs_of_bearers(names: Matrix, cluster_keys: Ints) -> tuple[Ints, Ints]:
    """For each cluster a few random partners with its name, and that name. `names` is [cluster, name]."""
    is_shared = column_counts(names)[names.indices] > 1
    bearers = rows_of(names.indptr.astype(np.int64))[is_shared]
    borne = names.indices[is_shared].astype(np.int64)
    keys = cluster_keys[bearers]
    draws = range(min(_MOST_PAIRS // max(len(keys), 1) + 1, _MOST_DRAWS))
    pairs = distinct_pairs(np.concatenate([random_partners(keys, borne, draw) for draw in draws]))
    pairs = pairs[sample_by_key(pair_keys(keys, pairs), _MOST_PAIRS)]
    return bearers[pairs], borne[pairs[:, 0]]


def estimate_namesakes(
    network: EvidenceNetwork, evidence: Sequence[Evidence], names: Ints, allowed: Bools, rarities: Floats
) -> Namesakes:
    """`evidence` describes the pairs of bearers, and starts with the name. `rarities` is by name."""
    measures = _beside_the_name(network, evidence[1:], allowed)
    overall = (measures.sum(axis=0) + 0.5) / (len(names) + 1)
    counts = np.bincount(names, minlength=len(rarities))
    sums = np.column_stack([np.bincount(names, column, len(rarities)) for column in measures.T])
    of_names = (sums + _PRIOR_PAIRS * overall) / (counts + _PRIOR_PAIRS)[:, None]

    seen = np.flatnonzero(counts)
    rare = seen[rarities[seen] >= np.median(rarities[seen])] if len(seen) else seen
    of_rare_names = ((sums[rare] / counts[rare, None]).sum(axis=0) + overall) / (len(rare) + 1)
    return Namesakes(of_names.astype(np.float32), overall, of_rare_names, len(names))


def _beside_the_name(network: EvidenceNetwork, evidence: Sequence[Evidence], allowed: Bools) -> Floats:
    """[pair, measure]. The whole record is left out too, since it holds the name."""
    used = [piece for piece in evidence if piece.family in ("property", "embedding", "neighbours")]
    likeness = expit(network.log_odds(used, len(allowed))) * allowed
    shares_a_neighbour = np.zeros(len(allowed), np.bool_)
    clashes = np.zeros(len(allowed))
    properties = sum(piece.family != "neighbours" for piece in used)
    for piece in used:
        if piece.family == "neighbours":
            shares_a_neighbour[piece.rows] |= piece.agreement >= ALIKE
        else:
            clashes[piece.rows] += (piece.agreement < ALIKE) / properties
    return np.column_stack([likeness, shares_a_neighbour, clashes])
