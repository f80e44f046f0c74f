"""Compares pairs of a field's values by their kind, in blocks that can run in other processes."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Float32s, Floats, Ints, number_keys
from reldc_neo4j.duplicates.auto.fields import Field
from reldc_neo4j.duplicates.auto.pair_graph import pair_codes
from reldc_neo4j.matching.compare import COMPARERS
from reldc_neo4j.matching.kinds import Kind

_PAIRS_OF_A_BLOCK = 5_000


class Block(NamedTuple):
    """Holds all that its comparisons need, and can be pickled."""

    kind: Kind
    forms: list[tuple[Any, ...]]
    pairs: Ints  # indexes into `forms`


# Like the built-in `map`: the results come in the order of the blocks.
BlockMap = Callable[[Callable[[Block], Floats], Iterable[Block]], Iterable[Floats]]


class KindSimilarities:
    """Remembers its results: this is the only comparison that runs in Python, and rounds repeat pairs."""

    def __init__(self, field: Field, map_blocks: BlockMap) -> None:
        self._field = field
        self._map_blocks = map_blocks
        self._known = dict[int, float]()
        block = COMPARERS[field.kind].block
        # The key 0 goes with every other: a value with several readings may be in several blocks.
        keys = [block(forms[0]) if block and len(forms) == 1 else None for forms in field.forms]
        self._blocks_of = number_keys(keys)

    def __call__(self, pairs: Ints, may_be_alike: Bools | bool = True) -> Float32s:
        """Takes distinct pairs with the lower value first."""
        a, b = pairs.T
        block_a, block_b = self._blocks_of[pairs].T
        share_a_block = (block_a == block_b) | (np.minimum(block_a, block_b) == 0)
        rows = np.flatnonzero(may_be_alike & (a != b) & share_a_block)
        codes = pair_codes(pairs[rows])
        scores = (a == b).astype(np.float32)
        scores[rows] = [self._known.get(code, -1.0) for code in codes.tolist()]
        if (is_new := scores[rows] < 0).any():
            new_scores = np.concatenate([*self._map_blocks(compare_block, self._blocks(pairs[rows[is_new]]))])
            scores[rows[is_new]] = new_scores
            self._known.update(zip(codes[is_new].tolist(), new_scores.tolist(), strict=True))
        return np.asarray(scores)

    def _blocks(self, pairs: Ints) -> Iterator[Block]:
        for first in range(0, len(pairs), _PAIRS_OF_A_BLOCK):
            used, numbers = np.unique(pairs[first : first + _PAIRS_OF_A_BLOCK], return_inverse=True)
            forms = [self._field.forms[value] for value in used.tolist()]
            yield Block(self._field.kind, forms, numbers.reshape(-1, 2))


class KindConflicts:
    """Remembers its results, as `KindSimilarities` does."""

    def __init__(self, field: Field) -> None:
        self._forms = field.forms
        self._comparer = COMPARERS[field.kind]
        self._known: dict[int, int] = {}

    def __call__(self, pairs: Ints, suspects: Bools) -> Ints:
        """One of `Conflict` for each pair of values; none for those that are no suspects."""
        conflicts = np.zeros(len(pairs), np.int64)
        if self._comparer.conflict:
            rows = np.flatnonzero(suspects & (pairs[:, 0] != pairs[:, 1]))
            conflicts[rows] = list(map(self._conflict, pair_codes(pairs[rows]).tolist()))
        return conflicts

    def _conflict(self, code: int) -> int:
        if code not in self._known:
            a, b = divmod(code, 1 << 32)
            self._known[code] = self._comparer.least_conflict(self._forms[a], self._forms[b])
        return self._known[code]


def compare_block(block: Block) -> Floats:
    best = COMPARERS[block.kind].best
    forms = block.forms
    return np.array(
        [best(forms[a], forms[b]) if forms[a] and forms[b] else 0.0 for a, b in block.pairs.tolist()]
    )
