"""Blocking: from similar values to the pairs of nodes that are worth comparing."""

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Sequence
from functools import cache
from itertools import combinations, product

from reldc_neo4j.duplicates.papers.common.attributes import PropertyValues
from reldc_neo4j.duplicates.papers.common.similar_values import similar_values

Pair = tuple[int, int]
Contexts = Callable[[int], Iterable[Hashable]]

# Up to this many pairs of two values' holders are all taken.
_MOST_PAIRS = 2016
_WINDOW = 2  # beyond that, each holder is paired with this many further ones in each context
_SCATTER = 2654435761  # Knuth's multiplicative hash


class Blocker:
    """Where a value has many holders, a node is paired with a few others, and with a few in each context."""

    def __init__(
        self, attributes: Sequence[PropertyValues], contexts: Contexts, scopes: Sequence[int] = ()
    ) -> None:
        self._scopes = scopes
        self._attributes = attributes
        self._contexts = contexts
        self._by_context = cache(self._group)

    def pairs(self, floor: float, keys: Collection[str] = ()) -> set[Pair]:
        """Ascending pairs of places with similar names, or with an equal email address or key."""
        pairs: set[Pair] = set()
        for number, attribute in enumerate(self._attributes):
            if number == 0 or attribute.kind == "email" or attribute.name in keys:
                equal = [(value, value) for value in range(len(attribute.texts))]
                for a, b in equal + (similar_values(attribute, floor) if number == 0 else []):
                    pairs |= self.of_values(attribute, a, attribute, b)
        return pairs

    def of_values(self, first: PropertyValues, a: int, second: PropertyValues, b: int) -> set[Pair]:
        these = first.holders[a]
        those = second.holders[b]
        pairs: Iterable[Pair]
        if these is those and len(these) * (len(these) - 1) // 2 <= _MOST_PAIRS:
            pairs = combinations(these, 2)
        elif len(these) * len(those) <= _MOST_PAIRS:
            pairs = product(these, those)
        else:
            fewer, more = sorted((self._by_context(first, a), self._by_context(second, b)), key=len)
            pairs = (pair for key, group in fewer.items() for pair in _window(group, more.get(key, [])))
        return {(x, y) if x < y else (y, x) for x, y in pairs if x != y and self._scope(x) == self._scope(y)}

    def _scope(self, place: int) -> int:
        return self._scopes[place] if self._scopes else 0

    def _group(self, attribute: PropertyValues, value: int) -> dict[Hashable, list[int]]:
        groups: dict[Hashable, list[int]] = defaultdict(list)
        others = [other for other in self._attributes if other is not attribute]
        # Scattered, since equal nodes have adjacent places, and a constraint often parts just those.
        for place in sorted(attribute.holders[value], key=lambda place: place * _SCATTER % 2**32):
            values = [(other.name, held) for other in others for held in other.of_place[place]]
            for key in {None, *values, *self._contexts(place)}:
                groups[key, self._scope(place)].append(place)
        return groups


def _window(these: list[int], those: list[int]) -> Iterator[Pair]:
    """Each place of the shorter list with the next few of the longer."""
    fewer, more = sorted((these, those), key=len)
    for position, place in enumerate(fewer):
        yield from ((place, other) for other in more[position : position + _WINDOW + 1])
