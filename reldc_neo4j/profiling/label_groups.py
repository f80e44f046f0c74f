"""Finds the labels that one rule for duplicates should cover together, as Organization and Company."""

from collections.abc import Sequence
from itertools import combinations

from reldc_neo4j.matching.normalize import texts_of, words_of
from reldc_neo4j.profiling import hints
from reldc_neo4j.profiling.label_index import LabelIndex

_SHARED = 0.05  # of the smaller label's names


def group_labels(indexes: Sequence[LabelIndex], extracted: set[str]) -> list[list[LabelIndex]]:
    """Within a rule, `dedupe` learns from the graph which labels mix. A group keeps the given order."""
    groups = {index.label: [index] for index in indexes}
    names = {
        index.label: {tuple(words_of(text)) for value in index.names for text in texts_of(value)}
        for index in indexes
    }
    for a, b in combinations(indexes, 2):
        if groups[a.label] is not groups[b.label] and _may_mix(a, b, names, extracted):
            labels = {index.label for index in groups[a.label] + groups[b.label]}
            joined = [index for index in indexes if index.label in labels]
            groups |= {index.label: joined for index in joined}
    return list({id(group): group for group in groups.values()}.values())


def _may_mix(
    a: LabelIndex, b: LabelIndex, names: dict[str, set[tuple[str, ...]]], extracted: set[str]
) -> bool:
    here = a.profile.name
    there = b.profile.name
    if here is None or there is None or here.name != there.name:
        return False
    shared = len(names[a.label] & names[b.label])
    are_synonyms = any(all(hints.hints_at(index.label, sort) for index in (a, b)) for sort in hints.SORTS)
    if are_synonyms and {a.label, b.label} <= extracted:
        return True
    # A few names show no kind.
    is_unknown = min(a.profile.count, b.profile.count) < 5
    if (here.kind == "person") != (there.kind == "person") and not is_unknown:
        return False
    if are_synonyms:
        return shared > 0
    # Large labels share a few names by chance, as a country does with its team.
    by_chance = _SHARED * min(len(names[a.label]), len(names[b.label]))
    if {a.label, b.label} <= extracted:
        return shared >= max(1, by_chance)
    return a.profile.properties.keys() == b.profile.properties.keys() and shared >= max(2, by_chance)
