"""Finds the properties that divide a label's nodes: by tenant, or by the source that they came from.

In both, equal names mostly have different values. Yet tenants must never be joined, and sources only across.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from math import prod

import numpy as np

from reldc_neo4j.matching.normalize import all_words, texts_of
from reldc_neo4j.profiling import hints
from reldc_neo4j.profiling.hints import hints_at
from reldc_neo4j.profiling.label_index import LabelIndex
from reldc_neo4j.profiling.labels import Property

# A constraint is never overruled, so it needs many chances to fail and hardly a failure.
FEWEST_CHANCES = 8
_MOST_SOURCES = 12
_FEWEST_RECORDS = 100
_OTHER_FORM = 0.25  # the difference in how often the records have a trait


@dataclass(frozen=True)
class Partitions:
    tenants: dict[str, str] = field(default_factory=dict)  # by property, the reason
    source: str | None = None
    guessed: str | None = None  # the tenant that may just as well be a source
    # Named like a source, but too few names are equal to show that: with the share that recur within one.
    possible_source: tuple[str, float] | None = None


def find_partitions(index: LabelIndex) -> Partitions:
    tenants = {}
    source = None
    guessed = None
    possible = None
    for prop in index.profile.dividers():
        is_said = hints_at(prop.name, hints.PROVENANCE) and not hints_at(prop.name, hints.TENANT)
        if not is_said and (reason := _sign_of_a_tenant(index, prop)):
            tenants[prop.name] = reason
        elif is_said or _writes_in_its_own_way(index, prop):
            source = source or (prop.name if _parts_namesakes(index, prop) else None)
            if prop.filled >= 0.95 and 2 <= prop.distinct <= _MOST_SOURCES:
                possible = possible or (prop.name, _recurring_within(index, prop))
        elif not tenants and not guessed and _parts_namesakes(index, prop):
            guessed = prop.name
    if guessed and not tenants and not source:
        return Partitions({guessed: "equal names differ in it, so it is a tenant or a source"}, None, guessed)
    return Partitions(tenants, source, None, None if source else possible)


def _writes_in_its_own_way(index: LabelIndex, prop: Property) -> bool:
    """Tenants share an application, so their records have one form. Each source fills and words its own."""
    if prop.filled < 0.95 or not 2 <= prop.distinct <= _MOST_SOURCES or (name := index.profile.name) is None:
        return False
    forms = defaultdict(list)
    for node in index.profile.nodes:
        written = " ".join(texts_of(node.properties.get(name.name)))
        signs = [written.islower(), written.isupper(), written.istitle(), written.isascii()]
        forms[repr(node.properties.get(prop.name))].append(
            signs + [attribute in node.properties for attribute in index.profile.properties]
        )
    shares = [np.mean(rows, axis=0) for rows in forms.values() if len(rows) >= _FEWEST_RECORDS]
    return len(shares) > 1 and bool(np.ptp(shares, axis=0).max() >= _OTHER_FORM)


def _recurring_within(index: LabelIndex, prop: Property) -> float:
    """The share of nodes whose name another has too, together with the same value of the property."""
    names = map(all_words, index.names)
    counts = Counter(zip(names, map(repr, index.detail.columns[prop.name]), strict=False))
    return index.in_whole(
        sum(count for (name, _), count in counts.items() if name and count > 1), counts.total()
    )


def _sign_of_a_tenant(index: LabelIndex, prop: Property) -> str | None:
    profile = index.profile
    if hints_at(prop.name, hints.TENANT):
        return "named like a tenant"
    if prop.name in profile.unique_within:
        return "a uniqueness constraint holds only within each of its values"
    values = [text for value in index.detail.columns[prop.name] for text in texts_of(value)]
    if prop.distinct > 1 and all(hints_at(text, hints.TENANT | hints.OWNER) for text in set(values)):
        return "its values are named like tenants"
    links = [link for node_links in index.detail.links.values() for link in node_links]
    within = sum(prop.name in link.equal for link in links)
    across = sum(prop.name in link.unequal for link in links)
    by_chance = (within + across) * (1 - _agreement(values))
    is_owner = hints_at(prop.name, hints.OWNER) and hints_at(prop.name, hints.KEY)
    if by_chance >= (1 if is_owner else 2 * FEWEST_CHANCES) and not across:
        return "no relationship leads from one of its values to another"
    return None


def _agreement(values: list[str]) -> float:
    """The chance that two nodes have one value."""
    return sum((count / len(values)) ** 2 for count in Counter(values).values())


def _parts_namesakes(index: LabelIndex, prop: Property) -> bool:
    """Whether nodes of one name differ in it far more often than chance would have it."""
    if index.profile.name is None or prop.filled < 0.95 or not 2 <= prop.distinct <= _MOST_SOURCES:
        return False
    by_name = defaultdict(list)
    values = list(map(repr, index.detail.columns[prop.name]))
    for row, name in enumerate(index.names):
        if words := all_words(name):
            by_name[words].append(row)
    groups = [rows for rows in by_name.values() if len(rows) > 1]
    agreement = _agreement(values)
    by_chance = sum(1 - prod(max(1 - agreement * n, 0) for n in range(len(rows))) for rows in groups)
    repeats = sum(len({values[row] for row in rows}) < len(rows) for rows in groups)
    return by_chance >= FEWEST_CHANCES / 2 and repeats <= 0.1 * by_chance
