"""When two values are the same to `scope`, `must_agree` and `unique_per`."""

from collections.abc import Hashable, Iterable

from reldc_neo4j.matching.normalize import texts_of


def scope_key(values: Iterable[object]) -> Hashable:
    """Equal as in Cypher: `Team` and `team` are two tenants, and so are 7 and "7". So is a missing value."""
    return tuple(_exact(value) for value in values)


def scope_text(values: Iterable[object]) -> str:
    """Equal where `scope_key` is."""
    return repr(scope_key(values))


def _exact(value: object) -> Hashable:
    if isinstance(value, list):
        return tuple(map(_exact, value))
    if type(value) is float and value.is_integer():
        return int(value)
    if value is None or (type(value) in (str, int, float) and value == value):
        return value
    return type(value).__name__, str(value)


def sources_of(value: object) -> list[str]:
    """Of a value of `unique_per`, which may list several. 7 and "7" are one source."""
    items = value if isinstance(value, list) else [value]
    return [str(item) for item in items if item is not None and item != ""]


def agreed_key(value: object) -> frozenset[str] | None:
    """Case, spaces and the order of a list make no other value. None if it is missing."""
    return frozenset("".join(text.casefold().split()) for text in texts_of(value)) or None
