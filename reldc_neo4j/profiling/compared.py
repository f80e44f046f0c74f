"""Chooses the properties that a rule for duplicates compares."""

from collections.abc import Iterable

from reldc_neo4j.profiling import hints
from reldc_neo4j.profiling.agreement import ENOUGH_PAIRS
from reldc_neo4j.profiling.label_index import LabelIndex
from reldc_neo4j.profiling.labels import Property

_MOST_ATTRIBUTES = 8
# These tell namesakes apart, so they are left out only where another property confirms the duplicates.
_IDENTIFYING = ("email", "phone", "url", "address", "position")
# Where a record came from says something of the thing only if duplicates mostly share it, and others do not.
_MOSTLY = 0.6
_SELDOM = 0.25


def compared_properties(index: LabelIndex) -> list[Property]:
    """The name or its parts, and then the attributes that agree best among likely duplicates."""
    profile = index.profile
    agreements = index.survey.agreements
    attributes = [prop for prop in profile.attributes() if _is_worth_comparing(index, prop)]
    attributes += [
        prop
        for prop in profile.origins()
        if agreements[prop.name].is_shown
        if agreements[prop.name].equal >= _MOSTLY and agreements[prop.name].by_chance <= _SELDOM
    ]

    def merit(prop: Property) -> tuple[bool, bool, float]:
        agreement = agreements[prop.name]
        telling = prop.filled * min(prop.distinct, 50)
        return (
            agreement.is_shown,
            prop.kind in _IDENTIFYING,
            telling * (agreement.excess if agreement.is_shown else 1),
        )

    best = sorted(attributes, key=merit, reverse=True)[:_MOST_ATTRIBUTES]
    halves = [prop for prop in profile.attributes() if prop.kind == "position" and prop.numeric]
    has_position = any(half in best for half in halves) and len(halves) == 2
    best = [prop for prop in best if prop not in halves] + halves * has_position
    return [
        *profile.naming(),
        *sorted(best, key=lambda prop: (-prop.filled * min(prop.distinct, 50), prop.name)),
    ]


def invariants(index: LabelIndex, compared: Iterable[str]) -> list[str]:
    """The register numbers and dates in which the nodes of one name never differ."""
    properties = index.profile.properties
    return [
        name
        for name in compared
        if name in index.survey.confirming and properties[name].kind in ("code", "date")
        if properties[name].variety >= 0.5 and index.survey.never_differs(name)
    ]


def _is_worth_comparing(index: LabelIndex, prop: Property) -> bool:
    """One that does not agree is noise if the like names are duplicates. Otherwise it keeps them apart."""
    survey = index.survey
    agreement = survey.agreements[prop.name]
    is_said = hints.hints_at(prop.name, hints.PERSONAL | hints.AMOUNT)
    if agreement.is_shown:
        # Years that are near but seldom equal date the record, and not the thing.
        is_only_near = prop.kind in ("year", "number") and agreement.equal < _SELDOM
        return is_said or not (is_only_near and survey.is_respelled)
    is_figure = prop.kind == "number" and not hints.hints_at(prop.name, hints.AMOUNT)
    if agreement.pairs < ENOUGH_PAIRS:
        return not is_figure or agreement.equal > 0.5
    if survey.confirming:
        return False
    if prop.kind in _IDENTIFYING or hints.hints_at(prop.name, hints.PERSONAL):
        return True
    if survey.is_respelled:
        return False
    # Nodes that stand for mentions have little but their relationships.
    return not (prop.kind == "number" and any(index.detail.links.values()))
