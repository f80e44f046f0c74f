"""What a part asks of the place that holds the graph."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, Protocol

Labels = tuple[str, ...]


class Links(NamedTuple):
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


class Outline(NamedTuple):
    """What holds for the whole graph, and what no part can see."""

    labels: Sequence[str]
    types: Sequence[str]
    counts: Sequence[LinkCount] | None  # given where the types of paths matter


class GraphSource(Protocol):
    def degree(self, element_ids: Sequence[str]) -> int:
        """The sum over the nodes, known without reading their relationships."""

    def around(self, element_ids: Sequence[str]) -> Iterator[Links]:
        """Every relationship of each node."""
