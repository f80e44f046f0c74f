"""Finding the targets that a text may refer to."""

from array import array
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from rapidfuzz import fuzz, process

from reldc_neo4j.compute.arrays import Bools, Floats, Ints, starts_of, take_rows
from reldc_neo4j.matching.compare import COMPARERS
from reldc_neo4j.matching.kinds import Kind
from reldc_neo4j.matching.normalize import fold, texts_of

_MOST_CANDIDATES = 2000
_SHORTLIST = 25
# Targets in ascending order, each with its similarity.
_Fits = tuple[tuple[int, float], ...]


class _Blocks:
    """The names under each key, by sorted hashes: a dictionary of lists takes many times the memory."""

    def __init__(self, keys_of_names: Iterable[set[str]]) -> None:
        hashes, sizes = array("q"), array("q")
        for keys in keys_of_names:
            hashes.extend(map(hash, keys))
            sizes.append(len(keys))
        order = np.argsort(hashes)
        self._hashes = array("q", np.asarray(hashes)[order].tobytes())
        self._names = array("q", np.repeat(np.arange(len(sizes), dtype=np.int64), sizes)[order].tobytes())

    def __getitem__(self, key: str) -> Sequence[int]:
        first = bisect_left(self._hashes, hash(key))
        return self._names[first : bisect_right(self._hashes, hash(key), first)]


class OptionIndex:
    """`values[i]` is target i's raw property value: None, one value, or a list of aliases."""

    def __init__(self, kind: Kind, values: Sequence[object]) -> None:
        self._comparer = COMPARERS[kind]
        owners: dict[str, list[int]] = defaultdict(list)
        for target, value in enumerate(values):
            for text in texts_of(value):
                owners[text].append(target)
        # Sorted, so that a shortlist's ties do not fall by row order.
        self._names = sorted(owners)
        self._owners = [owners[name] for name in self._names]
        self._forms = [self._comparer.read(name) for name in self._names]
        # By tier and text. Training looks the same texts up again and again.
        self._fits: list[dict[str, _Fits]] = [{} for _ in self._comparer.tiers]
        self._blocks: dict[int, _Blocks] = {}

    def find(self, texts: Sequence[str], present: Bools | None = None) -> tuple[Ints, Ints, Floats]:
        """Text i has the options `starts[i]:starts[i + 1]` of the targets (ascending) and similarities.

        With `present`, the result is as if only those targets existed.
        """
        numbers: dict[str, int] = {}
        rows = np.array([numbers.setdefault(text, len(numbers)) for text in texts], np.int64)
        found = [self._options(text, present) for text in numbers]
        starts, positions = take_rows(starts_of(np.array([len(row) for row in found], np.int64)), rows)
        targets = np.array([target for row in found for target, _ in row], np.int64)
        similarities = np.array([score for row in found for _, score in row], np.float64)
        return starts, targets[positions], similarities[positions]

    def _options(self, text: str, present: Bools | None) -> _Fits:
        forms = None
        for level, known in enumerate(self._fits):
            if (options := known.get(text)) is None:
                forms = forms or [form for cleaned in texts_of(text) for form in self._comparer.read(cleaned)]
                options = known[text] = self._fitting(level, text, forms)
            if present is not None:
                options = tuple(option for option in options if present[option[0]])
            if options:
                return options
        return ()

    def _fitting(self, level: int, text: str, forms: list[Any]) -> _Fits:
        options: dict[int, float] = {}
        best, floor = self._comparer.best, self._comparer.tiers[level].floor
        for name in self._candidates(level, text, forms):
            if (score := best(forms, self._forms[name])) >= floor:
                for target in self._owners[name]:
                    options[target] = max(score, options.get(target, 0.0))
        return tuple(sorted(options.items()))

    def _candidates(self, level: int, text: str, forms: list[Any]) -> set[int]:
        tier = self._comparer.tiers[level]
        keys = {key for form in forms for key in tier.text_keys(form)}
        if not keys:
            return set()
        blocks = self._blocks_of(level)
        shared = [blocks[key] for key in sorted(keys)]
        if not tier.shortlist:
            return set().union(*shared)
        names: set[int] = set()
        for block in sorted(shared, key=len):
            if len(names) + len(block) <= _MOST_CANDIDATES:
                names.update(block)
        if len(names) <= _SHORTLIST:
            return names
        spellings = {name: fold(self._names[name]) for name in sorted(names)}
        closest = process.extract(fold(text), spellings, scorer=fuzz.token_sort_ratio, limit=_SHORTLIST)
        return {name for _, _, name in closest}

    def _blocks_of(self, level: int) -> _Blocks:
        """Built on first use: clean data never reaches the costly last tier."""
        if level not in self._blocks:
            target_keys = self._comparer.tiers[level].target_keys
            self._blocks[level] = _Blocks(
                {key for form in forms for key in target_keys(form)} for forms in self._forms
            )
        return self._blocks[level]
