"""What a `Matcher` takes and gives."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from reldc_neo4j.graph.neighbourhood import NodeLink

ASKED = "the new node"  # in place of an element id


@dataclass(frozen=True)
class Neighbour:
    """A relationship that the new node would have."""

    type: str
    element_id: str  # of its other end
    outgoing: bool = True
    weight: float | None = None


@dataclass(frozen=True)
class Match:
    """An existing node. Under a rule for duplicates, it stands for its cluster."""

    element_id: str
    values: dict[str, Any]  # its key, and the properties that the rule names
    members: list[str]  # the element ids of the whole cluster
    probability: float  # that the new node is the same thing, or that the text means it
    evidence: dict[str, float]  # the log-odds that each piece adds


@dataclass(frozen=True)
class ResolvedText:
    """One reference of a new node."""

    text: str
    position: int
    options: list[Match]  # the likeliest first
    none_probability: float  # that it means none of its options


def links_of(neighbours: Sequence[Neighbour]) -> list[NodeLink]:
    return [
        NodeLink(
            f"{ASKED} {number}",
            neighbour.type,
            neighbour.outgoing,
            neighbour.element_id,
            (),
            neighbour.weight,
            {},
        )
        for number, neighbour in enumerate(neighbours)
    ]
