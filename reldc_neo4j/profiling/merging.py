"""Proposes how the values of duplicates are merged: `keep`, `updated` and `prefer`."""

from collections import defaultdict
from collections.abc import Sequence
from statistics import mean

from reldc_neo4j.config.model import KeepRule, Ranking
from reldc_neo4j.profiling import hints
from reldc_neo4j.profiling.agreement import ENOUGH_PAIRS
from reldc_neo4j.profiling.hints import hints_at
from reldc_neo4j.profiling.label_index import LabelIndex
from reldc_neo4j.profiling.labels import Property

_FULLER = 1.2  # times as many values as the records of the next source


def keep_rules(index: LabelIndex, properties: Sequence[Property]) -> dict[str, KeepRule]:
    rules: dict[str, KeepRule] = {}
    for prop in properties:
        if prop.is_list and hints_at(prop.name, hints.PROVENANCE):
            rules[prop.name] = "all"
        elif _is_a_time(prop) and hints_at(prop.name, hints.CREATED):
            rules[prop.name] = "min"
        elif prop.numeric and hints_at(prop.name, hints.COUNT) and _is_counted_by_record(index, prop):
            rules[prop.name] = "sum"
    return rules


def time_of_change(properties: Sequence[Property]) -> str | None:
    times = [prop for prop in properties if _is_a_time(prop) and hints_at(prop.name, hints.UPDATED)]
    return max(times, key=lambda prop: prop.filled).name if times else None


def preferred_sources(index: LabelIndex, source: str | None) -> dict[str, Ranking]:
    """Only where one source stands out."""
    sizes = defaultdict[str | int, list[int]](list)
    for node in index.profile.nodes:
        if isinstance(value := node.properties.get(source or ""), str | int):
            sizes[value].append(len(node.properties))
    merits = {value: (hints_at(str(value), hints.OFFICIAL), mean(counts)) for value, counts in sizes.items()}
    ranking = sorted(merits, key=lambda value: (merits[value], str(value)), reverse=True)
    if source is None or len(ranking) < 2:
        return {}
    best = merits[ranking[0]]
    second = merits[ranking[1]]
    return {source: list(ranking)} if best[0] > second[0] or best[1] >= _FULLER * second[1] else {}


def _is_a_time(prop: Property) -> bool:
    return prop.distinct > 1 and (prop.is_timestamp or prop.kind == "date")


def _is_counted_by_record(index: LabelIndex, prop: Property) -> bool:
    """A count of the thing itself, as of its staff, is alike in its duplicates and must not be added up."""
    agreement = index.survey.agreements.get(prop.name)
    return agreement is not None and agreement.pairs >= ENOUGH_PAIRS and not agreement.is_shown
