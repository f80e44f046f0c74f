"""How two values differ. A slip is not another value, and each graph has its own rate of either."""

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Float32s, Ints, both, either
from reldc_neo4j.matching import alignment
from reldc_neo4j.matching.alignment import both_sides

# Roughly from the least alike to the most. They are the levels of a property's rates.
(
    UNRELATED,
    FAINTLY_ALIKE,
    MARKED_APART,  # by another number, title, generation or middle initial
    WORD_REPLACED,  # one word is another; also two given names with one family name
    REWORDED,  # also two family names with one given name
    CLOSELY_REWORDED,
    NUMBER_ADDED,
    EXTENDED,
    SLIGHTLY_EXTENDED,
    SLIP,
    SHORTENED,  # or in another order, or otherwise written
    EQUAL,
) = range(12)
NAMES = (
    "unrelated",
    "faintly alike",
    "marked apart",
    "word replaced",
    "reworded",
    "closely reworded",
    "number added",
    "extended",
    "slightly extended",
    "slip",
    "shortened",
    "equal",
)
ALIKE = 0.35  # the agreement from which two values have more than a trace in common


def relation_of_names(
    words: Float32s, agreement: Float32s, is_marked_apart: Bools, has_other_family: Bools
) -> Ints:
    """For unequal values made of words, the first relation that holds. `words` is their alignment."""
    unmatched, numbers = (
        both_sides(words, at) for at in (alignment.UNMATCHED_COUNT, alignment.UNMATCHED_NUMBERS)
    )
    on_both = both(unmatched)
    on_either = either(unmatched)
    # One word apart, however little else there is: Fund II and Fund III.
    is_replaced = on_both & (words[:, alignment.EQUAL_COUNT] > 0) & (unmatched.sum(axis=1) <= 3)
    other_numbers = both(numbers) | (~on_either & (words[:, alignment.NUMBERS_REORDERED] > 0))
    conditions = {
        MARKED_APART: is_marked_apart | (other_numbers & (is_replaced | (agreement >= ALIKE))),
        WORD_REPLACED: is_replaced & ~has_other_family,
        UNRELATED: on_both & ~is_replaced & (agreement < 0.15),
        FAINTLY_ALIKE: on_both & ~is_replaced & (agreement < ALIKE),
        REWORDED: on_both & (is_replaced | (agreement < 0.55)),
        CLOSELY_REWORDED: on_both,
        NUMBER_ADDED: either(numbers),
        EXTENDED: on_either & (agreement < 0.75),
        SLIGHTLY_EXTENDED: on_either,
        SLIP: words[:, alignment.TYPOS] > 0,
    }
    return np.select(list(conditions.values()), list(conditions), SHORTENED)


def relation_of_codes(agreement: Float32s, by_kind: Float32s, is_slip: Bools) -> Ints:
    """For unequal codes, numbers, dates and the like, the first relation that holds."""
    conditions = {
        SHORTENED: by_kind >= 0.85,
        SLIGHTLY_EXTENDED: by_kind >= 0.7,
        SLIP: is_slip,
        EXTENDED: by_kind >= 0.55,
        CLOSELY_REWORDED: agreement >= 0.45,
        REWORDED: agreement >= 0.3,
        FAINTLY_ALIKE: agreement >= 0.2,
    }
    return np.select(list(conditions.values()), list(conditions), UNRELATED)
