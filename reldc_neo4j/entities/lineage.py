"""Tells from the journal which records a merged node holds, and what values each of them has."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from reldc_neo4j.applying.edges import tag
from reldc_neo4j.applying.values import Properties, identity, is_unreadable
from reldc_neo4j.graph.graph import NodeValues


class Seat(NamedTuple):
    """A member's position in a merge. The survivor's is 0."""

    merge: str
    position: int


# Where a record was absorbed, the earliest first. The record whose key survives has none.
Seats = tuple[Seat, ...]


def seats_in(tags: Iterable[str], side: str) -> Seats:
    """Those that one end of a relationship has passed through, the earliest first."""
    parts = (text.split(":") for text in tags if text.startswith(f"{side}:"))
    return tuple(Seat(merge, int(position)) for _, merge, position in parts)


def tags_for(seats: Iterable[Seat], side: str) -> list[str]:
    return [tag(side, *seat) for seat in seats]


@dataclass(frozen=True)
class RecordedMerge:
    entry: str  # the element id of its `ReldcMerge`
    uid: str
    run: str
    step: int
    holder: str  # the node that holds its members now
    absorbed_at: Seats  # where its survivor was later merged away
    members: list[NodeValues]  # as they were before it
    originals: list[str]  # the element ids of their copies
    written: Properties  # what it set on the survivor

    @property
    def gained_labels(self) -> set[str]:
        return {label for member in self.members for label in member.labels} - set(self.members[0].labels)

    def before(self, survivor: Properties) -> Properties:
        """The survivor's values as `undo` would leave them: a later edit stays."""
        restored = {
            name: self.members[0].values.get(name)
            for name, value in self.written.items()
            if is_unreadable(value) or identity(value) == identity(survivor.get(name))
        }
        return {name: value for name, value in {**survivor, **restored}.items() if value is not None}


@dataclass(frozen=True)
class MergedRecord:
    holder: str
    absorbed_at: Seats
    labels: list[str]
    values: Properties
    locator: str  # the element id of its node, or of its copy in the journal


def merged_records(merges: Iterable[RecordedMerge], holders: Mapping[str, NodeValues]) -> list[MergedRecord]:
    """Each holder's own record comes before those that it absorbed."""
    # The merges that one record survived, by the seat at which it was then absorbed.
    survived = defaultdict[tuple[str, Seats], list[RecordedMerge]](list)
    for merge in sorted(merges, key=lambda merge: (-merge.step, merge.uid)):
        survived[merge.holder, merge.absorbed_at].append(merge)

    def unpack(holder: str, seats: Seats, node: NodeValues, locator: str) -> Iterator[MergedRecord]:
        labels = node.labels
        values: Properties = node.values
        for merge in survived[holder, seats]:
            labels = [label for label in labels if label not in merge.gained_labels]
            values = merge.before(values)
        yield MergedRecord(holder, seats, list(labels), values, locator)
        for merge in reversed(survived[holder, seats]):
            for position in range(1, len(merge.members)):
                path = (Seat(merge.uid, position), *seats)
                yield from unpack(holder, path, merge.members[position], merge.originals[position])

    return [record for holder, node in holders.items() for record in unpack(holder, (), node, holder)]
