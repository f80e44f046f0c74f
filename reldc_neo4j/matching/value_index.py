"""Finds, among values of one kind, those that are worth comparing with a text."""

from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from reldc_neo4j.compute.arrays import Floats, Ints, rows_of, starts_of
from reldc_neo4j.compute.sparse import Matrix, column_counts, ones_at, unit_rows, weighted
from reldc_neo4j.matching.comparer import Tier
from reldc_neo4j.matching.retrieval import SimilarityIndex
from reldc_neo4j.matching.tokens import inverse_frequency, trigrams, value_words

Forms = Sequence[Any]  # the normal forms of one value
_BUDGET = 2000  # index entries for one text


class ValueIndex:
    """By the keys of one tier. Each part is built on first use: clean data never needs the costly one."""

    def __init__(self, tier: Tier[Any], values: Sequence[Forms]) -> None:
        self._tier = tier
        self._values = values
        self._blocks: tuple[array[int], array[int]] | None = None
        self._vectors: tuple[dict[str, int], Floats, SimilarityIndex] | None = None

    def sharing_a_key(self, forms: Forms) -> set[int]:
        hashes, values = self._blocks = self._blocks or self._sorted_hashes()
        sharing: set[int] = set()
        for key in {hash(key) for form in forms for key in self._tier.text_keys(form)}:
            first = bisect_left(hashes, key)
            sharing.update(values[first : bisect_right(hashes, key, first)])
        return sharing

    def nearest(self, texts: Sequence[Forms], count: int) -> list[set[int]]:
        """For each text, the values with which it shares the most and the rarest keys and trigrams."""
        if not texts or not self._values:
            return [set() for _ in texts]
        numbers, weights, index = self._vectors = self._vectors or self._index_tokens()
        known = (
            [numbers[token] for token in _tokens(forms, self._tier.text_keys) if token in numbers]
            for forms in texts
        )
        rows = index.nearest(weighted(_matrix(known, numbers), weights), count).rows
        return [set(row) - {-1} for row in rows.tolist()]

    def _sorted_hashes(self) -> "tuple[array[int], array[int]]":
        """The keys' hashes and their values: a dictionary of lists takes many times the memory."""
        hashes = array("q")
        sizes = array("q")
        for forms in self._values:
            keys = {key for form in forms for key in self._tier.target_keys(form)}
            hashes.extend(map(hash, keys))
            sizes.append(len(keys))
        order = np.argsort(hashes)
        values: Ints = rows_of(starts_of(np.asarray(sizes)))
        return array("q", np.asarray(hashes)[order].tobytes()), array("q", values[order].tobytes())

    def _index_tokens(self) -> tuple[dict[str, int], Floats, SimilarityIndex]:
        numbers: dict[str, int] = {}
        rows = (
            [numbers.setdefault(token, len(numbers)) for token in _tokens(forms, self._tier.target_keys)]
            for forms in self._values
        )
        tokens = _matrix(rows, numbers)
        weights = inverse_frequency(column_counts(tokens), len(self._values))
        return numbers, weights, SimilarityIndex(unit_rows(weighted(tokens, weights)), _BUDGET)


def _tokens(forms: Forms, keys_of: Callable[[Any], Iterable[str]]) -> Iterator[str]:
    """Each once, in an order that no hash seed changes."""
    grams = (gram for form in forms for word in value_words("", [form]) for gram in trigrams(word))
    yield from dict.fromkeys([*grams, *sorted(f"={key}" for form in forms for key in keys_of(form))])


def _matrix(rows: Iterable[list[int]], numbers: dict[str, int]) -> Matrix:
    columns = array("q")
    sizes = array("q")
    for row in rows:
        columns.extend(row)
        sizes.append(len(row))
    return ones_at(starts_of(np.asarray(sizes)), np.asarray(columns), len(numbers))
