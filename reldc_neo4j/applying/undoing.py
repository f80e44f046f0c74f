"""What `undo` is going to do, and which later edits stand in its way."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from reldc_neo4j.applying.edges import NODE_MARK
from reldc_neo4j.applying.plan import Remark
from reldc_neo4j.applying.values import identities, identity, is_unreadable


@dataclass(frozen=True)
class JournalMerge:
    id: str
    uid: str
    run: str
    members: int
    moved: int  # the user's relationships
    survivor: str | None  # its element id; None if it was deleted
    later: list[str]  # the uids of later merges of the same node
    changed: list[str]  # the properties that the merge set
    written: list[Any]  # their values after the merge
    current: list[Any]
    equal: list[bool | None]  # as the server compares the two, for values that the driver cannot read

    def edited(self) -> list[str]:
        values = zip(self.changed, self.written, self.current, self.equal, strict=True)
        return [
            name
            for name, written, current, equal in values
            if not (equal if is_unreadable(written) else identity(written) == identity(current))
        ]

    def obstacle(self) -> Remark | None:
        if self.survivor is None:
            return Remark("the merged node was deleted since, so its members do not come back", "", self.uid)
        if self.later:
            return Remark(
                "merged again since; undo the later merge first", self.survivor, ", ".join(self.later)
            )
        return None

    def kept_edits(self) -> list[Remark]:
        reason = "a merged value was edited since, and stays on the surviving node"
        return [Remark(reason, self.survivor or "", name) for name in self.edited()]


@dataclass(frozen=True)
class AppliedLink:
    id: str
    start: str
    type: str
    edited: bool

    def obstacle(self) -> Remark | None:
        reason = "an applied relationship was given properties since, and stays"
        return Remark(reason, self.start, self.type) if self.edited else None


@dataclass(frozen=True)
class CreatedNode:
    entry: str
    node: str
    merged: bool
    linked: bool  # by relationships that `undo` leaves
    labels: list[list[str]]  # as created, and now
    properties: list[dict[str, Any]]  # of the journal's entry, and of the node

    @property
    def description(self) -> str:
        return ", ".join(map(str, self.properties[1].values()))

    def obstacle(self) -> Remark | None:
        if self.merged:
            return Remark("a created node was merged since; undo that merge first", self.node)
        entry, now = self.properties
        created = {name.removeprefix("was_"): value for name, value in entry.items() if name[:4] == "was_"}
        now = {name: value for name, value in now.items() if name != NODE_MARK}
        if (
            self.linked
            or set(self.labels[0]) != set(self.labels[1])
            or identities(created) != identities(now)
        ):
            return Remark("a created node was edited or linked since, and stays", self.node)
        return None


def obstacles(entries: Iterable[JournalMerge | AppliedLink | CreatedNode]) -> list[Remark]:
    return [remark for entry in entries if (remark := entry.obstacle())]


@dataclass(frozen=True)
class UndoPlan:
    run: str | None  # None if there is nothing to undo
    merge: str | None = None  # set if only this merge of the run is undone
    merges: list[JournalMerge] = field(default_factory=list, repr=False)
    links: int = 0
    created_nodes: int = 0
    conflicts: list[Remark] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    retired_links: int = 0
    entities: int = 0
    member: int | None = None  # the position of the member by whose key the merge was named

    @property
    def empty(self) -> bool:
        return self.run is None

    def summary(self) -> dict[str, Any]:
        return {
            "run": self.run,
            "merge": self.merge,
            "merges": len(self.merges),
            "nodes_to_restore": sum(merge.members - 1 for merge in self.merges),
            "links": self.links,
            "created_nodes": self.created_nodes,
            "retired_links": self.retired_links,
            "entities": self.entities,
            "conflicts": self.conflicts,
            "warnings": self.warnings,
        }
