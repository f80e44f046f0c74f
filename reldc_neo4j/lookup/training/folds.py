"""Chooses which links to hide together, so that their contexts look like those of the real references."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from reldc_neo4j.arrays import Bools, Floats
from reldc_neo4j.lookup.training.stage import Links, Stage

# Hiding more at once would leave a graph much thinner than the real one.
_MOST_HIDDEN = 0.15
_LEAST_HIDDEN = 0.02


@dataclass(frozen=True, eq=False)
class Fold:
    hidden: Bools  # for each link
    later: Bools  # nodes that did not exist yet


def folds(stage: Stage, kind: int, doubtful_share: float, rng: np.random.Generator) -> Iterator[Fold]:
    """`doubtful_share` is the share of hidden links that will turn out doubtful; the others are put back."""
    links, choices, node_count = stage.links[kind], stage.everything.choices, stage.graph.node_count
    contexts = choices.contexts[(choices.kinds == kind) & ~stage.settled]
    age = _age(stage, links, contexts)
    if age is not None:
        share = np.clip(len(contexts) / len(links.contexts) / doubtful_share, _LEAST_HIDDEN, _MOST_HIDDEN)
        yield from _backwards_in_time(
            links, age, np.nanquantile(age[contexts], 0.2), int(share * len(links.contexts)) + 1
        )
        return
    # Where real contexts have no link at all, a context loses all its links at once.
    stays_linked = np.isin(links.references, np.flatnonzero(stage.sure), invert=True)
    whole = rng.random(node_count) >= np.isin(contexts, links.contexts[stays_linked]).mean()
    count = max(1, round(doubtful_share / _MOST_HIDDEN))
    turns = rng.integers(count, size=node_count)[links.contexts]
    turns = np.where(whole[links.contexts], turns, rng.integers(count, size=len(turns)))
    for turn in range(count):
        yield Fold(turns == turn, np.zeros(node_count, np.bool_))


def _age(stage: Stage, links: Links, contexts: np.ndarray) -> Floats | None:
    """A property by which the real contexts come after nearly all linked ones, as a new batch does."""
    for values in stage.facts.numbers.values():
        new, old = values[contexts], values[links.contexts]
        known = min(np.isfinite(new).mean(), np.isfinite(old).mean()) > 0.8
        if known and np.nanquantile(new, 0.2) > np.nanquantile(old, 0.9) > np.nanquantile(old, 0.3):
            return values
    return None


def _backwards_in_time(links: Links, age: Floats, now: float, size: int) -> Iterator[Fold]:
    ages = age[links.contexts]
    left = np.sort(ages[ages < now])
    # The earliest links have too little history to be typical.
    while len(left) > max(size, len(ages) / 2):
        first, last = left[-size], left[-1]
        # Whole periods, but not two where one is nearly enough.
        if first < last and (left > first).sum() > size / 2:
            first = left[left > first][0]
        yield Fold((ages >= first) & (ages <= last), age > last)
        left = left[left < first]
