"""Puts the findings on all labels together."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

from reldc_neo4j.config import DuplicateRule, ReferenceRule
from reldc_neo4j.profiling import hints
from reldc_neo4j.profiling.duplicates import propose_duplicates
from reldc_neo4j.profiling.label_index import LabelIndex, distinct_labels
from reldc_neo4j.profiling.proposal import Hub, Proposal, Proposed, Rule
from reldc_neo4j.profiling.references import find_references
from reldc_neo4j.profiling.sample import GraphSample, SampledLink

_HUB_DEGREE, _HUB_DEGREE_IN_A_SMALL_GRAPH = 1000, 100
_HUBS_SHOWN = 5
# Shares of nodes with a namesake. A large, clean label can reach the first by chance, so the second is enough
# only where no label is plainly duplicated.
_MANY_NAMESAKES, _FEW_NAMESAKES = 0.2, 0.02
_WEIGHT = frozenset({"weight", "confidence", "probability", "score", "strength"})


def propose(sample: GraphSample, indexes: Sequence[LabelIndex]) -> Proposal:
    kept = distinct_labels(indexes)
    references = list(find_references(kept, indexes))
    duplicates = _duplicates(
        kept, indexes, [one.rule for one in references if one.active], sample.choices > 0
    )
    links = [link for index in kept for links in index.detail.links.values() for link in links]
    weights = Counter(name for link in links for name in link.fractions if hints.hints_at(name, _WEIGHT))
    return Proposal(
        key=_key(kept),
        weight=max(sorted(weights), key=weights.__getitem__, default=None),
        references=_named_apart(references),
        duplicates=_named_apart(duplicates),
        hubs=_hubs(links, sample.node_count, {index.label for index in kept}),
    )


def _duplicates(
    kept: Sequence[LabelIndex],
    indexes: Sequence[LabelIndex],
    references: Sequence[ReferenceRule],
    has_choices: bool,
) -> list[Proposed[DuplicateRule]]:
    targets = {rule.target for rule in references}
    texts = {(rule.context, rule.property) for rule in references}
    entities = [index.label for index in indexes if hints.hints_at(index.label, hints.EXTRACTED)]
    others = (one for one in kept if one.label not in targets and not _is_mention(one, texts))
    least = (
        _MANY_NAMESAKES if any(one.namesake_share >= _MANY_NAMESAKES for one in others) else _FEW_NAMESAKES
    )
    proposed = []
    for index in kept:
        if (name := index.profile.name) is None or index.profile.count < 2:
            continue
        is_mention = _is_mention(index, texts)
        one = propose_duplicates(index, name, index.label in targets, is_mention, least)
        extracted = any(index.profile.share_with(label) >= 0.95 for label in entities)
        if extracted and not (one.active or is_mention or index.label in targets):
            reason = f"{one.reason} Extraction often names one thing in several ways."
            one = replace(one, active=True, reason=reason)
        proposed.append(one)
    if references or has_choices or any(one.active for one in proposed):
        return proposed
    why = "Nothing else was found, and a sample can miss rare duplicates."
    return [replace(one, active=True, reason=f"{one.reason} {why}") for one in proposed]


def _is_mention(index: LabelIndex, texts: set[tuple[str, str]]) -> bool:
    return index.profile.name is not None and (index.label, index.profile.name.name) in texts


def _key(indexes: Sequence[LabelIndex]) -> str | None:
    """The key of the most labels, and of the most nodes among those."""
    labels, nodes = Counter[str](), Counter[str]()
    for index in indexes:
        for one in index.profile.properties.values():
            if one.is_key and one.filled >= 0.95:
                labels[one.name] += 1
                nodes[one.name] += index.profile.count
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
    for one in sorted(proposed, key=lambda one: not one.active):
        name = stem = "_".join(hints.name_words(one.name)) or "rule"
        number = 1
        while name in named:
            number += 1
            name = f"{stem}_{number}"
        named[name] = replace(one, name=name)
    return list(named.values())
