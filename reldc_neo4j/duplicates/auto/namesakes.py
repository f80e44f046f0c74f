"""How often an equal name means another entity, in this graph and for each name.

Random pairs of a name's bearers are judged by everything but the name. Rare names show how much the nodes of
one entity have in common. A name whose bearers have far less in common hides several entities.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from reldc_neo4j.compute.arrays import Bools, Float32s, Floats, Ints, distinct_pairs, rows_of
from reldc_neo4j.compute.sparse import Matrix
from reldc_neo4j.duplicates.auto.evidence import Evidence
from reldc_neo4j.duplicates.auto.network import EvidenceNetwork

BEARERS_IN_COMMON = "how much the name's bearers have in common"
_MOST_PAIRS, _MOST_PARTNERS = 60_000, 4
_PRIOR_PAIRS = 4  # a name's own pairs are smoothed by this many average ones
_SUPPORTS, _CLASHES = 0.35, 0.35  # levels of agreement


class Namesakes(NamedTuple):
    """Each has three measures: the guess by all but the name, a shared neighbour, and a clashing property."""

    of_names: Float32s  # [name, measure]
    overall: Floats
    of_rare_names: Floats
    pair_count: int


def pairs_of_bearers(names: Matrix) -> tuple[Ints, Ints]:
    """For each cluster a few random partners with its name, and that name. `names` is [cluster, name]."""
    bearers, rng = Matrix(names.T), np.random.default_rng(0)
    bearers.sort_indices()
    starts = bearers.indptr.astype(np.int64)
    name, counts = rows_of(starts), np.diff(starts)
    entries = np.flatnonzero(counts[name] > 1)
    entries = np.tile(entries, _MOST_PARTNERS)
    entries = entries[rng.random(len(entries)) < _MOST_PAIRS / max(len(entries), 1)]
    own = name[entries]
    partners = starts[own] + (entries - starts[own] + rng.integers(1, counts[own])) % counts[own]
    found = distinct_pairs(np.column_stack([entries, partners]))
    return bearers.indices[found].astype(np.int64), name[found[:, 0]]


def estimate_namesakes(
    network: EvidenceNetwork, evidence: Sequence[Evidence], names: Ints, allowed: Bools, rarities: Floats
) -> Namesakes:
    """`evidence` describes the pairs of bearers, and starts with the name. `rarities` is by name."""
    rest = [one for one in evidence[1:] if one.family in ("property", "embedding", "neighbours")]
    measures = np.zeros((len(names), 3))
    measures[:, 0] = expit(network.log_odds(rest, len(names))) * allowed
    for one in rest:
        if one.family == "neighbours":
            measures[one.rows, 1] = np.maximum(measures[one.rows, 1], one.agreement >= _SUPPORTS)
        else:
            measures[one.rows, 2] += (one.agreement < _CLASHES) / sum(
                own.family != "neighbours" for own in rest
            )
    overall = (measures.sum(axis=0) + 0.5) / (len(names) + 1)
    counts = np.bincount(names, minlength=len(rarities))
    sums = np.column_stack([np.bincount(names, column, len(rarities)) for column in measures.T])
    of_names = (sums + _PRIOR_PAIRS * overall) / (counts + _PRIOR_PAIRS)[:, None]
    seen = np.flatnonzero(counts)
    rare = seen[rarities[seen] >= np.median(rarities[seen])] if len(seen) else seen
    of_rare_names = ((sums[rare] / counts[rare, None]).sum(axis=0) + overall) / (len(rare) + 1)
    return Namesakes(of_names.astype(np.float32), overall, of_rare_names, len(names))
