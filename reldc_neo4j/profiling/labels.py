"""What the sampled nodes of one label have in common."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import median
from typing import Any

from reldc_neo4j.matching.kinds import Kind
from reldc_neo4j.matching.normalize import texts_of
from reldc_neo4j.profiling import hints
from reldc_neo4j.profiling.hints import hints_at, name_words
from reldc_neo4j.profiling.kinds import guess_kind
from reldc_neo4j.profiling.sample import GraphSample, LabelSample, SampledNode

_LONGEST_NAME = 200
_MOST_SOURCES = 12
_PROBES, _PROBES_OF_A_PROPERTY = 300, 60


@dataclass(frozen=True)
class Property:
    name: str
    kind: Kind
    filled: float  # the share of nodes that have it
    distinct: int
    variety: float  # distinct values for each value
    length: float  # the median, in characters
    words: float
    is_list: bool
    numeric: bool
    constrained: bool  # to be unique

    @property
    def is_key(self) -> bool:
        return self.constrained or (self.variety == 1 and not self.is_list and hints_at(self.name, hints.KEY))

    @property
    def is_short(self) -> bool:
        return self.length <= _LONGEST_NAME


@dataclass(frozen=True)
class LabelProfile:
    label: str
    count: int
    nodes: list[SampledNode]
    properties: dict[str, Property]
    name: Property | None  # the property that names a node

    def share_with(self, label: str) -> float:
        return sum(label in node.labels for node in self.nodes) / len(self.nodes)

    def identifiers(self) -> list[Property]:
        """The properties by which a text elsewhere may refer to a node: its name, aliases and keys."""
        others = [
            one
            for one in self.properties.values()
            if one != self.name and one.is_short and one.filled >= 0.05
            if one.is_key
            or hints_at(one.name, hints.ALIAS)
            or (one.kind in ("email", "code") and one.variety >= 0.95 and one.filled >= 0.5)
        ]
        return [*filter(None, [self.name]), *sorted(others, key=lambda one: -one.filled)[:3]]

    def sources(self) -> list[Property]:
        """The properties that may tell where a record came from."""
        return [
            one
            for one in self.properties.values()
            if one != self.name
            and one.filled >= 0.95
            and not one.is_list
            and 2 <= one.distinct <= _MOST_SOURCES
        ][:4]

    def probes(self) -> list[str]:
        """The nodes whose relationships are worth reading: any, and some for each property, however rare."""
        ids = [node.id for node in self.nodes[:_PROBES]]
        for name in self.properties:
            ids += [node.id for node in self.nodes if name in node.properties][:_PROBES_OF_A_PROPERTY]
        return list(dict.fromkeys(ids))


def profile_labels(sample: GraphSample) -> list[LabelProfile]:
    return [_profile(one, sample.constraints) for one in sample.labels if one.nodes]


def _profile(sample: LabelSample, constraints: Sequence[tuple[str, list[str]]]) -> LabelProfile:
    everywhere = set.intersection(*(set(node.labels) for node in sample.nodes))
    unique = {names[0] for label, names in constraints if label in everywhere and len(names) == 1}
    values = defaultdict(list)
    for node in sample.nodes:
        for name, value in node.properties.items():
            if name and not name.startswith("reldc_") and texts_of(value):
                values[name].append(value)
    properties = {
        name: _describe(name, values[name], len(sample.nodes), name in unique) for name in sorted(values)
    }
    ranked = [
        (_naming_rank(one, sample.label), one.variety * one.filled, one.name) for one in properties.values()
    ]
    rank, _, best = max(ranked, default=(0, 0, ""))
    if rank:
        # The label tells what its name is a name of.
        kind = guess_kind(best, _texts(values[best]), numeric=False, owner=sample.label)
        properties[best] = replace(properties[best], kind=kind)
    return LabelProfile(
        sample.label, sample.count, sample.nodes, properties, properties[best] if rank else None
    )


def _texts(values: list[Any]) -> list[str]:
    return [text for value in values for text in texts_of(value)]


def _describe(name: str, values: list[Any], nodes: int, constrained: bool) -> Property:
    texts = _texts(values)
    numeric = sum(isinstance(value, int | float) for value in values) > len(values) / 2
    return Property(
        name,
        guess_kind(name, texts, numeric),
        filled=len(values) / nodes,
        distinct=len(set(texts)),
        variety=len(set(texts)) / len(texts),
        length=median(map(len, texts)),
        words=median(len(text.split()) for text in texts),
        is_list=sum(isinstance(value, list) for value in values) > len(values) / 2,
        numeric=numeric,
        constrained=constrained,
    )


def _naming_rank(one: Property, label: str) -> int:
    """How surely the property names its node; 0 if it does not."""
    if one.is_list or one.numeric or not one.is_short or one.filled < 0.3 or one.kind in ("year", "date"):
        return 0
    own_words = [word for word in name_words(one.name) if not hints.share_a_stem(word, label)]
    if hints_at(one.name, hints.NAME) and len(own_words) <= 1:
        return 6
    # `supplier_name` names another node, and `last_name` or `legal_name` this one.
    foreign = hints_at(" ".join(own_words), hints.PERSON | hints.ORGANIZATION)
    if hints_at(one.name, hints.NAME) and not foreign:
        return 5
    if hints_at(one.name, hints.TITLE):
        return 4
    if one.kind in ("code", "number") or foreign:
        return 0
    if not own_words or hints_at(one.name, hints.KEY):
        return 3  # some extraction tools keep the name in `id`
    if hints_at(one.name, hints.PROSE):
        return (
            2
            if hints_at(label, hints.MENTION) or (name_words(one.name) == ["text"] and one.words <= 3)
            else 0
        )
    return 1 if one.variety >= 0.5 or one.kind in ("person", "organization") else 0
