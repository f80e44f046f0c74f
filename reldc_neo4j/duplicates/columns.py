"""The columns that every method compares: the properties of `match`, joined where several are one value."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from reldc_neo4j.duplicates.problem import RuleNodes
from reldc_neo4j.errors import ConfigError
from reldc_neo4j.matching.kinds import Kind
from reldc_neo4j.matching.name_parts import find_name_parts, whole_name
from reldc_neo4j.matching.normalize import words_of
from reldc_neo4j.matching.numbers import read_number
from reldc_neo4j.matching.position import find_coordinates, position_text
from reldc_neo4j.matching.specific_kinds import sample_texts, specific_kind

_LOOKED_AT = 200  # the rows that are sampled to see whether a property repeats the parts of a name


class ColumnSource(NamedTuple):
    """The properties that a column is made of."""

    whole: str | None = None
    parts: Sequence[str | None] = ()  # a name's three, which fill the gaps of `whole`; or two coordinates


class ComparedColumn(NamedTuple):
    name: str
    kind: Kind
    values: Sequence[object]  # by place
    source: ColumnSource = ColumnSource()


def compared_columns(nodes: RuleNodes) -> list[ComparedColumn]:
    """In the order of `match`, without embeddings."""
    kinds = {name: kind for name, kind in nodes.rule.match.items() if kind != "embedding"}
    texts = {name: sample_texts(nodes.columns[name]) for name in kinds}
    columns = [
        read_column(nodes, name, specific_kind(name, kind, texts[name]), ColumnSource(name))
        for name, kind in kinds.items()
    ]
    if parts := find_name_parts({column.name: column.kind for column in columns}, texts):
        names = [name for name in parts if name]
        whole = read_column(nodes, " + ".join(names), "person", ColumnSource(None, list(parts)))
        columns = _fill_or_replace(nodes, columns, names, whole)
    return _with_positions(nodes, columns)


def columns_or_blank(nodes: RuleNodes) -> list[ComparedColumn]:
    """At least one, also for a rule that has only embeddings."""
    return compared_columns(nodes) or [ComparedColumn("", "text", [None] * len(nodes))]


def first_of_kinds(columns: list[ComparedColumn], kinds: Collection[str]) -> ComparedColumn:
    """The first column of one of these kinds, or else the first of all."""
    return next((column for column in columns if column.kind in kinds), columns[0])


def read_column(nodes: RuleNodes, name: str, kind: Kind, source: ColumnSource) -> ComparedColumn:
    values, *parts = (
        nodes.columns[part] if part else [None] * len(nodes) for part in (source.whole, *source.parts)
    )
    if parts:
        joined = map(_coordinates, *parts) if kind == "position" else map(whole_name, *parts)
        values = [whole or from_parts for whole, from_parts in zip(values, joined, strict=True)]
    if kind != "position":
        return ComparedColumn(name, kind, nodes.rule.own_words.column(values), source)
    return ComparedColumn(name, kind, list(map(position_text, values)), source)


def _fill_or_replace(
    nodes: RuleNodes, columns: list[ComparedColumn], parts: list[str], whole: ComparedColumn
) -> list[ComparedColumn]:
    """Where another property has the whole name, the parts only fill its gaps."""
    for number, column in enumerate(columns):
        if column.name not in parts and column.kind in ("person", "text") and _repeats(column, whole):
            columns[number] = read_column(
                nodes, column.name, "person", whole.source._replace(whole=column.name)
            )
            return [other for other in columns if other.name not in parts]
    return _replace(columns, parts, whole)


def _repeats(column: ComparedColumn, whole: ComparedColumn) -> bool:
    """Whether most of the column's values hold the `whole` name, and at most three further words."""
    step = len(whole.values) // _LOOKED_AT + 1
    pairs = zip(column.values[::step], whole.values[::step], strict=True)
    words = [
        (set(words_of(str(value))), set(words_of(str(parts)))) for value, parts in pairs if value and parts
    ]
    return sum(parts <= value and len(value - parts) < 4 for value, parts in words) > len(words) / 2


def _replace(
    columns: list[ComparedColumn], parts: Sequence[str], joined: ComparedColumn
) -> list[ComparedColumn]:
    first = min(number for number, column in enumerate(columns) if column.name in parts)
    return [*columns[:first], joined, *(column for column in columns[first:] if column.name not in parts)]


def _with_positions(nodes: RuleNodes, columns: list[ComparedColumn]) -> list[ComparedColumn]:
    """A position is one property, or two that hold a number each."""
    halves = [
        column.name
        for column in columns
        if column.kind == "position" and _are_numbers(nodes.columns[column.name])
    ]
    pair = find_coordinates(
        [column.name for column in columns if column.name in halves or column.kind == "number"]
    )
    if pair := pair or ((halves[0], halves[1]) if len(halves) == 2 else None):
        joined = read_column(nodes, " + ".join(pair), "position", ColumnSource(None, list(pair)))
        columns = _replace(columns, pair, joined)
    for column in columns:
        if column.name in halves:
            raise ConfigError(
                f"[duplicates.{nodes.name}]: {column.name!r} holds single numbers. A position is a point,"
                " or two properties of that kind: the latitude and the longitude."
            )
    return columns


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
