"""How a relationship remembers where it was before a merge.

It carries its own history, so that neither it nor the node at its far end needs a lasting id.
"""

from collections.abc import Mapping
from hashlib import blake2b
from typing import Any, NamedTuple, Self

from reldc_neo4j.applying.values import identities, readable

SET_ASIDE = "RELDC_SET_ASIDE"
OPTION = "RELDC_OPTION"
CHOICE = "RELDC_CHOICE"
MEMBER_OF = "RELDC_MEMBER_OF"
RECORD_OF = "RELDC_RECORD_OF"
OUTDATED = "RELDC_OUTDATED"
_PARALLEL = "parallel:"
NODE_MARK = "reldc_id"  # by which a stand-in finds a node that has no key


def tag(side: str, merge: str, position: int) -> str:
    """Says that the `start` or the `end` was at the member with this position in this merge."""
    return f"{side}:{merge}:{position}"


def parallel_tag(merge: str) -> str:
    """Says that it stood beside an equal one of another origin, until this merge set it aside."""
    return f"{_PARALLEL}{merge}"


def digest(properties: Mapping[str, Any]) -> str:
    """Equal for equal properties, as far as the driver can read them."""
    content = tuple(sorted(identities(readable(properties)).items()))
    return blake2b(repr(content).encode(errors="backslashreplace"), digest_size=8).hexdigest()


def merge_of(text: str) -> str:
    return text.partition(":")[2].partition(":")[0]


class Edge(NamedTuple):
    """A relationship, with the type that it has when it is not set aside."""

    id: str
    type: str
    start: str
    end: str
    tags: tuple[str, ...]
    aside: bool
    properties: dict[str, Any]

    @classmethod
    def read(cls, id: str, type: str, start: str, end: str, properties: dict[str, Any]) -> Self:
        aside = type == SET_ASIDE
        tags = tuple(properties.get("reldc_moved", ()))
        return cls(id, properties["reldc_type"] if aside else type, start, end, tags, aside, properties)

    def placed(self, start: str, end: str, tags: tuple[str, ...], aside: bool) -> "Edge":
        return Edge(self.id, self.type, start, end, tags, aside, self.properties)

    @property
    def is_users(self) -> bool:
        return not self.type.startswith("RELDC_")

    @property
    def weight(self) -> float:
        weight = self.properties.get("reldc_weight" if self.is_users else "weight")
        return weight if isinstance(weight, int | float) else 0.0

    def meaning(self) -> tuple[object, ...]:
        """Equal for relationships that say the same thing."""
        if self.type in (OPTION, MEMBER_OF, RECORD_OF):
            return (self.type, self.start, self.end)
        if not self.is_users:
            return (self.id,)
        if not self.properties:
            return (self.type, self.start, self.end)
        return (self.type, self.start, self.end, *sorted(identities(self.own_properties()).items()))

    def own_properties(self) -> dict[str, Any]:
        """Without the tool's marks."""
        return {name: value for name, value in self.properties.items() if not name.startswith("reldc_")}

    def origin(self) -> frozenset[str]:
        """Equal for relationships that joined the same two nodes before any merge, if they do now."""
        return frozenset([text for text in self.tags if text.startswith(("start:", "end:"))])

    def was_loop(self) -> bool:
        """Whether both ends were at one node before the merges in its tags."""
        sides = [text.partition(":") for text in self.tags]
        starts, ends = ({member for side, _, member in sides if side == name} for name in ("start", "end"))
        return self.start == self.end and starts == ends


def was_parallel(edge: Edge) -> bool:
    return any(text.startswith(_PARALLEL) for text in edge.tags)
