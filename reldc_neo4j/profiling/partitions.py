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
    tenants, source, guessed, possible = {}, None, None, None
    for one in index.profile.dividers():
        is_said = hints_at(one.name, hints.PROVENANCE) and not hints_at(one.name, hints.TENANT)
        if not is_said and (reason := _sign_of_a_tenant(index, one)):
            tenants[one.name] = reason
        elif is_said or _writes_in_its_own_way(index, one):
            source = source or (one.name if _parts_namesakes(index, one) else None)
            if one.filled >= 0.95 and 2 <= one.distinct <= _MOST_SOURCES:
                possible = possible or (one.name, _recurring_within(index, one))
        elif not tenants and not guessed and _parts_namesakes(index, one):
            guessed = one.name
    if guessed and not tenants and not source:
        return Partitions({guessed: "equal names differ in it, so it is a tenant or a source"}, None, guessed)
    return Partitions(tenants, source, None, None if source else possible)


def _writes_in_its_own_way(index: LabelIndex, one: Property) -> bool:
    """Tenants share an application, so their records have one form. Each source fills and words its own."""
    if one.filled < 0.95 or not 2 <= one.distinct <= _MOST_SOURCES or (name := index.profile.name) is None:
        return False
    forms = defaultdict(list)
    for node in index.profile.nodes:
        written = " ".join(texts_of(node.properties.get(name.name)))
        signs = [written.islower(), written.isupper(), written.istitle(), written.isascii()]
        forms[repr(node.properties.get(one.name))].append(
            signs + [attribute in node.properties for attribute in index.profile.properties]
        )
    shares = [np.mean(rows, axis=0) for rows in forms.values() if len(rows) >= _FEWEST_RECORDS]
    return len(shares) > 1 and bool(np.ptp(shares, axis=0).max() >= _OTHER_FORM)


def _recurring_within(index: LabelIndex, one: Property) -> float:
    """The share of nodes whose name another has too, together with the same value of the property."""
    names = map(all_words, index.names)
    counts = Counter(zip(names, map(repr, index.detail.columns[one.name]), strict=False))
    return index.in_whole(
        sum(count for (name, _), count in counts.items() if name and count > 1), counts.total()
    )


def _sign_of_a_tenant(index: LabelIndex, one: Property) -> str | None:
    profile = index.profile
    if hints_at(one.name, hints.TENANT):
        return "named like a tenant"
    if one.name in profile.unique_within:
        return "a uniqueness constraint holds only within each of its values"
    values = [text for value in index.detail.columns[one.name] for text in texts_of(value)]
    if one.distinct > 1 and all(hints_at(text, hints.TENANT | hints.OWNER) for text in set(values)):
        return "its values are named like tenants"
    links = [link for own in index.detail.links.values() for link in own]
    within = sum(one.name in link.equal for link in links)
    across = sum(one.name in link.unequal for link in links)
    by_chance = (within + across) * (1 - _agreement(values))
    is_owner = hints_at(one.name, hints.OWNER) and hints_at(one.name, hints.KEY)
    if by_chance >= (1 if is_owner else 2 * FEWEST_CHANCES) and not across:
        return "no relationship leads from one of its values to another"
    return None


def _agreement(values: list[str]) -> float:
    """The chance that two nodes have one value."""
    return sum((count / len(values)) ** 2 for count in Counter(values).values())


def _parts_namesakes(index: LabelIndex, one: Property) -> bool:
    """Whether nodes of one name differ in it far more often than chance would have it."""
    if index.profile.name is None or one.filled < 0.95 or not 2 <= one.distinct <= _MOST_SOURCES:
        return False
    by_name, values = defaultdict(list), list(map(repr, index.detail.columns[one.name]))
    for row, name in enumerate(index.names):
        if words := all_words(name):
            by_name[words].append(row)
    groups, agreement = [rows for rows in by_name.values() if len(rows) > 1], _agreement(values)
    by_chance = sum(1 - prod(max(1 - agreement * n, 0) for n in range(len(rows))) for rows in groups)
    repeats = sum(len({values[row] for row in rows}) < len(rows) for rows in groups)
    return by_chance >= FEWEST_CHANCES / 2 and repeats <= 0.1 * by_chance
