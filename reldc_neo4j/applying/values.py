"""Compares property values with their exact types, and picks those that a merged node keeps."""

from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any

from reldc_neo4j.config.model import KeepRule

Properties = Mapping[str, Any]
USUAL_SEPARATOR = "<SEP>"  # LightRAG's, which no other text holds
_SURELY_A_VECTOR = 16  # numbers


def identity(value: Any) -> str:
    """Equal for the same value of the same type: 1, 1.0 and true differ, and NaN equals itself."""
    if type(value) is str:  # the commonest, without the questions below
        return f"str {value!r}"
    if isinstance(value, list):
        return repr([identity(item) for item in value])
    if hasattr(value, "iso_format"):
        return f"{_kind(value)} {value.iso_format()} {_zone_name(value)}"
    return f"{_kind(value)} {tuple(value) if isinstance(value, tuple) else value!r}"


def identities(properties: Properties) -> dict[str, str]:
    return {name: identity(value) for name, value in properties.items()}


@dataclass(frozen=True)
class Pick:
    """A new value for the survivor: that of the member at `source`, or else the list or text `joined`."""

    name: str
    source: int | None = None
    joined: list[Any] | str | None = None


def pick_values(
    members: Sequence[Properties],
    keep: Mapping[str, KeepRule],
    separators: Mapping[str, str] = MappingProxyType({}),
) -> tuple[list[Pick], list[str]]:
    """The survivor comes first. Also returns a property's name for each of its values that is not kept."""
    picks, set_aside = [], list[str]()
    for name in sorted({name for member in members for name in member}):
        values = {position: member[name] for position, member in enumerate(members) if name in member}
        rule = keep.get(name, "survivor")
        joined: list[Any] | str | None = None
        if name in separators and all(isinstance(value, str) for value in values.values()):
            items = (
                item for text in values.values() for item in text.split(separators[name]) if item.strip()
            )
            joined = separators[name].join({item.strip(): item for item in items}.values())
        elif rule == "all" and not _are_vectors(list(values.values())):
            joined = _joined(list(values.values()))
        if joined is not None:
            if identity(joined) != identity(values.get(0)):
                picks.append(Pick(name, joined=joined))
            continue
        if source := _source(values, rule):
            picks.append(Pick(name, source))
        set_aside += [name] * (len({identity(value) for value in values.values()}) - 1)
    return picks, set_aside


def _source(values: dict[int, Any], rule: KeepRule) -> int:
    """Ties, and values that the rule cannot rank, go to the first member."""
    if rule == "most_common":
        counts = Counter(map(identity, values.values()))
        return max(values, key=lambda position: counts[identity(values[position])])
    with suppress(TypeError):
        if rule == "longest":
            return max(values, key=lambda position: len(values[position]))
        if rule in ("min", "max"):
            return (min if rule == "min" else max)(values, key=values.__getitem__)
    return min(values)


def _are_vectors(values: list[Any]) -> bool:
    """An embedding or a pair of coordinates means nothing when it is joined to another."""
    if not all(isinstance(value, list) and all(type(n) in (int, float) for n in value) for value in values):
        return False
    sizes, has_fractions = set(map(len, values)), any(isinstance(n, float) for value in values for n in value)
    if has_fractions:
        return max(sizes) >= _SURELY_A_VECTOR or (len(sizes) == 1 and min(sizes) > 1)
    return len(sizes) == 1 and min(sizes) >= 4 * _SURELY_A_VECTOR


def _joined(values: list[Any]) -> list[Any] | None:
    """None where Neo4j cannot store the items in one list."""
    items = [item for value in values for item in (value if isinstance(value, list) else [value])]
    kinds = {_kind(item) for item in items}
    if len(kinds) > 1 or kinds & {"bytes", "Vector"}:
        return None
    return list({identity(item): item for item in items}.values())


def _kind(value: Any) -> str:
    zoned = "Zoned" if getattr(value, "tzinfo", None) else ""
    return f"{zoned}{type(value).__name__}{getattr(value, 'srid', '')}"


def _zone_name(value: Any) -> str:
    return str(getattr(getattr(value, "tzinfo", None), "zone", None) or "")
