"""Looks for one cluster's name in another cluster's description, email or web address."""

import numpy as np
from scipy import sparse

from reldc_neo4j.compute.arrays import Ints
from reldc_neo4j.compute.sparse import (
    LARGEST,
    PRODUCT,
    Matrix,
    as_rows,
    binary,
    column_counts,
    overlaps,
    unit_rows,
)
from reldc_neo4j.duplicates.auto.evidence import Evidence, say_of
from reldc_neo4j.duplicates.auto.features.mentions import MENTION, MentionPairs
from reldc_neo4j.duplicates.auto.value_measures import ValueMeasurer
from reldc_neo4j.engine.statistics import Statistics

_ADDRESS_KINDS = ("email", "url")
_PROSE = 5  # words in a usual value
_TRACE = 0.25  # of a name


def may_mention_names(measurer: ValueMeasurer) -> bool:
    kind = measurer.field.kind
    return kind in _ADDRESS_KINDS or (kind == "text" and measurer.usual_word_count >= _PROSE)


class MentionComparison:
    def __init__(
        self, names: Matrix, measurer: ValueMeasurer, counts: Matrix, statistics: Statistics
    ) -> None:
        """`names` is [cluster, token], and `counts` is [cluster, value] of the measurer's field."""
        field = measurer.field
        self._name = f"the name in the other's {field.name}"
        self._is_address = field.kind in _ADDRESS_KINDS
        self._count = names.shape[0]
        # An address runs words together, so it is searched by trigrams too.
        tokens = measurer.tokens if self._is_address else measurer.words
        stated = binary(Matrix(counts @ tokens))
        weights = unit_rows(Matrix(names[:, : tokens.shape[1]]))
        self._rows = as_rows(Matrix(sparse.vstack([weights.multiply(weights), stated], format="csr")))
        space = "tokens" if self._is_address else "words"
        holders = statistics.counts(f"{field.name}: clusters that state", space, column_counts(stated))
        clusters = statistics.total("clusters", self._count)
        self._rarities = np.log((clusters + 3) / np.maximum(holders, 1)).astype(np.float32)

    def describe(self, pairs: Ints) -> Evidence:
        value_rows = np.array([0, self._count])
        sides = [overlaps(self._rows, own + value_rows, self._rarities) for own in (pairs, pairs[:, ::-1])]
        found = np.stack(sides, axis=1)
        best = np.minimum(np.maximum(*found[:, :, PRODUCT].T), 1)
        rows = np.flatnonzero(best > _TRACE)
        mentions = MentionPairs(found[rows, :, PRODUCT], found[rows, :, LARGEST])
        features = MENTION.table(len(rows), mentions, self._is_address)
        support = (best[rows] - _TRACE) / (1 - _TRACE)
        return Evidence(self._name, MENTION.name, rows, best[rows], features, say_of(support, 0))
