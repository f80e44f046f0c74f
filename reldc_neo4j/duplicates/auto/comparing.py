"""Compares pairs of a field's values by their kind, in blocks that can run in other processes."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from reldc_neo4j.compute.arrays import Floats, Ints
from reldc_neo4j.duplicates.auto.fields import Field
from reldc_neo4j.matching.compare import COMPARERS
from reldc_neo4j.matching.kinds import Kind

_PAIRS_OF_A_BLOCK = 50_000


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
        self._field, self._map_blocks = field, map_blocks
        self._codes, self._scores = np.array([np.iinfo(np.int64).max]), np.zeros(1, np.float32)

    def learn(self, pairs: Ints) -> None:
        """Takes distinct pairs in ascending order."""
        codes = pairs[:, 0] << 32 | pairs[:, 1]
        places = np.searchsorted(self._codes, codes)
        new = self._codes[places] != codes
        scores = np.concatenate([np.zeros(0), *self._map_blocks(compare_block, self._blocks(pairs[new]))])
        self._codes = np.insert(self._codes, places[new], codes[new])
        self._scores = np.insert(self._scores, places[new], scores)

    def __getitem__(self, pairs: Ints) -> np.ndarray:
        """Of pairs with the lower value first, once they are learned."""
        scores = self._scores[np.searchsorted(self._codes, pairs[:, 0] << 32 | pairs[:, 1])]
        return np.where(pairs[:, 0] == pairs[:, 1], np.float32(1), scores)

    def _blocks(self, pairs: Ints) -> Iterator[Block]:
        for first in range(0, len(pairs), _PAIRS_OF_A_BLOCK):
            used, own = np.unique(pairs[first : first + _PAIRS_OF_A_BLOCK], return_inverse=True)
            yield Block(
                self._field.kind, [self._field.forms[value] for value in used.tolist()], own.reshape(-1, 2)
            )


def compare_block(block: Block) -> Floats:
    best, forms = COMPARERS[block.kind].best, block.forms
    return np.array(
        [best(forms[a], forms[b]) if forms[a] and forms[b] else 0.0 for a, b in block.pairs.tolist()]
    )
