"""The evidence between pairs of one round's clusters, as the network takes it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from reldc_neo4j.compute.arrays import Ints
from reldc_neo4j.compute.keys import KeyIndex
from reldc_neo4j.duplicates.auto import relations
from reldc_neo4j.duplicates.auto.clusters import ClusterState
from reldc_neo4j.duplicates.auto.estimates import Rates
from reldc_neo4j.duplicates.auto.evidence import Evidence
from reldc_neo4j.duplicates.auto.features.context import GRAPH_SETTING, PAIR, UNKNOWN_AGREEMENT, ClusterPairs
from reldc_neo4j.duplicates.auto.features.properties import NAME
from reldc_neo4j.duplicates.auto.features.rates import RATES
from reldc_neo4j.duplicates.auto.namesakes import Namesakes
from reldc_neo4j.duplicates.auto.network import SETTING
from reldc_neo4j.duplicates.auto.rates import WITH_THE_NAME, rate_features

BEFORE_EVIDENCE = "before any evidence"
_MOST_KEPT = 1000  # pairs


def as_inputs(state: ClusterState, pairs: Ints, evidence: Sequence[Evidence], rates: Rates) -> list[Evidence]:
    """Appends to each piece the features of its pair and of its rates, and to the pieces the setting."""
    count = len(pairs)
    name_agreement = np.full(count, UNKNOWN_AGREEMENT, np.float32)
    names_conflict = np.zeros(count, np.bool_)
    if evidence and (name := evidence[0]).family == NAME:
        name_agreement[name.rows] = name.agreement
        names_conflict[name.rows] = np.asarray(name.levels) <= relations.MARKED_APART
    clusters = ClusterPairs(name_agreement, names_conflict, state.sizes[pairs], state.is_exclusive[pairs])
    of_pairs = PAIR.table(count, clusters, state.setting).T

    extended = []
    for piece in evidence:
        own_end = piece.features.shape[1]
        pair_end = own_end + len(PAIR.names)
        features = np.empty((pair_end + len(RATES.names), len(piece.rows)), np.float32)
        features[:own_end] = piece.features.T
        features[own_end:pair_end] = of_pairs if len(piece.rows) == count else of_pairs[:, piece.rows]
        features[pair_end:] = rate_features(piece, rates[piece.name]) if piece.name in rates else 0
        extended.append(replace(piece, features=features.T))
    setting = GRAPH_SETTING.table(count, clusters, state.setting)
    no_say = np.zeros((count, 2), np.float32)
    return [*extended, Evidence(BEFORE_EVIDENCE, SETTING, np.arange(count), no_say[:, 0], setting, no_say)]


def without_the_name(evidence: Sequence[Evidence]) -> list[Evidence]:
    return [piece for piece in evidence if piece.family not in WITH_THE_NAME]


class RoundEvidence:
    """Keeps that of a few `candidates`: one pair takes nearly as long to describe as a hundred."""

    def __init__(self, state: ClusterState, namesakes: Namesakes, rates: Rates, candidates: Ints) -> None:
        self._state, self._namesakes, self._rates = state, namesakes, rates
        kept = candidates if len(candidates) <= _MOST_KEPT else candidates[:0]
        self._index, self._kept = KeyIndex.of(_codes(kept)), self._describe(kept) if len(kept) else []

    def __call__(self, pairs: Ints) -> list[Evidence]:
        if self._kept and ((places := self._index.find(_codes(pairs))) >= 0).all():
            return [_taken(one, places) for one in self._kept]
        return self._describe(pairs)

    def _describe(self, pairs: Ints) -> list[Evidence]:
        return as_inputs(self._state, pairs, self._state.describe(pairs, self._namesakes), self._rates)


def _codes(pairs: Ints) -> Ints:
    return pairs[:, 0] << 32 | pairs[:, 1]


def _taken(evidence: Evidence, places: Ints) -> Evidence:
    """Of the described pairs at these places."""
    found = KeyIndex.of(evidence.rows).find(places)
    rows = np.flatnonzero(found >= 0)
    own = found[rows]
    return replace(
        evidence,
        rows=rows,
        agreement=evidence.agreement[own],
        # Laid out as by `FeatureFamily.table`, so that the network adds up in the same order.
        features=evidence.features.T.take(own, axis=1).T,
        say=evidence.say[own],
        levels=None if evidence.levels is None else evidence.levels[own],
    )
