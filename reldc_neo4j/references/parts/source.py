"""The interface through which a part reads its piece of the graph."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, Protocol

Labels = tuple[str, ...]


class RelationshipPage(NamedTuple):
    """Relationships of one type and direction, from some given nodes to others that have `labels`."""

    type: str
    outgoing: bool
    labels: Labels
    places: Sequence[int]  # among the given nodes
    others: Sequence[str]
    weights: Sequence[Any] | None


class LinkCount(NamedTuple):
    source: Labels
    type: str
    target: Labels
    total: int
    usable: bool  # some of them weigh more than 0 and are no loops


class GraphOutline(NamedTuple):
    """Facts about the whole graph that a part needs, and cannot see for itself."""

    labels: Sequence[str]
    types: Sequence[str]
    counts: Sequence[LinkCount] | None  # given where the types of paths matter


class GraphSource(Protocol):
    def degree(self, element_ids: Sequence[str]) -> int:
        """The sum over the nodes, known without reading their relationships."""

    def around(self, element_ids: Sequence[str]) -> Iterator[RelationshipPage]:
        """Every relationship of each node."""
