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
_AGREES = 0.7
_STRAY = 0.5  # of the frequency of the commonest name


def other_name_log_odds(kind: Kind, evidence: Sequence[Evidence], count: int) -> Floats:
    """`evidence` starts with the name, which is of this `kind`. Zero for most pairs."""
    log_odds, name = np.zeros(count), evidence[0]
    if kind == "person" and name.levels is not None:
        differ = (name.levels <= relations.CLOSELY_REWORDED) & (name.agreement < _AGREES)
        log_odds[name.rows] = _AGAINST * (differ | (name.usualness < _STRAY)) + np.log(name.usualness)
        for one in evidence[1:]:
            if one.family in ("property", "embedding"):
                log_odds[one.rows[one.agreement >= _AGREES]] = 0
    return log_odds
