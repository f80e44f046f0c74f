"""Measures which properties agree between nodes that are likely one thing.

Likely pairs are those with like names, and those that share a rare value of a property whose holders have
like names. A property *agrees* if its values are closer in such pairs than in random ones.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from rapidfuzz import fuzz, process

from reldc_neo4j.compute.arrays import Floats, Ints, both
from reldc_neo4j.matching.normalize import all_words, texts_of
from reldc_neo4j.matching.numbers import read_number
from reldc_neo4j.matching.spelling import singular
from reldc_neo4j.profiling.labels import Property

_MOST_ROWS = 20_000  # that are surveyed
_MOST_PAIRS = 600  # of each sort: likely ones, and random ones
_LONGEST = 120  # characters that are compared
ENOUGH_PAIRS = 10
_LIKE_NAMES = 0.8
_CHANCE = 1e-4  # that an unrelated property passes the test
_FEW_HOLDERS = 4  # a value that at most this many nodes have is rare
# A property confirms duplicates if random nodes seldom share its value, and like-named ones often do.
_RARELY_SHARED = 0.05
_OFTEN_SHARED = 0.1
_FEWEST_SHARED = 4
_TIMES_CHANCE = 6
_COPIED = 0.7  # of the values, from the name
_RESPELLED = 0.05  # of the pairs with equal words


class PropertyAgreement(NamedTuple):
    pairs: int  # likely ones in which both have a value
    excess: float  # by how much they are closer than random pairs, from 0 to 1 (Kolmogorov and Smirnov)
    equal: float  # the share of them with one value
    by_chance: float  # that share among random pairs

    @property
    def is_shown(self) -> bool:
        """Whether the excess is significant, by a one-sided Kolmogorov-Smirnov test."""
        pairs = 1 / (1 / max(self.pairs, 1) + 1 / _MOST_PAIRS)
        return bool(np.exp(-2 * pairs * self.excess**2) < _CHANCE)

    @property
    def confirms(self) -> bool:
        is_often = self.equal >= max(_OFTEN_SHARED, _TIMES_CHANCE * self.by_chance)
        return is_often and self.by_chance <= _RARELY_SHARED and self.equal * self.pairs >= _FEWEST_SHARED


class _Column:
    def __init__(self, values: Sequence[Any], is_ordered: bool = False) -> None:
        self.texts = np.array([_as_text(value) for value in values], object)
        self.is_filled = self.texts != ""
        self._ranks = _ranks(values) if is_ordered else None

    def closeness(self, pairs: Ints) -> Floats:
        """From 0 to 1, for those of the pairs in which both have a value."""
        pairs = pairs[both(self.is_filled[pairs])]
        if self._ranks is not None:
            return np.asarray(1 - abs(np.diff(self._ranks[pairs])[:, 0]))
        ratios = process.cpdist(*self.texts[pairs].T, scorer=fuzz.token_sort_ratio)
        return np.asarray(ratios / 100, np.float64)

    def equal_share(self, pairs: Ints) -> float:
        texts = self.texts[pairs[both(self.is_filled[pairs])]]
        return float(np.mean(texts[:, 0] == texts[:, 1])) if len(texts) else 0.0


class Survey:
    """Of one label. `names` and the columns have a row for each node that was read."""

    def __init__(
        self, names: Sequence[Any], columns: Mapping[str, Sequence[Any]], properties: Sequence[Property]
    ) -> None:
        self._written = [" ".join(texts_of(name)[:1]) for name in names[:_MOST_ROWS]]
        self._words = [tuple(sorted(map(singular, all_words(name)))) for name in self._written]
        self._names = _Column([" ".join(words) for words in self._words])
        self._columns = {
            prop.name: _Column(
                columns[prop.name][:_MOST_ROWS], prop.kind in ("number", "year") or prop.numeric
            )
            for prop in properties
        }
        self._properties = properties
        rows = np.random.default_rng(0).integers(max(len(self._words), 1), size=(_MOST_PAIRS, 2))
        self._random = rows[rows[:, 0] != rows[:, 1]]

    @cached_property
    def agreements(self) -> dict[str, PropertyAgreement]:
        """By property. The surest pairs decide, where they are enough."""
        agreements = {}
        for name, column in self._columns.items():
            pairs = self._surest
            if both(column.is_filled[pairs]).sum() < ENOUGH_PAIRS:
                pairs = np.concatenate([pairs, self._with_like_names])
            agreements[name] = self._agreement(column, pairs)
        return agreements

    @cached_property
    def confirming(self) -> list[str]:
        """The properties which show that nodes with like names are one thing, and no namesakes."""
        return [
            prop.name
            for prop in self._properties
            if self.agreements[prop.name].confirms
            and not prop.is_list
            and not self._repeats_the_name(prop.name)
        ]

    @cached_property
    def is_respelled(self) -> bool:
        """Many names recur in other capitals, order or punctuation, which they do not in a clean list."""
        respelled = sum(self._written[a] != self._written[b] for a, b in self._with_equal_words.tolist())
        return respelled >= max(_FEWEST_SHARED, _RESPELLED * len(self._with_equal_words))

    def never_differs(self, name: str) -> bool:
        """Between nodes whose names have the same words in the same order."""
        column = self._columns[name]
        pairs = _pairs_sharing(map(all_words, self._written))
        return both(column.is_filled[pairs]).sum() >= ENOUGH_PAIRS and column.equal_share(pairs) == 1

    def _agreement(self, column: _Column, pairs: Ints) -> PropertyAgreement:
        likely = np.sort(column.closeness(pairs))
        random = np.sort(column.closeness(self._random))
        if not len(likely) or not len(random):
            return PropertyAgreement(len(likely), 0.0, 0.0, 0.0)
        excess = np.searchsorted(random, likely) / len(random) - np.searchsorted(likely, likely) / len(likely)
        shares = column.equal_share(pairs), column.equal_share(self._random)
        return PropertyAgreement(len(likely), max(float(excess.max()), 0), *shares)

    @cached_property
    def _with_equal_words(self) -> Ints:
        return _pairs_sharing(self._words)

    @cached_property
    def _with_like_names(self) -> Ints:
        """Among those that are next to each other in the alphabet."""
        named = np.flatnonzero(self._names.is_filled).tolist()
        order = sorted(named, key=lambda row: self._written[row].casefold())
        pairs = np.array(list(pairwise(order)), np.int64).reshape(-1, 2)
        closeness = self._names.closeness(pairs)
        closest = np.argsort(-closeness, kind="stable")
        return pairs[closest[(closeness[closest] >= _LIKE_NAMES) & (closeness[closest] < 1)][:_MOST_PAIRS]]

    @cached_property
    def _surest(self) -> Ints:
        pairs = [self._with_equal_words]
        for name, column in self._columns.items():
            if (
                len(self._with_equal_words) < _MOST_PAIRS
                and column.equal_share(self._random) <= _RARELY_SHARED
            ):
                sharing = _pairs_sharing(column.texts, _FEW_HOLDERS)
                by_names = self._agreement(self._names, sharing)
                if by_names.is_shown and by_names.excess >= 0.5 and not self._repeats_the_name(name):
                    pairs.append(sharing)
        return np.unique(np.concatenate(pairs), axis=0)

    def _repeats_the_name(self, name: str) -> bool:
        """As a surname or a slug does."""
        column = self._columns[name]
        rows = np.flatnonzero(column.is_filled)[:100].tolist()
        copied = sum(
            set(map(singular, all_words(column.texts[row]))) <= set(self._words[row]) for row in rows
        )
        return copied >= _COPIED * len(rows)


def _pairs_sharing(keys: Iterable[Hashable], most_holders: float = np.inf) -> Ints:
    """Rows with one key, each with the next. No key gives many pairs, or a common one would decide alone."""
    holders = defaultdict(list)
    for row, key in enumerate(keys):
        if key:
            holders[key].append(row)
    pairs = [pair for rows in holders.values() if len(rows) <= most_holders for pair in pairwise(rows[:6])]
    return np.array(pairs[:: len(pairs) // _MOST_PAIRS + 1], np.int64).reshape(-1, 2)


def _as_text(value: Any) -> str:
    return "" if value is None else " ".join(texts_of(value))[:_LONGEST].casefold()


def _ranks(values: Sequence[Any]) -> Floats:
    """From 0 to 1, so that no unit or outlier matters."""
    numbers = np.array([_as_number(value) for value in values], np.float64)
    return np.asarray(np.searchsorted(np.sort(numbers), numbers) / len(numbers))


def _as_number(value: Any) -> float:
    if isinstance(value, int | float):
        return value
    return next((float(number) for text in texts_of(value) for number in read_number(text)), np.inf)
