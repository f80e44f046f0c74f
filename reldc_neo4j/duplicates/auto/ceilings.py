"""Limits a pair's log-odds by its names, whatever else the two share.

Colleagues share a mailbox and a phone, firms share an address, and a thing shares most of its words and
neighbours with its opposite. Only the names tell these from duplicates. Verdicts can still join them.
"""

from collections.abc import Sequence

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Floats
from reldc_neo4j.duplicates.auto import relations
from reldc_neo4j.duplicates.auto.evidence import Evidence
from reldc_neo4j.duplicates.auto.fields import Field

NAMES_DIFFER = "what the difference of the names allows"
_APART = -1.0  # log-odds: a doubtful pair
# An unsure pair may merge, once the surest have. That merge gets a lower score, and makes no core.
_UNSURE_WHILE_MERGING = 3.4  # between the first two merge thresholds in `solve`
_UNSURE_AS_REPORTED = 2.5
_AGREES = 0.9  # the agreement from which two contact details count as the same
_CONTACTS = ("email", "phone", "address")


def name_ceilings(fields: Sequence[Field], evidence: Sequence[Evidence], count: int) -> Floats:
    """Each pair's highest log-odds while merging; mostly infinite. The name comes first in both lists."""
    name = evidence[0]
    assert name.levels is not None and name.conflicts is not None
    are_unlike = name.levels <= relations.FAINTLY_ALIKE
    is_unsure = are_unlike | (name.levels == relations.MARKED_APART)
    is_apart = name.conflicts > 0
    if fields[0].kind == "person":
        is_unsure |= name.levels == relations.WORD_REPLACED
        is_apart |= are_unlike & _share_a_contact(fields, evidence, count)[name.rows]
    ceilings = np.full(count, np.inf)
    ceilings[name.rows[is_unsure]] = _UNSURE_WHILE_MERGING
    ceilings[name.rows[is_apart]] = _APART
    return ceilings


def score_ceilings(ceilings: Floats) -> Floats:
    """The highest log-odds that a merge may be reported with, given its `name_ceilings`."""
    return np.where(ceilings == _UNSURE_WHILE_MERGING, _UNSURE_AS_REPORTED, np.inf)


def _share_a_contact(fields: Sequence[Field], evidence: Sequence[Evidence], count: int) -> Bools:
    contacts = {field.name for field in fields if field.kind in _CONTACTS}
    shared = np.zeros(count, np.bool_)
    for piece in evidence:
        if piece.name in contacts:
            shared[piece.rows[piece.agreement >= _AGREES]] = True
    return shared
