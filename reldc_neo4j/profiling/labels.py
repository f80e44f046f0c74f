"""What the sampled nodes of one label have in common."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import median
from typing import Any

from reldc_neo4j.matching.kinds import Kind
from reldc_neo4j.matching.name_parts import NameParts, find_name_parts, given_name_share
from reldc_neo4j.matching.normalize import all_words, identifier_words, texts_of, words_of
from reldc_neo4j.matching.position import find_coordinates
from reldc_neo4j.profiling import hints
from reldc_neo4j.profiling.hints import hints_at
from reldc_neo4j.profiling.kinds import guess_kind
from reldc_neo4j.profiling.sample import GraphSample, LabelSample, SampledNode

_LONGEST_NAME = 200
_MOST_DIVIDERS = 6
_FEWEST_NAMES = 30  # distinct ones. Fewer that repeat are categories.
_LONGEST_ATTRIBUTE = 500
_NAMING_KINDS = ("person", "organization", "text")
_MARKS = ("<SEP>", "|", ";", ",")
_FILE_NAME = re.compile(r".*\.(?:pdf|txt|md|docx?|html?|csv|jsonl?|xlsx?|pptx?|log)", re.I)
_PATH = re.compile(r"\S*\w[/\\]\S+|[\w.-]+\.[a-z]\w{0,4}")
_SMALL_NUMBER = re.compile(r"\W{0,2}[1-9]\d{0,4}\W{0,2}")
_TIME = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d.*|1\d{9}(?:\d{3})?")
_GIVEN_NAMES = 0.4  # the share of known ones in a column of given names
_PROBES = 300  # the nodes of a label whose relationships are read
_PROBES_OF_A_PROPERTY = 60  # further ones for each rare property


# How surely a property names its node, the weakest first. 0 means that it does not.
_BY_VALUES = 1  # only its values suggest it
_ALIAS_OR_MENTION = 2
_KEY_OR_LABEL = 3  # it is called a key, or like the label
_TITLE = 4
_PART_OR_SORT_OF_NAME = 5  # as `last_name` and `legal_name`
_NAME = 6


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
    is_timestamp: bool
    is_about_the_record: bool  # where it came from, when it was written, or a copy of its label
    separator: str | None  # if its texts are lists
    items: float  # of a value, on average
    is_small_number: bool  # also as text, and with a stray mark
    is_path: bool  # its texts name files or addresses, and no things
    is_alias: bool
    copies_the_id: bool = False  # as a table's key does after `import`

    @property
    def is_key(self) -> bool:
        is_called_a_key = self.copies_the_id or hints_at(self.name, hints.KEY)
        return self.constrained or (self.variety == 1 and not self.is_list and is_called_a_key)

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
    is_plainly_named: bool  # that property is called a name or a title
    name_parts: NameParts | None
    unique_within: frozenset[str]  # the properties that are unique only together with a name or a key

    def share_with(self, label: str) -> float:
        return sum(label in node.labels for node in self.nodes) / len(self.nodes)

    def identifiers(self) -> list[Property]:
        """The properties by which a text elsewhere may refer to a node: its name, aliases and keys."""
        others = [
            prop
            for prop in self.properties.values()
            if prop != self.name and prop.is_short and prop.filled >= 0.05
            if prop.constrained or not prop.is_about_the_record
            if prop.is_key
            or prop.is_alias
            or (prop.kind in ("email", "code") and prop.variety >= 0.95 and prop.filled >= 0.5)
        ]
        return [*filter(None, [self.name]), *sorted(others, key=lambda prop: -prop.filled)[:3]]

    def naming(self) -> list[Property]:
        """The name, and its parts."""
        parts = [self.properties[name] for name in self.name_parts or () if name]
        return parts if self.name is None or self.name in parts else [self.name, *parts]

    def attributes(self) -> list[Property]:
        """The other properties that describe the thing, and not the record."""
        return [prop for prop in self._varying() if not prop.is_about_the_record]

    def origins(self) -> list[Property]:
        """Those that tell where a record came from, such as its file."""
        return [
            prop
            for prop in self._varying()
            if prop.is_about_the_record and hints_at(prop.name, hints.PROVENANCE)
            if not prop.is_list
            and not prop.separator
            and not hints_at(prop.name, hints.KEY | hints.BOOKKEEPING)
        ]

    def _varying(self) -> list[Property]:
        naming = {prop.name for prop in self.naming()}
        return [
            prop
            for prop in self.properties.values()
            if prop.name not in naming and not prop.is_key
            if prop.distinct > 1 and prop.filled >= 0.05 and prop.length <= _LONGEST_ATTRIBUTE
        ]

    def dividers(self) -> list[Property]:
        """The properties that may name a tenant, or tell where a record came from."""
        possible = [
            prop
            for prop in self.properties.values()
            if prop != self.name
            and not prop.is_list
            and prop.is_short
            and prop.name not in (self.name_parts or ())
            if prop.name in self.unique_within
            or (hints_at(prop.name, hints.TENANT) and not hints.share_a_stem(prop.name, self.label))
            or (
                prop.filled >= 0.95
                and prop.distinct > 1
                and prop.variety <= 0.5
                and prop.kind in ("text", "code", "number", "organization")
            )
        ]
        telling = hints.TENANT | hints.PROVENANCE
        possible.sort(
            key=lambda prop: (
                prop.name not in self.unique_within,
                not hints_at(prop.name, telling),
                prop.distinct,
            )
        )
        return possible[:_MOST_DIVIDERS]

    def probes(self) -> list[str]:
        """The nodes whose relationships are worth reading: any, and some for each property, however rare."""
        ids = [node.id for node in self.nodes[:_PROBES]]
        for name in (name for name, prop in self.properties.items() if prop.filled < 0.5):
            ids += [node.id for node in self.nodes if name in node.properties][:_PROBES_OF_A_PROPERTY]
        return list(dict.fromkeys(ids))


def profile_labels(sample: GraphSample) -> list[LabelProfile]:
    return [_profile(label, sample.constraints) for label in sample.labels if label.nodes]


def _profile(sample: LabelSample, constraints: Sequence[tuple[str, list[str]]]) -> LabelProfile:
    everywhere = set.intersection(*(set(node.labels) for node in sample.nodes))
    unique = {names[0] for label, names in constraints if label in everywhere and len(names) == 1}
    values = defaultdict(list)
    for node in sample.nodes:
        for name, value in node.properties.items():
            if name and not name.startswith("reldc_") and texts_of(value):
                values[name].append(value)
    labels = {label.casefold() for node in sample.nodes for label in node.labels}
    properties = {
        name: _describe(name, values[name], len(sample.nodes), name in unique, labels)
        for name in sorted(values)
    }
    texts = {name: _texts(held) for name, held in values.items()}
    for name, prop in properties.items():
        if prop.kind in ("code", "number") and texts[name] == texts.get("id"):
            properties[name] = replace(prop, copies_the_id=True)
    parts = find_name_parts({name: prop.kind for name, prop in properties.items()}, texts)
    parts = parts or _unnamed_parts(properties, texts, sample.columns)
    kinds: dict[str, Kind] = dict.fromkeys(filter(None, parts or ()), "person")
    kinds |= dict.fromkeys(
        find_coordinates([name for name, prop in properties.items() if prop.kind == "number"]) or (),
        "position",
    )
    rank, best = _choose_name(sample, properties, parts)
    if rank and best not in kinds:
        # The label, and the other properties, tell what its name is a name of.
        personal = parts is not None or any(hints_at(name, hints.PERSONAL) for name in properties)
        kinds[best] = guess_kind(
            best, texts[best], False, sample.label, personal or _is_in_emails(sample, best, properties)
        )
    properties |= {name: replace(properties[name], kind=kind) for name, kind in kinds.items()}
    for prop in [prop for prop in properties.values() if rank and prop.is_list and prop.name != best]:
        properties[prop.name] = replace(prop, is_alias=prop.is_alias or _echoes(sample, prop.name, best))
    together = [names for label, names in constraints if label in everywhere and len(names) > 1]
    within = {
        name
        for names in together
        for name in names
        if name in properties
        and name != best
        and name not in (parts or ())
        and properties[name].variety <= 0.5
    }
    naming = properties[best] if rank else None
    return LabelProfile(
        sample.label, sample.count, sample.nodes, properties, naming, rank >= _TITLE, parts, frozenset(within)
    )


def _choose_name(
    sample: LabelSample, properties: dict[str, Property], parts: NameParts | None
) -> tuple[int, str]:
    """Its rank, and its name. Among those that only their values recommend, a table has it first."""
    places = {name: place for place, name in enumerate(sample.columns)}

    def merit(prop: Property) -> tuple[int, bool, float, float, str]:
        rank = _naming_rank(prop, sample.label, parts)
        place = places.get(prop.name, len(places)) if rank == _BY_VALUES else 0
        return rank, prop.kind != "address", -place, prop.variety * prop.filled, prop.name

    rank, *_, name = max(map(merit, properties.values()), default=(0, ""))
    return rank, str(name)


def _unnamed_parts(
    properties: dict[str, Property], texts: dict[str, list[str]], columns: list[str]
) -> NameParts | None:
    """A column of given names, and a more varied one of single words: beside it, if the order is known."""
    if not columns and any(hints_at(name, hints.NAME) for name in properties):
        return None
    single = [
        name
        for name in columns or properties
        if name in properties and properties[name].kind in ("person", "text") and properties[name].words == 1
    ]
    shares = {name: given_name_share(texts[name][:200]) for name in single}
    usual = [name for name in single if properties[name].filled >= 0.5]
    given = max(
        usual,
        key=lambda name: (shares[name] >= _GIVEN_NAMES, properties[name].filled * shares[name]),
        default=None,
    )
    if given is None or shares[given] < _GIVEN_NAMES:
        return None
    beside = [
        name
        for name in single
        if name != given and (not columns or abs(columns.index(name) - columns.index(given)) <= 2)
    ]
    family = max(
        (name for name in beside if name in usual), key=lambda name: properties[name].distinct, default=None
    )
    if family is None or properties[family].distinct < properties[given].distinct:
        return None
    middles = (
        name for name in beside if name != family and properties[name].filled < properties[given].filled
    )
    middle = next((name for name in middles if _holds_middle_names(properties[name], shares[name])), None)
    return NameParts(given, middle, family)


def _holds_middle_names(prop: Property, given_share: float) -> bool:
    """They are given names too, or initials, which have more values than a sex or a grade."""
    return given_share >= _GIVEN_NAMES or (prop.length <= 2 and prop.distinct > 10)


def _echoes(sample: LabelSample, listed: str, name: str) -> bool:
    """Whether most lists share a word with their node's name, as its aliases do."""
    nodes = [node.properties for node in sample.nodes if listed in node.properties][:_PROBES]
    echoes = sum(
        not set(all_words(node_values[listed])).isdisjoint(all_words(node_values.get(name)))
        for node_values in nodes
    )
    return echoes > len(nodes) / 2


def _is_in_emails(sample: LabelSample, name: str, properties: dict[str, Property]) -> bool:
    """People's mailboxes are named after them. A company's name stands in the domain."""
    for email in (prop.name for prop in properties.values() if prop.kind == "email"):
        both = [
            node.properties for node in sample.nodes if name in node.properties and email in node.properties
        ]
        named = sum(
            any(
                len(word) > 2 and word in str(values[email]).lower().partition("@")[0]
                for word in words_of(str(values[name]))
            )
            for values in both
        )
        if named > len(both) / 2:
            return True
    return False


def _texts(values: list[Any]) -> list[str]:
    return [text for value in values for text in texts_of(value)]


def _describe(name: str, values: list[Any], nodes: int, constrained: bool, labels: set[str]) -> Property:
    texts = _texts(values)
    numeric = sum(isinstance(value, int | float) for value in values) > len(values) / 2
    is_provenance = hints_at(name, hints.PROVENANCE) and not hints_at(name, hints.PLACE | hints.TITLE)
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
        is_timestamp=all(map(_TIME.fullmatch, texts)),
        is_about_the_record=is_provenance
        or name.startswith("_")
        or hints_at(name, hints.BOOKKEEPING)
        or all(_FILE_NAME.fullmatch(text) or text.casefold() in labels for text in texts),
        items=len(texts) / len(values),
        is_small_number=sum(map(bool, map(_SMALL_NUMBER.fullmatch, texts))) >= 0.7 * len(texts),
        is_alias=hints_at(name, hints.ALIAS),
        is_path=sum(map(bool, map(_PATH.fullmatch, texts))) >= 0.8 * len(texts),
        separator=_separator([value for value in values if isinstance(value, str)], is_provenance),
    )


def _separator(texts: list[str], is_provenance: bool) -> str | None:
    """Any mark may part the ids of sources. In other texts, only one that means nothing else."""
    for mark in _MARKS if is_provenance else _MARKS[:1]:
        lists = [text.split(mark) for text in texts if mark in text]
        if lists and (mark == _MARKS[0] or not any(" " in item.strip() for items in lists for item in items)):
            return mark
    return None


def _naming_rank(prop: Property, label: str, parts: NameParts | None) -> int:
    """How surely the property names its node; 0 if it does not."""
    if prop.numeric or not prop.is_short or prop.filled < 0.3 or prop.kind in ("year", "date"):
        return 0
    if prop.is_list:
        # The aliases of one thing are few. A list of authors or of tags is longer.
        is_said = hints_at(prop.name, hints.ALIAS) or prop.name.casefold() == "names"
        is_possible = prop.kind in _NAMING_KINDS and not prop.is_about_the_record and prop.filled >= 0.9
        if not is_possible:
            return 0
        return _ALIAS_OR_MENTION if is_said else _BY_VALUES * (prop.items < 2 and prop.variety >= 0.2)
    if parts and prop.name in parts:
        return _PART_OR_SORT_OF_NAME * (prop.name == parts.family)
    if prop.kind == "position" or (prop.is_about_the_record and not hints.share_a_stem(prop.name, label)):
        return 0
    own_words = [word for word in identifier_words(prop.name) if not hints.share_a_stem(word, label)]
    if hints_at(prop.name, hints.NAME) and len(own_words) <= 1:
        return _NAME
    # `supplier_name` names another node, and `last_name` or `legal_name` this one.
    foreign = hints_at(" ".join(own_words), hints.PERSON | hints.ORGANIZATION)
    if hints_at(prop.name, hints.NAME) and not foreign:
        return _PART_OR_SORT_OF_NAME
    if hints_at(prop.name, hints.TITLE):
        return _TITLE
    if prop.kind in ("code", "number", "phone"):
        return 0
    if foreign:
        # A table of suppliers may call their names `company`.
        return _BY_VALUES * (prop.variety >= 0.5 and prop.kind in _NAMING_KINDS)
    if not own_words or hints_at(prop.name, hints.KEY):
        return _KEY_OR_LABEL  # some extraction tools keep the name in `id`
    if hints_at(prop.name, hints.PROSE):
        is_short_text = identifier_words(prop.name) == ["text"] and prop.words <= 3
        return _ALIAS_OR_MENTION if hints_at(label, hints.MENTION) or is_short_text else 0
    is_varied = prop.variety >= 0.5 or (prop.kind == "text" and prop.distinct >= _FEWEST_NAMES)
    return _BY_VALUES * (is_varied or prop.kind in ("person", "organization", "address"))
