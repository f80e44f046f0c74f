"""The evidence between pairs of one round's clusters, as the network takes it."""

from dataclasses import replace

import numpy as np

from reldc_neo4j.compute.arrays import Ints
from reldc_neo4j.compute.keys import KeyIndex
from reldc_neo4j.duplicates.auto.clusters import ClusterState
from reldc_neo4j.duplicates.auto.estimates import Rates
from reldc_neo4j.duplicates.auto.evidence import Evidence
from reldc_neo4j.duplicates.auto.namesakes import Namesakes
from reldc_neo4j.duplicates.auto.pair_graph import pair_codes
from reldc_neo4j.duplicates.auto.rates import with_rates

_MOST_KEPT = 1000  # pairs


class RoundEvidence:
    """Describes pairs, and caches the `candidates` if they are few: one pair costs as much as a hundred."""

    def __init__(self, state: ClusterState, namesakes: Namesakes, rates: Rates, candidates: Ints) -> None:
        self._state = state
        self._namesakes = namesakes
        self._rates = rates
        kept = candidates if len(candidates) <= _MOST_KEPT else candidates[:0]
        self._index = KeyIndex.of(pair_codes(kept))
        self._kept = self._describe(kept) if len(kept) else []

    def __call__(self, pairs: Ints) -> list[Evidence]:
        if self._kept and ((places := self._index.find(pair_codes(pairs))) >= 0).all():
            return [_taken(piece, places) for piece in self._kept]
        return self._describe(pairs)

    def _describe(self, pairs: Ints) -> list[Evidence]:
        return with_rates(self._state.describe(pairs, self._namesakes), self._rates, len(pairs))


def _taken(evidence: Evidence, places: Ints) -> Evidence:
    """The evidence on only those of the described pairs that stand at these places."""
    earlier_rows = KeyIndex.of(evidence.rows).find(places)
    rows = np.flatnonzero(earlier_rows >= 0)
    taken = earlier_rows[rows]
    levels = evidence.levels
    usualness = evidence.usualness
    return replace(
        evidence,
        rows=rows,
        agreement=evidence.agreement[taken],
        # Laid out as by `FeatureFamily.table`, so that the network adds up in the same order.
        features=evidence.features.T.take(taken, axis=1).T,
        levels=None if levels is None else levels[taken],
        usualness=usualness[taken] if isinstance(usualness, np.ndarray) else usualness,
        conflicts=None if evidence.conflicts is None else evidence.conflicts[taken],
    )
