"""The evidence between pairs of one round's clusters, as the network takes it."""

from dataclasses import replace

import numpy as np

from reldc_neo4j.compute.arrays import Ints
from reldc_neo4j.compute.keys import KeyIndex
from reldc_neo4j.duplicates.auto.clusters import ClusterState
from reldc_neo4j.duplicates.auto.estimates import Rates
from reldc_neo4j.duplicates.auto.evidence import Evidence
from reldc_neo4j.duplicates.auto.namesakes import Namesakes
from reldc_neo4j.duplicates.auto.rates import with_rates

_MOST_KEPT = 1000  # pairs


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
        return with_rates(self._state.describe(pairs, self._namesakes), self._rates, len(pairs))


def _codes(pairs: Ints) -> Ints:
    return pairs[:, 0] << 32 | pairs[:, 1]


def _taken(evidence: Evidence, places: Ints) -> Evidence:
    """Of the described pairs at these places."""
    found = KeyIndex.of(evidence.rows).find(places)
    rows = np.flatnonzero(found >= 0)
    own, levels, usualness = found[rows], evidence.levels, evidence.usualness
    return replace(
        evidence,
        rows=rows,
        agreement=evidence.agreement[own],
        # Laid out as by `FeatureFamily.table`, so that the network adds up in the same order.
        features=evidence.features.T.take(own, axis=1).T,
        levels=None if levels is None else levels[own],
        usualness=usualness[own] if isinstance(usualness, np.ndarray) else usualness,
        conflicts=None if evidence.conflicts is None else evidence.conflicts[own],
    )
