"""The result of `explain_pair`."""

from dataclasses import dataclass
from typing import Any

from reldc_neo4j.store.nodes import NodeName


@dataclass(frozen=True)
class Membership:
    uid: str
    status: str
    size: int
    score: float


@dataclass(frozen=True)
class PropertyEvidence:
    property: str
    a: Any
    b: Any
    similarity: float | None  # None if a value is missing


@dataclass(frozen=True)
class NeighbourEvidence:
    """One node next to both, or two that are in one cluster."""

    relationship: str
    beside_a: NodeName
    beside_b: NodeName
    indirect: bool  # it shares a neighbour with the node, as a co-author does


@dataclass(frozen=True)
class ChainStep:
    node: NodeName
    similarity: float | None  # to the node before; None where a verdict joins them


@dataclass(frozen=True)
class Constraint:
    """What parts a member of the first node's cluster from a member of the second's."""

    kind: str  # "distinct_within", "unique_per" or "verdict"
    name: str  # the relationship type, or the property
    shared: str | None  # the neighbour, or the value
    a: NodeName
    b: NodeName


@dataclass(frozen=True)
class RuleExplanation:
    rule: str
    together: bool
    cluster_a: Membership | None
    cluster_b: Membership | None
    doubt: float | None  # the best score of a RELDC_MAYBE_SAME between the two clusters
    properties: list[PropertyEvidence]
    neighbours: list[NeighbourEvidence]
    chain: list[ChainStep]  # from the first node, which it leaves out, to the second
    constraints: list[Constraint]


@dataclass(frozen=True)
class PairExplanation:
    a: NodeName
    b: NodeName
    method: str | None  # of the last finished run
    rules: list[RuleExplanation]  # those that hold both nodes
