"""Recognises the entities of a framework that joins equal names as it writes, and gives them one rule.

Only variants of names are left there, and the extractor chose their types loosely. One rule spans them all.
"""

from collections.abc import Sequence

from reldc_neo4j.config import DuplicateRule
from reldc_neo4j.duplicates.auto.unique_names import FEWEST_NODES, MOST_REPEATED
from reldc_neo4j.matching import Kind
from reldc_neo4j.matching.normalize import all_words
from reldc_neo4j.profiling import hints
from reldc_neo4j.profiling.compared import compared_properties
from reldc_neo4j.profiling.duplicates import rule_notes, write_rule
from reldc_neo4j.profiling.label_index import LabelIndex
from reldc_neo4j.profiling.labels import LabelProfile, Property
from reldc_neo4j.profiling.partitions import Partitions
from reldc_neo4j.profiling.proposal import Proposed
from reldc_neo4j.profiling.trial import try_rule

_UNIQUE = 1 - MOST_REPEATED
_WITHIN = 0.95
_SENTENCE = 10  # words
_MOSTLY = 0.6
_EXTENDING = 0.05  # of the names are another name and one word more


def extracted_entities(indexes: Sequence[LabelIndex]) -> list[LabelIndex]:
    """The label that covers them all, or else the labels of their types. The largest comes first."""
    unique = [index for index in indexes if index.profile.name and index.profile.name.variety >= _UNIQUE]
    unique.sort(key=lambda index: (-index.profile.count, not index.is_catch_all, index.label))
    entities = [index for index in unique if _is_called_entity(index.profile)][:1]
    if not entities:
        entities = [index for index in unique if _has_only_its_name(index.profile)]
        if len(entities) < 2:
            return []
    return entities if sum(index.profile.count for index in entities) >= FEWEST_NODES else []


def holds_only_variants(named: Sequence[LabelIndex]) -> bool:
    """Whether it is like an extractor's graph, whatever its labels: linked nodes with just a unique name.

    A clean graph can look so too, but there few names are a part of another.
    """
    entities = [
        index
        for index in named
        if not any(agreement.is_shown for agreement in index.survey.agreements.values())
    ]
    is_bare = all(prop.kind == "number" for index in entities for prop in compared_properties(index)[1:])
    unique = [index for index in entities if index.has_unique_names and any(index.detail.links.values())]
    names = [frozenset(all_words(name)) for index in unique for name in index.names]
    if not is_bare or len(names) < max(FEWEST_NODES, _MOSTLY * sum(len(index.names) for index in named)):
        return False
    known = set(names)
    extending = sum(any(name - {word} in known for word in name) for name in names)
    return extending >= _EXTENDING * len(names)


def lies_within(index: LabelIndex, entities: Sequence[LabelIndex]) -> bool:
    return any(index.profile.share_with(other.label) >= _WITHIN for other in entities)


def propose_for_entities(entities: Sequence[LabelIndex], partitions: Partitions) -> Proposed[DuplicateRule]:
    rule = write_rule(entities, partitions)
    match: dict[str, Kind] = {}
    for index in entities:
        profile = index.profile
        assert profile.name is not None
        match[profile.name.name] = "organization"  # like text, but it also knows legal forms
        for prop in profile.properties.values():
            # Numbers here are degrees, counts and places in a layout, which describe the graph and no thing.
            if prop.numeric or prop.is_key or prop.is_about_the_record or prop.name in partitions.tenants:
                continue
            if hints.hints_at(prop.name, hints.CATEGORY) or _is_a_type(index, prop):
                match.setdefault(prop.name, "code")
            elif _is_a_description(prop) or prop.is_alias:
                match.setdefault(prop.name, "text")
            elif prop.name in rule.match and not hints.hints_at(prop.name, hints.KEY):
                match.setdefault(prop.name, prop.kind)
    reason = "These entities have unique names, as extraction frameworks write them. Only variants are left."
    rule = rule.model_copy(update={"match": match, "unique_per": None})
    trial = try_rule(rule, entities, 0)
    return Proposed("entities", rule, True, reason, rule_notes(partitions), trial.pairs, trial.examples)


def _is_a_description(prop: Property) -> bool:
    return hints.hints_at(prop.name, hints.PROSE) or (prop.words >= _SENTENCE and prop.variety >= 0.5)


def _is_a_type(index: LabelIndex, prop: Property) -> bool:
    """A few short words, in a graph that has no property called so."""
    is_said = any(hints.hints_at(name, hints.CATEGORY) for name in index.profile.properties)
    return (
        not is_said and prop.kind == "text" and prop.words <= 2 and prop.distinct > 1 and prop.variety <= 0.2
    )


def _is_called_entity(profile: LabelProfile) -> bool:
    """A register may call its firms entities too, but it has no text that describes each."""
    if hints.hints_at(profile.label, hints.EXTRACTED) and profile.label.startswith("_"):
        return True
    names = [profile.label, *profile.properties]
    is_described = any(
        _is_a_description(prop) for prop in profile.properties.values() if prop != profile.name
    )
    return is_described and any(hints.hints_at(name, hints.EXTRACTED) for name in names)


def _has_only_its_name(profile: LabelProfile) -> bool:
    """LangChain keeps the name in `id`, and by default adds no common label."""
    name = profile.name
    is_named_by_id = name is not None and name.name == "id" and name.kind != "code"
    return is_named_by_id and profile.properties.keys() <= {"id", "description"}
