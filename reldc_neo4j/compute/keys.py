"""Keys: 64-bit hashes that name a text or a node in every process, and arrays that are found by them."""

from collections.abc import Iterable, Sequence
from functools import cache
from itertools import compress
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from reldc_neo4j.compute.arrays import Float32s, Ints, places_in, rows_of, scramble, starts_of, take_rows
from reldc_neo4j.compute.kernels import kernel
from reldc_neo4j.compute.sparse import Matrix, SparseRows, as_rows, column_counts

_FNV_PRIME = np.uint64(0x100000001B3)
_SHIFT = np.uint64(29)
_ONE = np.uint64(1)
_TEXTS_AT_ONCE = 4096
_WORTH_SORTING = 10_000  # keys. A search for ascending ones stays within the processor's cache


class TextList(NamedTuple):
    """Texts as arrays."""

    starts: Ints
    utf8: NDArray[np.uint8]

    @classmethod
    def of(cls, texts: Iterable[str]) -> Self:
        texts = list(texts)
        utf8 = bytearray()
        sizes = np.empty(len(texts), np.int64)
        for first in range(0, len(texts), _TEXTS_AT_ONCE):
            page = texts[first : first + _TEXTS_AT_ONCE]
            joined = "".join(page)
            utf8 += _encoded(joined)
            lengths = map(len, page if joined.isascii() else map(_encoded, page))
            sizes[first : first + len(page)] = np.fromiter(lengths, np.int64, len(page))
        return cls(starts_of(sizes), np.frombuffer(utf8, np.uint8))

    @classmethod
    def joined(cls, pages: Sequence["TextList"]) -> Self:
        sizes = np.concatenate([np.diff(page.starts) for page in pages])
        return cls(starts_of(sizes), np.concatenate([page.utf8 for page in pages]))

    def take(self, rows: Ints) -> list[str]:
        bounds = zip(self.starts[rows].tolist(), self.starts[rows + 1].tolist(), strict=True)
        return [str(self.utf8.data[start:end], "utf-8", "surrogatepass") for start, end in bounds]

    def keys(self) -> Ints:
        hashes = np.empty(len(self.starts) - 1, np.uint64)
        _hash_texts(self.starts, self.utf8, hashes)
        return scramble(hashes.view(np.int64))


def _encoded(text: str) -> bytes:
    return text.encode("utf-8", "surrogatepass")


@kernel
def _hash_texts(starts: Ints, utf8: NDArray[np.uint8], hashes: NDArray[np.uint64]) -> None:
    """Unsigned, as the compiler assumes that signed products never overflow, and Python would then differ."""
    for text in range(len(hashes)):
        mixed = np.uint64(starts[text + 1] - starts[text])
        for place in range(starts[text], starts[text + 1]):
            mixed = (mixed ^ (mixed >> _SHIFT) ^ np.uint64(utf8[place])) * _FNV_PRIME + _ONE
        hashes[text] = mixed


def text_keys(texts: Iterable[str]) -> Ints:
    return TextList.of(texts).keys()


def row_keys(columns: Iterable[Sequence[Any]], count: int) -> Ints:
    """A key for the values in each of the `count` rows. It does not depend on the other rows."""
    keys = np.zeros(count, np.int64)
    for column in columns:
        keys = scramble(keys) + _value_keys(column)
    return keys


def _value_keys(values: Sequence[Any]) -> Ints:
    """Texts and integers are most values, and go without the cost of `repr`."""
    types = list(map(type, values))
    keys = np.zeros(len(values), np.int64)
    distinct = set(types)
    for value_type in distinct - {type(None)}:
        if len(distinct) == 1:
            return _keys_of_type(value_type, values)
        has_type = [other is value_type for other in types]
        keys[np.array(has_type)] = _keys_of_type(value_type, list(compress(values, has_type)))
    return keys


def _keys_of_type(value_type: type, values: Sequence[Any]) -> Ints:
    if value_type is int:
        return within("int", np.array(values, np.int64))
    return text_keys(values) if value_type is str else within("repr", text_keys(map(repr, values)))


def within(name: str, keys: Ints) -> Ints:
    """Keys that equal none under another name."""
    return scramble(keys + _key_of(name))


@cache
def _key_of(name: str) -> int:
    return int(text_keys([name])[0])


class KeyIndex(NamedTuple):
    keys: Ints  # ascending
    places: Ints

    @classmethod
    def of(cls, keys: Ints) -> Self:
        places = np.argsort(keys)
        return cls(keys[places], places)

    def find(self, keys: Ints) -> Ints:
        """The place that each had in the indexed array, or -1."""
        if not len(self.keys):
            return np.full(len(keys), -1)
        if min(len(keys), len(self.keys)) < _WORTH_SORTING:
            return self._search(keys)
        order = np.argsort(keys)
        places = np.empty(len(keys), np.int64)
        places[order] = self._search(keys[order])
        return places

    def _search(self, keys: Ints) -> Ints:
        positions = places_in(self.keys, keys)
        return np.where(positions >= 0, self.places[positions], -1)


class KeyedEntries(NamedTuple):
    """The entries of a sparse matrix, with keys for its columns."""

    rows: Ints
    keys: Ints
    values: Float32s

    def below(self, upper: "KeyedEntries", rows: int) -> "KeyedEntries":
        """These after the `rows` of another matrix."""
        return joined_entries([upper, self._replace(rows=self.rows + rows)])

    def matrix(self, index: KeyIndex, shape: tuple[int, int]) -> Matrix:
        """Without the entries whose key is not in the index."""
        columns = index.find(self.keys)
        known = columns >= 0
        places = self.rows[known].astype(np.int32), columns[known].astype(np.int32)
        return Matrix((self.values[known], places), shape)


class KeyedRows(NamedTuple):
    """A sparse matrix with a key for each column."""

    rows: SparseRows
    keys: Ints

    @classmethod
    def of(cls, matrix: Matrix, keys: Ints) -> Self:
        """Drops the empty columns."""
        rows = as_rows(matrix)
        used = column_counts(matrix) > 0
        return cls(rows._replace(columns=(np.cumsum(used, dtype=np.int32) - 1)[rows.columns]), keys[used])

    def take(self, rows: Ints) -> KeyedEntries:
        starts, entries = take_rows(self.rows.starts, rows)
        return KeyedEntries(rows_of(starts), self.keys[self.rows.columns[entries]], self.rows.values[entries])


def entries_of(matrix: Matrix, keys: Ints) -> KeyedEntries:
    return KeyedEntries(rows_of(matrix.indptr.astype(np.int64)), keys[matrix.indices], matrix.data)


def joined_entries(parts: Sequence[KeyedEntries]) -> KeyedEntries:
    return KeyedEntries(*map(np.concatenate, zip(*parts, strict=True)))
