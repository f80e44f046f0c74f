"""Makes a merge less sure where a property clashes in which this graph's duplicates mostly agree.

Much agreement elsewhere can outvote one clash, and mostly rightly. But relatives look just like that: two
branches with one name and phone, or two editions of a book. Such a merge is for a person to confirm.
"""

from collections.abc import Sequence

import numpy as np
from scipy.special import logit

from reldc_neo4j.compute.arrays import Floats
from reldc_neo4j.duplicates.auto import relations
from reldc_neo4j.duplicates.auto.estimates import Rates
from reldc_neo4j.duplicates.auto.evidence import Evidence
from reldc_neo4j.duplicates.auto.features.rates import level_shares
from reldc_neo4j.duplicates.auto.model import Correction

CLASH = "a clash that few duplicates have"
_LIKELY = 2.0  # log-odds; no clash takes a merge lower
_ANSWERS = 25  # this many verdicts halve the effect of a clash


def clash_log_odds(evidence: Sequence[Evidence], rates: Rates, count: int) -> Floats:
    """The log-odds that a duplicate agrees as badly, summed over all properties but the name."""
    log_odds = np.zeros(count)
    for piece in evidence[1:]:
        if piece.family == "property" and piece.levels is not None and (piece_rates := rates.get(piece.name)):
            by_level = np.zeros(relations.EQUAL + 1)
            as_bad = np.cumsum(level_shares(piece_rates.same))[: relations.CLOSELY_REWORDED + 1]
            by_level[: len(as_bad)] = np.minimum(logit(as_bad), 0)
            log_odds[piece.rows] += by_level[piece.levels]
    return log_odds


def less_sure(log_odds: Floats, clashes: Floats, correction: Correction | None = None) -> Floats:
    """What the clashes add to these log-odds. The effect shrinks as the model learns from more verdicts."""
    caution = _ANSWERS / (_ANSWERS + (correction.cases if correction else 0))
    return np.maximum(caution * clashes, np.minimum(_LIKELY - log_odds, 0))
