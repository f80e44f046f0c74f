"""Picks the values of a merged node, by `keep` or else as a careful person would."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from reldc_neo4j.applying.keeping.best_formed import best_formed, is_blank
from reldc_neo4j.applying.keeping.dates import Recency, is_creation_stamp, read_moment
from reldc_neo4j.applying.keeping.flags import with_implied_flags
from reldc_neo4j.applying.keeping.traits import PropertyTraits
from reldc_neo4j.applying.values import Properties, as_list, exact_type, identity, is_unreadable
from reldc_neo4j.config.model import KeepRule

USUAL_SEPARATOR = "<SEP>"  # LightRAG's, which no other text holds
_SURELY_A_VECTOR = 16  # numbers
_LARGEST_INTEGER = 2**63 - 1
# One property's values, by the position of the member that has each. The survivor is at 0.
Values = dict[int, Any]


@dataclass(frozen=True)
class Pick:
    """A new value for the survivor: that of the member at `source`, or else one that no member has."""

    name: str
    source: int | None = None
    value: Any = None


def pick_values(
    members: Sequence[Properties],
    keep: Mapping[str, KeepRule],
    separators: Mapping[str, str],
    traits: PropertyTraits,
) -> tuple[list[Pick], list[str]]:
    """The survivor comes first. Also returns a property's name for each of its values that is not kept."""
    chooser = _Chooser(with_implied_flags(members), keep, traits)
    picks = []
    set_aside: list[str] = []
    for name in sorted({name for member in members for name in member}):
        values = chooser.values_of(name)
        combined = _combined(values, keep.get(name), separators.get(name))
        if combined is not None:
            if identity(combined) != identity(members[0].get(name)):
                picks.append(Pick(name, value=combined))
            continue
        distinct = {identity(value) for value in values.values()}
        source = chooser.source(name) if len(distinct) > 1 else min(values)
        if name not in members[source]:  # an implied flag
            picks.append(Pick(name, value=values[source]))
        elif identity(values[source]) != identity(members[0].get(name)) and source != 0:
            picks.append(Pick(name, source))
        set_aside += [name] * (len(distinct) - 1)
    return picks, set_aside


def joined_items(texts: Iterable[str], separator: str) -> str:
    """Of texts that are lists, each item once."""
    items = (item for text in texts for item in text.split(separator) if item.strip())
    return separator.join({item.strip(): item for item in items}.values())


class _Chooser:
    """Finds the member whose value is kept. Ties, and values that cannot be ranked, go to the first."""

    def __init__(
        self, members: Sequence[Properties], keep: Mapping[str, KeepRule], traits: PropertyTraits
    ) -> None:
        self._members = members
        self._keep = keep
        self._traits = traits

    def values_of(self, name: str) -> Values:
        return {position: member[name] for position, member in enumerate(self._members) if name in member}

    def source(self, name: str) -> int:
        values = self.values_of(name)
        if any(map(is_unreadable, values.values())):
            return min(values)
        match self._keep.get(name):
            case None:
                return self._by_default(name, values)
            case "newest":
                return self._carefully(name, values)
            case "preferred":
                return self._carefully(name, self._most_trusted(_informative(values)))
            case "best":
                return best_formed(name, list(_informative(values)), self._members, self._traits)
            case "most_common":
                return min(_commonest(values))
            case rule:
                return _extreme(values, rule)

    def _by_default(self, name: str, values: Values) -> int:
        if self._identifies_the_record(name, values):
            return min(values)
        if _are_vectors(list(values.values())):
            return self._source_of_the_name(values)
        if is_creation_stamp(name) and name != self._traits.updated:
            moments = {position: read_moment(value) for position, value in values.items()}
            return _extreme(moments, "min")
        return self._carefully(name, values)

    def _carefully(self, name: str, values: Values) -> int:
        """The newest, of those the commonest, and of those the best formed."""
        values = _informative(values)
        newest = {position: values[position] for position in self._recency.newest(values)}
        return best_formed(name, _commonest(newest), self._members, self._traits)

    def _identifies_the_record(self, name: str, values: Values) -> bool:
        """The key stays the survivor's, and so must its copies and its like."""
        key = self._traits.key
        is_copy = all(
            str(value) == str(self._members[position].get(key)) for position, value in values.items()
        )
        return is_copy or name in self._traits.identifying

    def _source_of_the_name(self, vectors: Values) -> int:
        """An embedding goes with the text that it was most likely made from."""
        name = self._traits.name
        if name is None or not self.values_of(name) or _are_vectors(list(self.values_of(name).values())):
            return min(vectors)
        source = self.source(name)
        return source if source in vectors else min(vectors)

    def _most_trusted(self, values: Values) -> Values:
        distrust = {position: self._traits.distrust(self._members[position]) for position in values}
        least = min(distrust.values())
        return {position: value for position, value in values.items() if distrust[position] == least}

    @cached_property
    def _recency(self) -> Recency:
        return Recency(self._members, self._traits.updated)


def _informative(values: Values) -> Values:
    return {position: value for position, value in values.items() if not is_blank(value)} or values


def _commonest(values: Values) -> list[int]:
    """For each of the values that occur most often, the first position that has it."""
    identities = {position: identity(value) for position, value in values.items()}
    counts = Counter(identities.values())
    most = max(counts.values())
    first_positions: dict[str, int] = {}
    for position, value_identity in identities.items():
        if counts[value_identity] == most:
            first_positions.setdefault(value_identity, position)
    return list(first_positions.values())


def _extreme(values: Values, rule: KeepRule) -> int:
    with suppress(TypeError):
        if rule == "longest":
            return max(values, key=lambda position: len(values[position]))
        if rule == "min":
            return min(values, key=values.__getitem__)
        if rule == "max":
            return max(values, key=values.__getitem__)
    return min(values)


def _combined(values: Values, rule: KeepRule | None, separator: str | None) -> Any:
    """A value that is made of all the members' values; None if one of theirs is to be chosen."""
    listed = list(values.values())
    if separator and all(isinstance(value, str) for value in listed):
        return joined_items(listed, separator)
    if rule == "all" and not _are_vectors(listed):
        return _all_items(listed)
    if rule == "sum" and all(type(value) in (int, float) for value in listed):
        total = sum(listed)
        return total if isinstance(total, float) or abs(total) <= _LARGEST_INTEGER else float(total)
    return None


def _are_vectors(values: list[Any]) -> bool:
    """An embedding or a pair of coordinates means nothing when it is joined to another."""
    if all(exact_type(value) == "Vector" for value in values):
        return True
    if not all(isinstance(value, list) and {int, float}.issuperset(map(type, value)) for value in values):
        return False
    sizes = set(map(len, values))
    if any(isinstance(number, float) for value in values for number in value):
        return max(sizes) >= _SURELY_A_VECTOR or (len(sizes) == 1 and min(sizes) > 1)
    return len(sizes) == 1 and min(sizes) >= 4 * _SURELY_A_VECTOR


def _all_items(values: list[Any]) -> list[Any] | None:
    """None where Neo4j cannot store the items in one list, or the driver cannot send them."""
    items = [item for value in values for item in as_list(value)]
    types = {exact_type(item) for item in items}
    if len(types) > 1 or types & {"bytes", "Vector", "UnreadableValue"}:
        return None
    return list({identity(item): item for item in items}.values())
