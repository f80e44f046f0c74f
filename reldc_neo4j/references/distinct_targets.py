"""Enforces that two references of one list, such as a paper's authors, mean different nodes."""

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Floats, Ints, row_maxima, row_sums
from reldc_neo4j.graph.choices import Choices

_SWEEPS = 4
_NUDGE = 1e-6  # weights that differ by less count as equal


def keep_apart(
    choices: Choices, lists: Ints, fixed: Bools, weights: Floats, none: Floats
) -> tuple[Floats, Floats]:
    """Returns new option weights and none weights.

    First, the weights that one list gives a node are scaled to sum to at most 1. Then, where two references
    still have the same best option, the less sure one gives way.
    """
    owners = choices.owners
    weights = weights.copy()
    none = none.copy()
    _, pairs = np.unique(
        lists[owners] * (choices.options.max(initial=0) + 1) + choices.options, return_inverse=True
    )
    _limit_shared_weights(choices, pairs, fixed, weights, none)
    _settle_clashes(choices, lists, pairs, fixed, weights, none)
    return weights, none


def _limit_shared_weights(choices: Choices, pairs: Ints, fixed: Bools, weights: Floats, none: Floats) -> None:
    """Changes `weights` and `none` in place. `pairs` numbers each option's list and node."""
    owners = choices.owners
    free = ~fixed[owners]
    room = np.maximum(1 - np.bincount(pairs, weights * ~free), 0)[pairs]
    for sweep in range(_SWEEPS):
        claimed = np.bincount(pairs, weights * free)[pairs]
        over = free & (claimed > room + _NUDGE)
        if not over.any():
            break
        released = np.zeros(len(weights))
        released[over] = weights[over] * (1 - room[over] / claimed[over])
        weights -= released
        spare = row_sums(choices.starts, released)
        rest = row_sums(choices.starts, weights * ~over) + none
        # What is released goes to the other options in proportion, or to "none of these".
        shared = (rest > 0) & (sweep < _SWEEPS - 1)
        growth = np.divide(spare, rest, out=np.zeros(len(rest)), where=shared)
        weights += weights * ~over * growth[owners]
        none += np.where(shared, none * growth, spare)


def _settle_clashes(
    choices: Choices, lists: Ints, pairs: Ints, fixed: Bools, weights: Floats, none: Floats
) -> None:
    """Changes `weights` and `none` in place. Fixed references pick first, and then the surest."""
    owners = choices.owners
    best = row_maxima(choices.starts, weights)
    leading = (weights >= best[owners] - _NUDGE) & (best >= none - _NUDGE)[owners]
    clashing = np.unique(owners[leading & (np.bincount(pairs, leading) > 1)[pairs]])
    uncontested = leading & np.isin(lists, lists[clashing])[owners] & ~np.isin(owners, clashing)
    taken = set(zip(lists[owners[uncontested]], choices.options[uncontested], strict=True))
    for row in sorted(clashing.tolist(), key=lambda row: (not fixed[row], -round(float(best[row]), 6))):
        places = slice(choices.starts[row], choices.starts[row + 1])
        allowed = np.array(
            [fixed[row] or (lists[row], option) not in taken for option in choices.options[places]] + [True]
        )
        answer, shares = _yield_to_best_allowed(np.append(weights[places], none[row]), allowed)
        weights[places] = shares[:-1]
        none[row] = shares[-1]
        if answer < len(shares) - 1:
            taken.add((lists[row], choices.options[places][answer]))


def _yield_to_best_allowed(shares: Floats, allowed: Bools) -> tuple[int, Floats]:
    """Makes the best allowed answer just win: it and those above it get nearly equal weights."""
    answer = int(np.where(allowed, shares, -1).argmax())
    above = shares >= shares[answer] - _NUDGE
    if above.sum() > 1:
        shares[above] = shares[above].mean() * (1 - _NUDGE)
        shares[answer] += 1 - shares.sum()
    return answer, shares
