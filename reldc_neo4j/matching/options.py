"""Finding the targets that a text may refer to."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
from rapidfuzz import fuzz, process

from reldc_neo4j.arrays import Bools, Floats, Ints, starts_of, take_rows
from reldc_neo4j.matching.compare import COMPARERS
from reldc_neo4j.matching.kinds import Kind
from reldc_neo4j.matching.normalize import fold, texts_of

_MOST_CANDIDATES = 2000
_SHORTLIST = 25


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
        # By text and tier. Training looks the same texts up again and again.
        self._fits: dict[tuple[str, int], dict[int, float]] = {}
        self._blocks: dict[int, dict[str, list[int]]] = {}

    def find(self, texts: Sequence[str], present: Bools | None = None) -> tuple[Ints, Ints, Floats]:
        """Text i has the options `starts[i]:starts[i + 1]` of the targets (ascending) and similarities.

        With `present`, the result is as if only those targets existed.
        """
        numbers: dict[str, int] = {}
        rows = np.array([numbers.setdefault(text, len(numbers)) for text in texts], np.int64)
        found = [sorted(self._options(text, present).items()) for text in numbers]
        starts, positions = take_rows(starts_of(np.array([len(row) for row in found], np.int64)), rows)
        targets = np.array([target for row in found for target, _ in row], np.int64)
        similarities = np.array([score for row in found for _, score in row], np.float64)
        return starts, targets[positions], similarities[positions]

    def _options(self, text: str, present: Bools | None) -> dict[int, float]:
        forms = None
        for level in range(len(self._comparer.tiers)):
            if (options := self._fits.get((text, level))) is None:
                forms = forms or [form for cleaned in texts_of(text) for form in self._comparer.read(cleaned)]
                options = self._fits[text, level] = self._fitting(level, text, forms)
            if present is not None:
                options = {target: score for target, score in options.items() if present[target]}
            if options:
                return options
        return {}

    def _fitting(self, level: int, text: str, forms: list[Any]) -> dict[int, float]:
        options: dict[int, float] = {}
        best, floor = self._comparer.best, self._comparer.tiers[level].floor
        for name in self._candidates(level, text, forms):
            if (score := best(forms, self._forms[name])) >= floor:
                for target in self._owners[name]:
                    options[target] = max(score, options.get(target, 0.0))
        return options

    def _candidates(self, level: int, text: str, forms: list[Any]) -> set[int]:
        tier = self._comparer.tiers[level]
        keys = {key for form in forms for key in tier.text_keys(form)}
        if not keys:
            return set()
        blocks = self._blocks_of(level)
        shared = [blocks[key] for key in sorted(keys) if key in blocks]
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

    def _blocks_of(self, level: int) -> dict[str, list[int]]:
        """Built on first use: clean data never reaches the costly last tier."""
        if level not in self._blocks:
            target_keys = self._comparer.tiers[level].target_keys
            blocks = self._blocks[level] = defaultdict(list)
            for name, forms in enumerate(self._forms):
                for key in {key for form in forms for key in target_keys(form)}:
                    blocks[key].append(name)
        return self._blocks[level]
