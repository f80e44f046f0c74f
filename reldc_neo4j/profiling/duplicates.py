"""Writes the rule for one label's duplicates, or for those of several labels that mix."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence

from reldc_neo4j.config import DuplicateRule
from reldc_neo4j.matching import Kind, similarity
from reldc_neo4j.profiling import hints
from reldc_neo4j.profiling.compared import compared_properties, invariants
from reldc_neo4j.profiling.hints import hints_at
from reldc_neo4j.profiling.label_index import LabelIndex
from reldc_neo4j.profiling.merging import keep_rules, preferred_sources, time_of_change
from reldc_neo4j.profiling.partitions import FEWEST_CHANCES, Partitions

_MAY_BE_SAME = 0.7
_USUAL = 0.8  # the share of nodes that have a relationship


def write_rule(group: Sequence[LabelIndex], partitions: Partitions) -> DuplicateRule:
    """The first of `group` is the largest label."""
    match: dict[str, Kind] = {}
    for index in reversed(group):
        compared = {prop.name: index.kind_of(prop) for prop in compared_properties(index)}
        match = compared | {name: kind for name, kind in match.items() if name not in compared}
    properties = [prop for index in group for prop in index.profile.properties.values()]
    apart = (*partitions.tenants, partitions.source)
    labels = [index.label for index in group]
    return DuplicateRule(
        label=labels[0] if len(labels) == 1 else "",
        labels=labels if len(labels) > 1 else [],
        match={name: kind for name, kind in match.items() if name not in apart},
        unique_per=partitions.source,
        scope=list(partitions.tenants),
        must_agree=invariants(group[0], match),
        keep=keep_rules(group[0], properties),
        updated=time_of_change(properties),
        prefer=preferred_sources(group[0], partitions.source),
        separators={prop.name: prop.separator for prop in properties if prop.separator},
        merge="cores",
    )


def rule_notes(partitions: Partitions) -> dict[str, str]:
    return {
        "labels": "their nodes share names; `dedupe` learns which of them mix",
        "distinct_within": "nodes with like names hardly ever share such a neighbour",
        "unique_per": "nodes with the same name hardly ever have the same value",
        "scope": "; ".join(partitions.tenants.values()),
        "must_agree": "nodes with the same name never differ in it; remove this if it may have slips",
        "keep": "a merged node gets all sources, the earliest start, and the sum of counts",
        "updated": "where members differ, the latest record counts most",
        "prefer": "the first source is official or has the fullest records; its key survives a merge",
        "separators": "these texts are lists, and a merged node gets the items of all its members",
        "merge": "`apply` also merges the sure part of an uncertain cluster",
    }


def separating_types(index: LabelIndex, shared_labels: Collection[str]) -> list[str]:
    """The types by which a neighbour lists different nodes, as a paper lists its authors.

    `shared_labels` are those of neighbours that duplicates may share, as a country once it is merged.
    """
    name = index.profile.name
    assert name is not None
    # By type, the number of nodes:
    linked = Counter[str]()  # that have it
    crowded = Counter[str]()  # whose neighbour is a hub, or may be shared by duplicates
    chances = Counter[str]()  # whose neighbour lists other nodes too
    failures = Counter[str]()  # for which one of those has a like name
    nodes = [node for node in index.profile.nodes if node.id in index.detail.links]
    for node in nodes:
        siblings = defaultdict[str, list[str]](list)
        shared = set()
        for link in index.detail.links[node.id]:
            siblings[link.type] += link.siblings or ()
            if link.siblings is None or any(label in shared_labels for label in link.labels):
                shared.add(link.type)
        crowded.update(shared)
        for type_name, names in siblings.items():
            linked[type_name] += 1
            chances[type_name] += bool(names)
            failures[type_name] += (
                similarity(name.kind, node.properties.get(name.name), names) or 0
            ) >= _MAY_BE_SAME
    return [
        type_name
        for type_name in sorted(linked)
        if (namesakes := chances[type_name] * index.namesake_share)
        >= FEWEST_CHANCES * (3 if index.is_catch_all else 1)
        if failures[type_name] <= 0.03 * namesakes and crowded[type_name] <= 0.05 * linked[type_name]
        if linked[type_name] >= _USUAL * len(nodes) and not hints_at(type_name, hints.PASSAGE | hints.MENTION)
    ]
