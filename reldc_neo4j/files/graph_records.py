"""A graph in memory, read from files or built in code."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from reldc_neo4j.files.broken_rows import SkippedRow


@dataclass(slots=True)
class Node:
    labels: tuple[str, ...]
    properties: dict[str, Any]
    key: str = "id"
    """The property that, with the labels, identifies the node in a database."""
    origin: str = field(default="", compare=False, repr=False)


@dataclass(slots=True)
class Relationship:
    """`start` and `end` are positions in `GraphFiles.nodes`."""

    start: int
    end: int
    type: str
    properties: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class OutsideNode:
    """A node that relationships name and no file defines."""

    id: str
    space: str


@dataclass(frozen=True)
class ColumnLink:
    """A column that holds the keys of a table."""

    column: str
    target: str
    type: str
    found: int
    not_found: int


@dataclass
class TablePlan:
    source: str
    name: str  # the label, or the relationship type
    becomes: Literal["nodes", "relationships"] = "nodes"
    rows: int = 0
    key: str | None = None  # None where keys are made from the rows' values
    types: dict[str, str] = field(default_factory=dict)  # of the columns that are not text
    links: list[ColumnLink] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)


@dataclass
class GraphFiles:
    nodes: list[Node] = field(default_factory=list)
    relationships: list[Relationship] = field(default_factory=list)
    outside: dict[int, OutsideNode] = field(default_factory=dict)
    """By the position of the empty node that stands in for each."""
    plan: list[TablePlan] = field(default_factory=list, compare=False, repr=False)
    """What was assumed of the tables whose headers do not say it."""
    skipped: list[SkippedRow] = field(default_factory=list, compare=False, repr=False)

    columns: dict[str, list[str]] = field(default_factory=dict, compare=False, repr=False)
    """By label, the properties in the order of its ordinary tables."""

    def note_columns(self, nodes: Iterable[Node], names: Iterable[str]) -> None:
        """Of a table whose rows have one label."""
        labels = {label for node in nodes for label in node.labels}
        if len(labels) == 1:
            [label] = labels
            self.columns[label] = list(dict.fromkeys([*self.columns.get(label, []), *names]))

    def add_node(self, labels: str | Iterable[str], properties: Mapping[str, Any] | None = None) -> int:
        """Returns the new node's position."""
        self.nodes.append(
            Node((labels,) if isinstance(labels, str) else tuple(labels), {**(properties or {})})
        )
        return len(self.nodes) - 1

    def add_relationship(
        self, start: int, end: int, type: str, properties: Mapping[str, Any] | None = None
    ) -> None:
        self.relationships.append(Relationship(start, end, type, {**(properties or {})}))
