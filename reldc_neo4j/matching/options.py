"""Finding the targets that a text may refer to."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Floats, Ints, starts_of, take_rows
from reldc_neo4j.matching.compare import COMPARERS
from reldc_neo4j.matching.kinds import Kind
from reldc_neo4j.matching.normalize import texts_of
from reldc_neo4j.matching.value_index import ValueIndex

_SHORTLIST = 25
# Targets in ascending order, each with its similarity.
_Fits = tuple[tuple[int, float], ...]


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
        self._indexes = [ValueIndex(tier, self._forms) for tier in self._comparer.tiers]

    def find(self, texts: Sequence[str], present: Bools | None = None) -> tuple[Ints, Ints, Floats]:
        """Text i has the options `starts[i]:starts[i + 1]` of the targets (ascending) and similarities.

        With `present`, the result is as if only those targets existed.
        """
        numbers: dict[str, int] = {}
        rows = np.array([numbers.setdefault(text, len(numbers)) for text in texts], np.int64)
        found = self._options(list(numbers), present)
        starts, positions = take_rows(starts_of(np.array([len(row) for row in found], np.int64)), rows)
        targets = np.array([target for row in found for target, _ in row], np.int64)
        similarities = np.array([score for row in found for _, score in row], np.float64)
        return starts, targets[positions], similarities[positions]

    def _options(self, texts: list[str], present: Bools | None) -> list[_Fits]:
        found: dict[str, _Fits] = dict.fromkeys(texts, ())
        forms: dict[str, list[Any]] = {}
        for tier, index, known in zip(self._comparer.tiers, self._indexes, self._fits, strict=True):
            new = [text for text in texts if text not in known]
            forms |= {text: self._read(text) for text in new if text not in forms}
            read = [forms[text] for text in new]
            candidates = index.nearest(read, _SHORTLIST) if tier.shortlist else map(index.sharing_a_key, read)
            for text, own, names in zip(new, read, candidates, strict=True):
                known[text] = self._fitting(own, names, tier.floor)
            for text in texts:
                options = known[text]
                found[text] = options if present is None else tuple(one for one in options if present[one[0]])
            texts = [text for text in texts if not found[text]]
        return list(found.values())

    def _read(self, text: str) -> list[Any]:
        return [form for cleaned in texts_of(text) for form in self._comparer.read(cleaned)]

    def _fitting(self, forms: list[Any], names: set[int], floor: float) -> _Fits:
        options: dict[int, float] = {}
        for name in names:
            if (score := self._comparer.best(forms, self._forms[name])) >= floor:
                for target in self._owners[name]:
                    options[target] = max(score, options.get(target, 0.0))
        return tuple(sorted(options.items()))
