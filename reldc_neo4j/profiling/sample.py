"""The part of a graph that `init` looks at."""

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class SampledNode:
    id: str
    labels: list[str]
    properties: dict[str, Any]  # texts, lists of texts and numbers; dates are text


@dataclass(frozen=True)
class SampledLink:
    """A relationship, as one of its ends sees it."""

    type: str
    outgoing: bool
    # Of the node at the far end:
    other: str
    labels: list[str]
    degree: int
    texts: list[str]  # its names and codes
    siblings: list[str] | None  # the names of its like neighbours by this type; None if it has too many
    fractions: list[str]  # the relationship's properties that lie between 0 and 1
    # The properties that may name a tenant, by whether the two ends have the same value.
    equal: list[str]
    unequal: list[str]


@dataclass(frozen=True)
class LabelSample:
    label: str
    count: int
    nodes: list[SampledNode]  # in random order
    columns: list[str] = field(default_factory=list)  # of the table that it was imported from


@dataclass(frozen=True)
class Detail:
    """A closer look at a label, once it is known which properties name its nodes."""

    columns: dict[str, list[Any]] = field(default_factory=dict)  # of many more nodes, in random order
    links: dict[str, list[SampledLink]] = field(default_factory=dict)  # of some sampled nodes, by their id


@dataclass(frozen=True)
class GraphSample:
    node_count: int
    types: list[str]
    labels: list[LabelSample]
    unsampled_labels: int
    constraints: list[tuple[str, list[str]]]  # a label, and the properties that are unique together
    choices: int
