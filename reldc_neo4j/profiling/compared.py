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
_MOSTLY, _SELDOM = 0.6, 0.25


def compared_properties(index: LabelIndex) -> list[Property]:
    """The name or its parts, and then the attributes that agree best among likely duplicates."""
    profile, agreements = index.profile, index.survey.agreements
    attributes = [one for one in profile.attributes() if _is_worth_comparing(index, one)]
    attributes += [
        one
        for one in profile.origins()
        if agreements[one.name].is_shown
        if agreements[one.name].equal >= _MOSTLY and agreements[one.name].by_chance <= _SELDOM
    ]

    def merit(one: Property) -> tuple[bool, bool, float]:
        agreement = agreements[one.name]
        telling = one.filled * min(one.distinct, 50)
        return (
            agreement.is_shown,
            one.kind in _IDENTIFYING,
            telling * (agreement.excess if agreement.is_shown else 1),
        )

    best = sorted(attributes, key=merit, reverse=True)[:_MOST_ATTRIBUTES]
    halves = [one for one in profile.attributes() if one.kind == "position" and one.numeric]
    has_position = any(half in best for half in halves) and len(halves) == 2
    best = [one for one in best if one not in halves] + halves * has_position
    return [*profile.naming(), *sorted(best, key=lambda one: (-one.filled * min(one.distinct, 50), one.name))]


def invariants(index: LabelIndex, compared: Iterable[str]) -> list[str]:
    """The register numbers and dates in which the nodes of one name never differ."""
    properties = index.profile.properties
    return [
        name
        for name in compared
        if name in index.survey.confirming and properties[name].kind in ("code", "date")
        if properties[name].variety >= 0.5 and index.survey.never_differs(name)
    ]


def _is_worth_comparing(index: LabelIndex, one: Property) -> bool:
    """One that does not agree is noise if the like names are duplicates. Otherwise it keeps them apart."""
    survey = index.survey
    agreement = survey.agreements[one.name]
    is_said = hints.hints_at(one.name, hints.PERSONAL | hints.AMOUNT)
    if agreement.is_shown:
        # Years that are near but seldom equal date the record, and not the thing.
        is_only_near = one.kind in ("year", "number") and agreement.equal < _SELDOM
        return is_said or not (is_only_near and survey.is_respelled)
    is_figure = one.kind == "number" and not hints.hints_at(one.name, hints.AMOUNT)
    if agreement.pairs < ENOUGH_PAIRS:
        return not is_figure or agreement.equal > 0.5
    if survey.confirming:
        return False
    if one.kind in _IDENTIFYING or hints.hints_at(one.name, hints.PERSONAL):
        return True
    if survey.is_respelled:
        return False
    # Nodes that stand for mentions have little but their relationships.
    return not (one.kind == "number" and any(index.detail.links.values()))
