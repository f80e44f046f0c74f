"""Chooses which links to hide together, so that their contexts look like those of the real references."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Floats
from reldc_neo4j.references.training.prepared import CertainLinks, PreparedReferences

# Hiding more at once would leave a graph much thinner than the real one.
_MOST_HIDDEN = 0.15
_LEAST_HIDDEN = 0.02


@dataclass(frozen=True, eq=False)
class Fold:
    hidden: Bools  # for each link
    later: Bools  # nodes that did not exist yet


def folds(
    prepared: PreparedReferences, kind: int, doubtful_share: float, rng: np.random.Generator
) -> Iterator[Fold]:
    """`doubtful_share` is the share of hidden links that will turn out doubtful; the others are put back."""
    links = prepared.links[kind]
    choices = prepared.all_references.choices
    node_count = prepared.graph.node_count
    contexts = choices.contexts[(choices.kinds == kind) & ~prepared.settled]
    age = _age(prepared, links, contexts)
    if age is not None:
        share = np.clip(len(contexts) / len(links.contexts) / doubtful_share, _LEAST_HIDDEN, _MOST_HIDDEN)
        yield from _backwards_in_time(
            links, age, np.nanquantile(age[contexts], 0.2), int(share * len(links.contexts)) + 1
        )
        return
    # Where real contexts have no link at all, a context loses all its links at once.
    stays_linked = np.isin(links.references, np.flatnonzero(prepared.sure), invert=True)
    loses_all_links = rng.random(node_count) >= np.isin(contexts, links.contexts[stays_linked]).mean()
    fold_count = max(1, round(doubtful_share / _MOST_HIDDEN))
    fold_of_link = rng.integers(fold_count, size=node_count)[links.contexts]
    fold_of_link = np.where(
        loses_all_links[links.contexts], fold_of_link, rng.integers(fold_count, size=len(fold_of_link))
    )
    for fold in range(fold_count):
        yield Fold(fold_of_link == fold, np.zeros(node_count, np.bool_))


def _age(prepared: PreparedReferences, links: CertainLinks, contexts: np.ndarray) -> Floats | None:
    """A number, such as a year, by which the real contexts are newer than nearly all linked ones."""
    for values in prepared.properties.numbers.values():
        new = values[contexts]
        old = values[links.contexts]
        known = min(np.isfinite(new).mean(), np.isfinite(old).mean()) > 0.8
        if known and np.nanquantile(new, 0.2) > np.nanquantile(old, 0.9) > np.nanquantile(old, 0.3):
            return values
    return None


def _backwards_in_time(links: CertainLinks, age: Floats, now: float, size: int) -> Iterator[Fold]:
    """Each fold hides the latest links that are left, so that training also predicts the future."""
    ages = age[links.contexts]
    left = np.sort(ages[ages < now])
    # The earliest links have too little history to be typical.
    while len(left) > max(size, len(ages) / 2):
        first = left[-size]
        last = left[-1]
        # Whole periods, but not two where one is nearly enough.
        if first < last and (left > first).sum() > size / 2:
            first = left[left > first][0]
        yield Fold((ages >= first) & (ages <= last), age > last)
        left = left[left < first]
