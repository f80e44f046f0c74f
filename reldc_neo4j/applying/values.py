"""Compares property values with their exact types."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

Properties = Mapping[str, Any]


@dataclass(frozen=True, eq=False)
class UnreadableValue:
    """Stands for a value that the driver is too old to read. It equals no other."""

    type_name: str


def is_unreadable(value: Any) -> bool:
    first_item = value[0] if isinstance(value, list) and value else value
    return isinstance(first_item, UnreadableValue)


def as_list(value: Any) -> list[Any]:
    """The items of a list, or any other value as the only item."""
    return value if isinstance(value, list) else [value]


def readable(properties: Properties) -> dict[str, Any]:
    return {name: value for name, value in properties.items() if not is_unreadable(value)}


def identity(value: Any) -> str:
    """Equal for the same value of the same type: 1, 1.0 and true differ, and NaN equals itself."""
    if type(value) is str:  # the commonest, without the questions below
        return f"str {value!r}"
    if isinstance(value, list):
        return repr([identity(item) for item in value])
    if isinstance(value, UnreadableValue):
        return f"unreadable {id(value)}"
    if hasattr(value, "iso_format"):
        return f"{exact_type(value)} {value.iso_format()} {_zone_name(value)}"
    return f"{exact_type(value)} {tuple(value) if isinstance(value, tuple) else value!r}"


def identities(properties: Properties) -> dict[str, str]:
    return {name: identity(value) for name, value in properties.items()}


def exact_type(value: Any) -> str:
    """Equal for values that Neo4j can store in one list."""
    zoned = "Zoned" if getattr(value, "tzinfo", None) else ""
    return f"{zoned}{type(value).__name__}{getattr(value, 'srid', '')}"


def _zone_name(value: Any) -> str:
    return str(getattr(getattr(value, "tzinfo", None), "zone", None) or "")
