"""Doubts a merge of two people whose names differ, where only their surroundings speak for it.

Colleagues and compatriots share their neighbours, so a given name in common must not be enough to join them.
Nor must one stray member of a cluster that has the other's name.
"""

from collections.abc import Sequence

import numpy as np

from reldc_neo4j.compute.arrays import Floats
from reldc_neo4j.duplicates.auto import relations
from reldc_neo4j.duplicates.auto.evidence import Evidence
from reldc_neo4j.matching.kinds import Kind

OTHER_NAMES = "another name, and no property that agrees"
_AGAINST = -3.0  # log-odds: a merge that was sure becomes a doubt
_AGREES = 0.7  # the agreement from which two values count as the same
_STRAY = 0.5  # a name is stray in its cluster below this share of the commonest name's frequency


def other_name_log_odds(kind: Kind, evidence: Sequence[Evidence], count: int) -> Floats:
    """`evidence` starts with the name, which is of this `kind`. Zero for most pairs."""
    log_odds = np.zeros(count)
    name = evidence[0]
    if kind == "person" and name.levels is not None:
        differ = (name.levels <= relations.CLOSELY_REWORDED) & (name.agreement < _AGREES)
        log_odds[name.rows] = _AGAINST * (differ | (name.usualness < _STRAY)) + np.log(name.usualness)
        for piece in evidence[1:]:
            if piece.family in ("property", "embedding"):
                log_odds[piece.rows[piece.agreement >= _AGREES]] = 0
    return log_odds
