"""The columns that every method compares: the properties of `match`, joined where several are one value."""

from collections.abc import Sequence
from typing import NamedTuple

from reldc_neo4j.duplicates.problem import RuleNodes
from reldc_neo4j.errors import ConfigError
from reldc_neo4j.matching.kinds import Kind
from reldc_neo4j.matching.name_parts import find_name_parts, whole_name
from reldc_neo4j.matching.normalize import words_of
from reldc_neo4j.matching.position import find_coordinates, position_text
from reldc_neo4j.matching.scalars import read_number
from reldc_neo4j.matching.specific_kinds import sample_texts, specific_kind

_LOOKED_AT = 200


class ComparedColumn(NamedTuple):
    name: str
    kind: Kind
    values: Sequence[object]  # by place


def compared_columns(nodes: RuleNodes) -> list[ComparedColumn]:
    """In the order of `match`, without embeddings."""
    kinds = {name: kind for name, kind in nodes.rule.match.items() if kind != "embedding"}
    texts = {name: sample_texts(nodes.columns[name]) for name in kinds}
    columns = [
        ComparedColumn(name, specific_kind(name, kind, texts[name]), nodes.columns[name])
        for name, kind in kinds.items()
    ]
    if parts := find_name_parts({column.name: column.kind for column in columns}, texts):
        names = [name for name in parts if name]
        given, middle, family = (nodes.columns[name] if name else [None] * len(nodes) for name in parts)
        whole = ComparedColumn(" + ".join(names), "person", list(map(whole_name, given, middle, family)))
        columns = _fill_or_replace(columns, names, whole)
    return _with_positions(nodes, columns)


def _fill_or_replace(
    columns: list[ComparedColumn], parts: list[str], whole: ComparedColumn
) -> list[ComparedColumn]:
    """Where another property has the whole name, the parts only fill its gaps."""
    for number, column in enumerate(columns):
        if column.name not in parts and column.kind in ("person", "text") and _repeats(column, whole):
            filled = [own or joined for own, joined in zip(column.values, whole.values, strict=True)]
            columns[number] = ComparedColumn(column.name, "person", filled)
            return [one for one in columns if one.name not in parts]
    return _replace(columns, parts, whole)


def _repeats(column: ComparedColumn, whole: ComparedColumn) -> bool:
    step = len(whole.values) // _LOOKED_AT + 1
    pairs = zip(column.values[::step], whole.values[::step], strict=True)
    words = [(set(words_of(str(own))), set(words_of(str(parts)))) for own, parts in pairs if own and parts]
    return sum(parts <= own and len(own - parts) < 4 for own, parts in words) > len(words) / 2


def _replace(
    columns: list[ComparedColumn], parts: Sequence[str], joined: ComparedColumn
) -> list[ComparedColumn]:
    first = min(number for number, column in enumerate(columns) if column.name in parts)
    return [*columns[:first], joined, *(one for one in columns[first:] if one.name not in parts)]


def _with_positions(nodes: RuleNodes, columns: list[ComparedColumn]) -> list[ComparedColumn]:
    """A position is one property, or two that hold a number each."""
    halves = [one.name for one in columns if one.kind == "position" and _are_numbers(one.values)]
    pair = find_coordinates([one.name for one in columns if one.name in halves or one.kind == "number"])
    if pair := pair or ((halves[0], halves[1]) if len(halves) == 2 else None):
        latitudes, longitudes = (nodes.columns[name] for name in pair)
        joined = ComparedColumn(" + ".join(pair), "position", list(map(_coordinates, latitudes, longitudes)))
        columns = _replace(columns, pair, joined)
    for column in columns:
        if column.name in halves:
            raise ConfigError(
                f"[duplicates.{nodes.name}]: {column.name!r} holds single numbers. A position is a point,"
                " or two properties of that kind: the latitude and the longitude."
            )
    return [
        one._replace(values=list(map(position_text, one.values))) if one.kind == "position" else one
        for one in columns
    ]


def _are_numbers(values: Sequence[object]) -> bool:
    first = next((value for value in values if value is not None), None)
    return isinstance(first, int | float) or (
        isinstance(first, str) and len(first.replace(",", " ").split()) == 1
    )


def _coordinates(latitude: object, longitude: object) -> str | None:
    numbers = [value if isinstance(value, float) else _as_number(value) for value in (latitude, longitude)]
    return None if None in numbers else "{}, {}".format(*numbers)


def _as_number(value: object) -> object:
    # Three decimals after a comma are no thousands here.
    return next(iter(read_number(str(value).replace(",", "."))), None)
