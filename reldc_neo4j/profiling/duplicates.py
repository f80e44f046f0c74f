"""Finds the labels that look duplicated, and what keeps their nodes apart."""

from collections import Counter, defaultdict
from math import prod

from reldc_neo4j.config import DuplicateRule
from reldc_neo4j.matching import similarity
from reldc_neo4j.matching.normalize import texts_of, words_of
from reldc_neo4j.profiling import hints
from reldc_neo4j.profiling.hints import hints_at
from reldc_neo4j.profiling.label_index import LabelIndex
from reldc_neo4j.profiling.labels import Property
from reldc_neo4j.profiling.proposal import Proposed

# The share of nodes with a namesake from which a label looks duplicated. A reference's targets are expected
# to have namesakes: that is why it needs resolving.
_NAMESAKES_OF_A_TARGET = 0.5
_MOST_ATTRIBUTES = 6
_LONGEST_ATTRIBUTE = 400
# A constraint is never overruled, so it needs many chances to fail and hardly a failure.
_FEWEST_CHANCES = 8
_MAY_BE_SAME = 0.7


def propose_duplicates(
    index: LabelIndex, name: Property, is_target: bool, is_mention: bool, least: float
) -> Proposed[DuplicateRule]:
    source = _source(index, name)
    rule = DuplicateRule(
        label=index.label,
        match={
            one.name: index.kind_of(one) if one == name else one.kind
            for one in _compared(index, name, source)
        },
        distinct_within=_separating_types(index, name),
        unique_per=source,
        merge="cores",
    )
    reason = (
        f"About {index.namesake_share:.0%} of the {index.label} nodes have a {name.name}"
        " like that of another."
    )
    active = index.namesake_share >= (_NAMESAKES_OF_A_TARGET if is_target else least)
    if is_mention:
        active, reason = False, f"{reason} They are resolved as references instead."
    elif is_target and not active and index.namesake_share:
        reason += " References tell them apart, so they may be namesakes."
    elif not active and index.namesake_share:
        reason += " So few may be chance."
    notes = {
        "distinct_within": "nodes with like names hardly ever share such a neighbour",
        "unique_per": "nodes with the same name hardly ever have the same value",
        "merge": "`apply` also merges the sure part of an uncertain cluster",
    }
    return Proposed(index.label, rule, active, reason, notes)


def _compared(index: LabelIndex, name: Property, source: str | None) -> list[Property]:
    """The name, and then the properties that describe the thing and not the record."""
    attributes = [
        one
        for one in index.profile.properties.values()
        if one != name and one.name != source and not one.is_key and not one.name.startswith("_")
        if one.distinct > 1 and one.filled >= 0.05 and one.length <= _LONGEST_ATTRIBUTE
        if not hints_at(one.name, hints.BOOKKEEPING)
    ]
    attributes.sort(key=lambda one: -one.filled * min(one.distinct, 50))
    return [name, *attributes[:_MOST_ATTRIBUTES]]


def _source(index: LabelIndex, name: Property) -> str | None:
    """A property in which namesakes differ far more often than chance would have it."""
    columns, by_name = index.detail.columns, defaultdict(list)
    for row, value in enumerate(columns[name.name]):
        if words := tuple(word for text in texts_of(value) for word in words_of(text)):
            by_name[words].append(row)
    groups = [rows for rows in by_name.values() if len(rows) > 1]
    for one in index.profile.sources():
        values = list(map(repr, columns[one.name]))
        agreement = sum((count / len(values)) ** 2 for count in Counter(values).values())
        by_chance = sum(1 - prod(max(1 - agreement * n, 0) for n in range(len(rows))) for rows in groups)
        repeats = sum(len({values[row] for row in rows}) < len(rows) for rows in groups)
        if by_chance >= _FEWEST_CHANCES and repeats <= 0.1 * by_chance:
            return one.name
    return None


def _separating_types(index: LabelIndex, name: Property) -> list[str]:
    """The types by which a neighbour lists different nodes, as a paper lists its authors."""
    linked, crowded, chances, failures = (Counter[str]() for _ in range(4))
    for node in index.profile.nodes:
        siblings, hubs = defaultdict[str, list[str]](list), set()
        for link in index.detail.links.get(node.id, ()):
            siblings[link.type] += link.siblings or ()
            if link.siblings is None:
                hubs.add(link.type)
        crowded.update(hubs)
        for kind, names in siblings.items():
            linked[kind] += 1
            chances[kind] += bool(names)
            failures[kind] += (
                similarity(name.kind, node.properties.get(name.name), names) or 0
            ) >= _MAY_BE_SAME
    return [
        kind
        for kind in sorted(linked)
        if (namesakes := chances[kind] * index.namesake_share) >= _FEWEST_CHANCES
        if failures[kind] <= 0.03 * namesakes and crowded[kind] <= 0.05 * linked[kind]
    ]
