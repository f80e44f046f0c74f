"""A graph in memory, read from CSV files or built in code."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from reldc_neo4j.errors import DataError
from reldc_neo4j.files.decoding import place, read_text
from reldc_neo4j.files.folders import Paths, find_files
from reldc_neo4j.files.headers import EXPECTED, Column, Header, is_header, parse_header
from reldc_neo4j.files.sheets import Sheet, find_sheet
from reldc_neo4j.files.values import list_items
from reldc_neo4j.progress import SILENT, Progress

_TOTALS = ("total", "totals", "subtotal", "grand total", "sum")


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


@dataclass
class GraphFiles:
    nodes: list[Node] = field(default_factory=list)
    relationships: list[Relationship] = field(default_factory=list)
    outside: dict[int, OutsideNode] = field(default_factory=dict)
    """By the position of the empty node that stands in for each."""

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


def read_graph(
    paths: Paths, *, encoding: str | None = None, allow_outside: bool = False, progress: Progress = SILENT
) -> GraphFiles:
    """Reads and validates CSV files, or folders of them.

    A relationship to an id that no file defines is an error, unless `allow_outside`.
    """
    sheets = [_open(path, encoding, progress) for path in find_files(paths, progress)]
    reader = _Reader(allow_outside)
    with progress.step("Reading files", sum(len(sheet.body) for sheet, _ in sheets)) as advance:
        for sheet, header in sorted(sheets, key=lambda opened: not opened[1].having("id")):
            (reader.read_nodes if header.having("id") else reader.read_relationships)(sheet, header)
            advance(len(sheet.body))
    graph = reader.graph
    if bare := [node for node in graph.nodes if node.properties and not node.labels]:
        progress.note(f"Nodes with no label: {len(bare):,}, the first in {bare[0].origin}.")
    return graph


def _open(path: Path, encoding: str | None, progress: Progress) -> tuple[Sheet, Header]:
    sheet = find_sheet(path, read_text(path, encoding), is_header, EXPECTED)
    try:
        header = parse_header(sheet.header)
    except ValueError as error:
        raise sheet.fault(sheet.header_line, str(error)) from error
    if header.lowered:
        progress.note(f"{path}: the header is capitalised; its property names are put in lower case.")
    if not (header.having("label") or header.having("type") or _fixed_labels(header)):
        role = "label" if header.having("id") else "type"
        progress.note(f"{path} has no {role} column; the {role} is {path.stem!r}, after the file.")
    return sheet, header


class _Reader:
    def __init__(self, allow_outside: bool) -> None:
        self.graph = GraphFiles()
        self._allow_outside = allow_outside
        self._positions: dict[tuple[str, str], int] = {}

    def read_nodes(self, sheet: Sheet, header: Header) -> None:
        [key], label_columns, nodes = header.having("id"), header.having("label"), self.graph.nodes
        fixed = _fixed_labels(header) or ([] if label_columns else [sheet.path.stem])

        @cache
        def labels_of(text: str) -> tuple[str, ...]:
            return tuple(dict.fromkeys(filter(None, fixed + list_items(text))))

        for line, cells, properties in _rows(sheet, header):
            if key.name not in properties:
                raise sheet.fault(line, "the id is empty.")
            labels = labels_of(";".join([cells[column.index] for column in label_columns]))
            if not labels and cells[key.index].lower().rstrip(":") in _TOTALS:
                raise sheet.fault(line, "this row has no label and looks like a total. Remove it.")
            node = Node(labels, properties, key.name, place(sheet.path, line))
            position = self._positions.setdefault((key.space, str(properties[key.name])), len(nodes))
            if position == len(nodes):
                nodes.append(node)
            elif nodes[position] != node:
                raise sheet.fault(
                    line,
                    f"the id {cells[key.index]!r} is also used in {nodes[position].origin}. "
                    "Give each node its own id, or each file an id space, as in id:ID(Person).",
                )

    def read_relationships(self, sheet: Sheet, header: Header) -> None:
        [start], [end], types = header.having("start_id"), header.having("end_id"), header.having("type")
        for line, cells, properties in _rows(sheet, header):
            kind = cells[types[0].index] if types else sheet.path.stem
            if not kind:
                raise sheet.fault(line, "the relationship type is empty.")
            source = self._position(sheet, line, start, cells[start.index])
            target = self._position(sheet, line, end, cells[end.index])
            self.graph.relationships.append(Relationship(source, target, kind, properties))

    def _position(self, sheet: Sheet, line: int, column: Column, text: str) -> int:
        position = self._positions.get((column.space, text))
        if position is not None:
            return position
        if not text:
            raise sheet.fault(line, f"{sheet.header[column.index]!r} is empty.")
        if not self._allow_outside:
            space = f" in the id space {column.space!r}" if column.space else ""
            raise sheet.fault(line, f"no node has the id {text!r}{space}.")
        position = self._positions[column.space, text] = len(self.graph.nodes)
        self.graph.nodes.append(Node((), {}, origin=place(sheet.path, line)))
        self.graph.outside[position] = OutsideNode(text, column.space)
        return position


def _fixed_labels(header: Header) -> list[str]:
    return [column.options["label"] for column in header.having("id") if "label" in column.options]


def _rows(sheet: Sheet, header: Header) -> Iterator[tuple[int, list[str], dict[str, Any]]]:
    columns = [(column.index, column.name, column.parse) for column in header.properties]
    for line, cells in sheet.rows():
        properties = {}
        for index, name, parse in columns:
            if text := cells[index]:
                try:
                    properties[name] = parse(text)
                except ValueError as error:
                    where = place(sheet.path, line)
                    raise DataError(f"{where}: {text[:80]!r} in column {name!r} is not {error}.") from error
        yield line, cells, properties
