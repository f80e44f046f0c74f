"""The only log-odds of `auto` that are set and not fitted: what the kind itself says of two names.

Relatives share a brand, an address or a price, and no graph shows without labels how often they do. Since a
wrong merge is worse than a missed one, names that contradict each other need more evidence.
"""

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Float32s, Ints
from reldc_neo4j.duplicates.auto.fields import PHRASE_KINDS
from reldc_neo4j.duplicates.auto.value_measures import Measures, ValueMeasurer
from reldc_neo4j.matching.alignment import EQUAL_WORDS, RAREST_UNMATCHED, UNMATCHED
from reldc_neo4j.matching.person import FITS

_CONTRADICTION = -2.5
# A graph of a few nodes shows no rates, so names that fit count by themselves. It halves at this many nodes.
_FIT, _FEW_NODES = 2.0, 30
_LONGEST_NAME = 20  # words


def name_prior(measurer: ValueMeasurer, values: Ints, measures: Measures, is_exclusive: Bools) -> Float32s:
    """For pairs of names. Where `is_exclusive`, competition already parts a node from its relatives."""
    field, words = measurer.field, measures.words
    fits = values[:, 0] == values[:, 1]
    contradicts = np.zeros(len(values), np.bool_)
    if field.kind == "person":
        abbreviated, in_words = (
            measurer.is_abbreviated[values],
            (measurer.word_counts[values] > 1).all(axis=1),
        )
        # Two full names that fit speak for the pair. Two with initials may each stand for another name.
        fits = (measures.by_kind >= FITS) * (
            1 - abbreviated.any(axis=1) - (abbreviated.all(axis=1) & in_words)
        )
        contradicts = (measures.by_kind == 0) & in_words
    elif field.kind in PHRASE_KINDS:
        unmatched, rarest = (words[:, first : first + 2] for first in (UNMATCHED, RAREST_UNMATCHED))
        # One word stands in place of another: North Korea and South Korea.
        contradicts = (unmatched > 0).all(axis=1) & (unmatched == rarest).any(axis=1)
        contradicts &= (words[:, EQUAL_WORDS] > 0) & (measurer.word_counts[values] <= _LONGEST_NAME).all(
            axis=1
        )
    fit = _FIT / (1 + (field.of_place.shape[0] / _FEW_NODES) ** 2)
    return np.asarray(fit * fits + _CONTRADICTION * (contradicts & ~is_exclusive), np.float32)
