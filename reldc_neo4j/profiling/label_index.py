"""A label's profile, with its names indexed for look-up."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from reldc_neo4j.compute.arrays import Floats, row_maxima
from reldc_neo4j.duplicates.auto.unique_names import MOST_REPEATED
from reldc_neo4j.matching import Kind, OptionIndex
from reldc_neo4j.matching.name_parts import whole_name
from reldc_neo4j.matching.normalize import identifier_words, texts_of, words_of
from reldc_neo4j.matching.spelling import singular
from reldc_neo4j.profiling import hints
from reldc_neo4j.profiling.agreement import Survey
from reldc_neo4j.profiling.labels import LabelProfile, Property
from reldc_neo4j.profiling.sample import Detail

ALIKE = 0.8
_PROBES = 400
_MOST_HANDLES = 8
_FEWEST_HITS_TO_SCALE = 4


def scaled_share(hits: int, tries: int, read: int, count: int) -> float:
    """The share of searches that would succeed among `count` nodes, from those among `read` of them."""
    scale = count / read if read and hits >= _FEWEST_HITS_TO_SCALE else 1
    return min(hits / max(tries, 1) * max(scale, 1), 1.0)


@dataclass(frozen=True, eq=False)
class LabelIndex:
    profile: LabelProfile
    detail: Detail
    _indexes: dict[str, OptionIndex] = field(default_factory=dict, repr=False)

    @property
    def label(self) -> str:
        return self.profile.label

    @property
    def is_catch_all(self) -> bool:
        return self.label.startswith("_") or set(identifier_words(self.label)) <= hints.CATCH_ALL

    @cached_property
    def names(self) -> list[Any]:
        """Of the nodes that were read."""
        name = self.profile.name
        parts = self.profile.name_parts
        columns = self.detail.columns
        if parts and name and name.name == parts.family:
            return [
                whole_name(given, None, family)
                for given, family in zip(columns[parts.given], columns[parts.family], strict=True)
            ]
        return columns[name.name] if name else []

    @cached_property
    def survey(self) -> Survey:
        return Survey(self.names, self.detail.columns, [*self.profile.attributes(), *self.profile.origins()])

    @cached_property
    def handles(self) -> list[Property]:
        """The other properties by which a text may mean a node, as an airport by its city."""
        identifiers = self.profile.identifiers()
        others = [
            prop
            for prop in self.profile.attributes()
            if prop.kind == "text" and prop.words <= 4 and prop.variety >= 0.3 and prop.filled >= 0.5
            if prop not in identifiers
        ]
        return sorted(others, key=lambda prop: -prop.filled * prop.variety)[:_MOST_HANDLES]

    @property
    def has_unique_names(self) -> bool:
        names = [repr(name) for name in self.names if name]
        return len(set(names)) >= (1 - MOST_REPEATED) * len(names) > 0

    @cached_property
    def vocabulary(self) -> set[str]:
        columns = (self.detail.columns[prop.name] for prop in (*self.profile.identifiers(), *self.handles))
        texts = {text for column in columns for value in column for text in texts_of(value)}
        return {word for text in texts for word in words_of(text)}

    def best_fits(self, identifier: Property, texts: Sequence[str]) -> Floats:
        """For each text, its similarity to the closest value of the property."""
        starts, _, similarities = self._index(identifier).find(texts)
        return row_maxima(starts, similarities)

    def closest_value(self, identifier: Property, text: str) -> str | None:
        _, rows, similarities = self._index(identifier).find([text])
        values = self.detail.columns[identifier.name]
        return texts_of(values[rows[similarities.argmax()]])[0] if len(rows) else None

    def in_whole(self, hits: int, tries: int) -> float:
        """The share of look-ups that would succeed if all the label's nodes had been read."""
        return scaled_share(
            hits, tries, max(map(len, self.detail.columns.values()), default=0), self.profile.count
        )

    @cached_property
    def namesake_share(self) -> float:
        """The share of nodes whose name is much like that of another."""
        if (name := self.profile.name) is None:
            return 0.0
        column = self.detail.columns[name.name]
        others = np.ones(len(column), np.bool_)
        hits = 0
        probes = [row for row, value in enumerate(column) if texts_of(value)][:_PROBES]
        for row in probes:
            others[row] = False
            hits += self._index(name).find(texts_of(column[row]), others)[2].max(initial=0) >= ALIKE
            others[row] = True
        return self.in_whole(int(hits), len(probes))

    @cached_property
    def respelled_share(self) -> float:
        """The share of nodes whose name another has in other capitals or in the plural."""
        spellings = defaultdict(set)
        for name in (name for name in self.names if isinstance(name, str)):
            spellings[tuple(map(singular, words_of(name)))].add(name)
        respelled = sum(len(written) for written in spellings.values() if len(written) > 1)
        return self.in_whole(respelled, len(self.names)) if respelled >= _FEWEST_HITS_TO_SCALE else 0.0

    def kind_of(self, identifier: Property) -> Kind:
        """An alias is compared like the name, and a key as it is written."""
        if self.profile.name and identifier.is_alias:
            return self.profile.name.kind
        if identifier.is_path and identifier.is_about_the_record:
            return "code"
        return "code" if identifier.numeric and identifier.is_key else identifier.kind

    def _index(self, identifier: Property) -> OptionIndex:
        if identifier.name not in self._indexes:
            self._indexes[identifier.name] = OptionIndex(
                self.kind_of(identifier), self.detail.columns[identifier.name]
            )
        return self._indexes[identifier.name]


def distinct_labels(indexes: Sequence[LabelIndex]) -> list[LabelIndex]:
    """Where one label lies within another, keeps the one that stands for a single sort of thing.

    `Person` is kept and `Actor` dropped; `__Entity__` is dropped for its `Person` and `Company`.
    """
    kept = sorted(indexes, key=lambda index: (-index.profile.count, not index.is_catch_all, index.label))
    for whole in list(kept):
        if whole not in kept:
            continue
        parts = [
            index for index in kept if index is not whole and index.profile.share_with(whole.label) >= 0.95
        ]
        names = {part.label for part in parts}
        covered = np.mean([not names.isdisjoint(node.labels) for node in whole.profile.nodes])
        namings = {name and (name.name, name.kind) for name in (part.profile.name for part in parts)}
        if covered >= 0.5 and (whole.is_catch_all or len(namings) > 1):
            kept.remove(whole)
        else:
            kept = [index for index in kept if index not in parts]
    return kept
