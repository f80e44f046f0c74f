"""Finding the targets that a text may refer to."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Floats, Ints, starts_of, take_rows
from reldc_neo4j.compute.sparse import Matrix, ones_at
from reldc_neo4j.matching.compare import COMPARERS
from reldc_neo4j.matching.comparer import EQUAL
from reldc_neo4j.matching.kinds import Kind
from reldc_neo4j.matching.loose import LOOSE_KINDS, WITHIN, LooseIndex, loose_fit, read_loosely
from reldc_neo4j.matching.name_cores import CoreIndex
from reldc_neo4j.matching.normalize import texts_of
from reldc_neo4j.matching.person import FITS
from reldc_neo4j.matching.value_index import ValueIndex

_SHORTLIST = 25  # the values that a text is compared with, in a tier with loose keys
_LONGEST_PERSON = 3  # words
FEWEST_LOOSE = 6
_MOST_LOOSE = 25
# Targets in ascending order, each with its similarity.
_Fits = tuple[tuple[int, float], ...]


class OptionIndex:
    """`values[i]` is target i's raw property value: None, one value, or a list of aliases.

    With `prominence`, a number for each target, the most prominent names that a text fits loosely are added.
    """

    def __init__(self, kind: Kind, values: Sequence[object], prominence: Floats | None = None) -> None:
        self._kind = kind
        self._prominence = prominence if kind in LOOSE_KINDS else None
        self._loose_fits: dict[str, _Fits] = {}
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
        options = self._options(list(numbers), present)
        if self._prominence is not None:
            options = [
                self._widened(text, strict, present) for text, strict in zip(numbers, options, strict=True)
            ]
        starts, positions = take_rows(starts_of(np.array([len(row) for row in options], np.int64)), rows)
        targets = np.array([target for row in options for target, _ in row], np.int64)
        similarities = np.array([score for row in options for _, score in row], np.float64)
        return starts, targets[positions], similarities[positions]

    def forget(self) -> None:
        """Frees the memory of the texts that were looked up."""
        for known in (self._loose_fits, *self._fits):
            known.clear()

    def _options(self, texts: list[str], present: Bools | None) -> list[_Fits]:
        """For each text, the options of the first tier that finds any."""
        by_text: dict[str, _Fits] = dict.fromkeys(texts, ())
        forms: dict[str, list[Any]] = {}
        for tier, index, known in zip(self._comparer.tiers, self._indexes, self._fits, strict=True):
            new = [text for text in texts if text not in known]
            forms |= {text: self._read(text) for text in new if text not in forms}
            read = [forms[text] for text in new]
            candidates = index.nearest(read, _SHORTLIST) if tier.shortlist else map(index.sharing_a_key, read)
            for text, text_forms, names in zip(new, read, candidates, strict=True):
                known[text] = self._fitting(text_forms, names, tier.floor)
            for text in texts:
                options = known[text]
                by_text[text] = (
                    options if present is None else tuple(fit for fit in options if present[fit[0]])
                )
            texts = [text for text in texts if not by_text[text]]
        return list(by_text.values())

    @cached_property
    def _loose(self) -> tuple[LooseIndex, Floats]:
        """Also the prominence of each name."""
        assert self._prominence is not None
        prominence = self._prominence.tolist()
        return LooseIndex(self._names), np.array(
            [max(prominence[target] for target in owners) for owners in self._owners]
        )

    def _widened(self, text: str, options: _Fits, present: Bools | None) -> _Fits:
        """Adds loose fits, and the targets whose whole name stands in the text, to a text's `options`."""
        if self._kind == "person" and any(score >= FITS for _, score in options) and _has_two_names(text):
            return options
        if text not in self._loose_fits:
            self._loose_fits[text] = self._fitting_loosely(text)
        known = dict(options)
        more = [
            fit
            for fit in self._loose_fits[text]
            if fit[0] not in known and (present is None or present[fit[0]])
        ]
        # A name with many bearers is also a part of many others.
        known.update(more[: min(FEWEST_LOOSE + 2 * len(options), _MOST_LOOSE)])
        if all(score < EQUAL for _, score in options):
            within = [target for target in self._within(text) if present is None or present[target]]
            known = dict.fromkeys(within[:_MOST_LOOSE], WITHIN) | known
        return tuple(sorted(known.items()))

    @cached_property
    def _cores(self) -> CoreIndex:
        return CoreIndex(self._names)

    def _within(self, text: str) -> list[int]:
        """The targets whose whole name stands in the text. A person's name often holds a shorter one."""
        if self._kind == "person" and len(text.split()) <= _LONGEST_PERSON:
            return []
        names = self._cores.within(text, fewest_words=2 if self._kind == "person" else 1)
        return [target for name in names for target in self._owners[name]]

    def loose_fits(self, text: str, targets: Ints) -> dict[int, float]:
        """Those of `targets` that the text fits loosely, however little prominent."""
        if self._prominence is None or not len(targets):
            return {}
        index = self._loose[0]
        read = read_loosely(text)
        places, names = self._names_by_target[targets].nonzero()
        is_possible = np.isin(names, index.candidates(read))
        fits = dict[int, float]()
        for target, name in zip(
            targets[places[is_possible]].tolist(), names[is_possible].tolist(), strict=True
        ):
            if fit := loose_fit(read, index.words[name]):
                fits[target] = max(fit, fits.get(target, 0))
        return fits

    @cached_property
    def _names_by_target(self) -> Matrix:
        assert self._prominence is not None
        starts = starts_of(np.array([len(owners) for owners in self._owners], np.int64))
        targets = np.array([target for owners in self._owners for target in owners], np.int64)
        return Matrix(ones_at(starts, targets, len(self._prominence)).T)

    def _fitting_loosely(self, text: str) -> _Fits:
        """The most prominent targets first."""
        assert self._prominence is not None
        index, of_names = self._loose
        read = read_loosely(text)
        prominence = self._prominence
        names = index.candidates(read)
        fits = dict[int, float]()
        for name in names[np.argsort(-of_names[names], kind="stable")[: 3 * _MOST_LOOSE]].tolist():
            if fit := loose_fit(read, index.words[name]):
                fits |= {target: max(fit, fits.get(target, 0)) for target in self._owners[name]}
        return tuple(sorted(fits.items(), key=lambda entry: -prominence[entry[0]]))

    def _read(self, text: str) -> list[Any]:
        return [form for cleaned in texts_of(text) for form in self._comparer.read(cleaned)]

    def _fitting(self, forms: list[Any], names: set[int], floor: float) -> _Fits:
        options: dict[int, float] = {}
        for name in names:
            if (score := self._comparer.best(forms, self._forms[name])) >= floor:
                for target in self._owners[name]:
                    options[target] = max(score, options.get(target, 0.0))
        return tuple(sorted(options.items()))


def _has_two_names(text: str) -> bool:
    """A given name or an initial, and then a family name. Its loose fits would add nothing but work."""
    words = read_loosely(text).words
    return len(words) > 1 and len(words[-1]) > 1
