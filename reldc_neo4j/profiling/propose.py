"""Puts the findings on all labels together."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

from reldc_neo4j.config import DuplicateRule, ReferenceRule
from reldc_neo4j.matching.normalize import identifier_words
from reldc_neo4j.profiling import hints
from reldc_neo4j.profiling.duplicate_rules import propose_duplicates
from reldc_neo4j.profiling.extracted import extracted_entities, lies_within, propose_for_entities
from reldc_neo4j.profiling.label_index import LabelIndex, distinct_labels
from reldc_neo4j.profiling.partitions import find_partitions
from reldc_neo4j.profiling.proposal import Hub, Proposal, Proposed, Rule
from reldc_neo4j.profiling.references import find_references
from reldc_neo4j.profiling.sample import GraphSample, SampledLink

_HUB_DEGREE = 1000
_HUB_DEGREE_IN_A_SMALL_GRAPH = 100
_HUBS_SHOWN = 5
_WEIGHT = frozenset({"weight", "confidence", "probability", "score", "strength"})


def propose(sample: GraphSample, indexes: Sequence[LabelIndex]) -> Proposal:
    kept = distinct_labels(indexes)
    partitions = {index.label: find_partitions(index) for index in indexes}
    entities = extracted_entities(indexes)
    others = [index for index in kept if not lies_within(index, entities)]
    kept = [*entities, *others]
    references = list(find_references(others, indexes, partitions))
    active = [proposed.rule for proposed in references if proposed.active]
    duplicates = propose_duplicates(others, indexes, partitions, active, sample.choices > 0)
    if entities:
        duplicates.insert(0, propose_for_entities(entities, partitions[entities[0].label]))
    linked = [proposed.rule for proposed in references if not proposed.active]
    duplicates = [_without_foreign_keys(proposed, linked) for proposed in duplicates]
    scopes = {name for rule in active for name in rule.scope}
    scopes |= {name for proposed in duplicates if proposed.active for name in proposed.rule.scope}
    links = [link for index in kept for links in index.detail.links.values() for link in links]
    weights = Counter(name for link in links for name in link.fractions if hints.hints_at(name, _WEIGHT))
    return Proposal(
        key=_key(kept),
        weight=max(sorted(weights), key=weights.__getitem__, default=None),
        references=_named_apart(references),
        duplicates=_named_apart(duplicates),
        hubs=_hubs(links, sample.node_count, {index.label for index in kept}),
        guessed_tenants=sorted(
            {
                partition.guessed
                for partition in partitions.values()
                if partition.guessed and partition.guessed in scopes
            }
        ),
    )


def _without_foreign_keys(
    proposed: Proposed[DuplicateRule], linked: Sequence[ReferenceRule]
) -> Proposed[DuplicateRule]:
    """A code that repeats a relationship would make it count twice."""
    rule = proposed.rule
    repeating = {
        reference.property
        for reference in linked
        if reference.context in rule.all_labels and set(reference.match.values()) == {"code"}
    }
    match = {
        name: kind
        for place, (name, kind) in enumerate(rule.match.items())
        if not place or name not in repeating
    }
    return replace(proposed, rule=rule.model_copy(update={"match": match}))


def _key(indexes: Sequence[LabelIndex]) -> str | None:
    """The key of the most labels, and of the most nodes among those."""
    labels = Counter[str]()
    nodes = Counter[str]()
    for index in indexes:
        for prop in index.profile.properties.values():
            if prop.is_key and prop.filled >= 0.95:
                labels[prop.name] += 1
                nodes[prop.name] += index.profile.count
    return max(sorted(labels), key=lambda name: (labels[name], name == "id", nodes[name]), default=None)


def _hubs(links: Iterable[SampledLink], node_count: int, labels: set[str]) -> list[Hub]:
    """A hub is a neighbour of so many nodes that the sample meets it."""
    least = min(_HUB_DEGREE, max(_HUB_DEGREE_IN_A_SMALL_GRAPH, node_count // 10))
    hubs = {
        link.other: Hub(
            min(labels.intersection(link.labels) or link.labels, default=""),
            next(iter(link.texts), None),
            link.degree,
            link.type,
        )
        for link in links
        if link.degree >= least
    }
    return sorted(hubs.values(), key=lambda hub: (-hub.degree, hub.name or ""))[:_HUBS_SHOWN]


def _named_apart(proposed: list[Proposed[Rule]]) -> list[Proposed[Rule]]:
    """The active ones first, each with a section name of its own."""
    named: dict[str, Proposed[Rule]] = {}
    for entry in sorted(proposed, key=lambda entry: not entry.active):
        name = stem = "_".join(identifier_words(entry.name)) or "rule"
        number = 1
        while name in named:
            number += 1
            name = f"{stem}_{number}"
        named[name] = replace(entry, name=name)
    return list(named.values())
