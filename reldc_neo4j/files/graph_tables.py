"""Tables whose headers say that they hold nodes or relationships, as those of neo4j-admin do."""

from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any

from reldc_neo4j.files.broken_rows import EMPTY_ID, BrokenRows, repeated_id
from reldc_neo4j.files.columns import Unreadable, read_declared
from reldc_neo4j.files.graph_records import GraphFiles, Node, OutsideNode, Relationship, TablePlan
from reldc_neo4j.files.headers import Column, Header, describes_a_graph, parse_header
from reldc_neo4j.files.plain.links import KeyedTable
from reldc_neo4j.files.plain.names import is_total
from reldc_neo4j.files.sources.table import SourceTable, cell_text
from reldc_neo4j.files.values import list_items
from reldc_neo4j.matching.dates import DateOrder
from reldc_neo4j.progress import Advance, Progress

_SEVERAL = -1
Row = tuple[int, list[str], dict[str, Any]]  # the line, the cells and the properties


class GraphTableReader:
    def __init__(
        self,
        graph: GraphFiles,
        allow_outside: bool,
        dates: DateOrder | None,
        broken: BrokenRows,
        progress: Progress,
    ) -> None:
        self._graph = graph
        self._allow_outside = allow_outside
        self._dates = dates
        self._broken = broken
        self._progress = progress
        self._node_tables: list[tuple[SourceTable, Header]] = []
        self._link_tables: list[tuple[SourceTable, Header]] = []
        self._positions: dict[tuple[str, str], int] = {}  # by id space and id
        self._other_names: dict[tuple[str, str], int] = {}  # which may fit `_SEVERAL`
        self.ids_repeat_across_files = False

    def add(self, table: SourceTable) -> None:
        try:
            header = parse_header(table.header)
        except ValueError as error:
            raise table.header_fault(str(error)) from error
        for remark in () if header.having("id") else table.remarks:
            self._progress.note(f"{table.source}: {remark}")
        if header.lowered:
            self._progress.note(
                f"{table.source}: the header is capitalised; its property names are put in lower case."
            )
        if not (header.having("label") or header.having("type") or _fixed_labels(header)):
            role = "label" if header.having("id") else "type"
            self._progress.note(
                f"{table.source} has no {role} column; the {role} is {table.name!r}, after the file."
            )
        (self._node_tables if header.having("id") else self._link_tables).append((table, header))

    def read_nodes(self, advance: Advance) -> list[KeyedTable]:
        keyed = []
        nodes = self._graph.nodes
        ids = set[object]()
        for table, header in self._node_tables:
            # Without relationship files, nothing depends on an `id` being unique beyond its table.
            is_plain = not (describes_a_graph(table.header) or header.having("label") or self._link_tables)
            first = len(nodes)
            key = _key_property(header)
            kept = self._read_nodes(table, header, f"the table {table.name}" if is_plain else None)
            self._broken.check_share(table.source, kept)
            if not describes_a_graph(table.header):
                self._graph.note_columns(nodes[first:], [column.name for column in header.properties])
            if is_plain:
                table_ids = {str(node.properties[key]) for node in nodes[first:]}
                self.ids_repeat_across_files |= not ids.isdisjoint(table_ids)
                ids |= table_ids
            plan = TablePlan(table.source, table.name, rows=len(nodes) - first, key=key)
            plan.remarks += table.remarks
            for column in header.having("label"):
                if ":" not in (heading := table.header[column.index]):
                    plan.remarks.append(
                        f"The values of {heading} become the nodes' labels. To keep them as a property,"
                        f" head the column {heading}:string."
                    )
            keyed.append(KeyedTable(plan, range(first, len(nodes)), is_plain))
            advance(table.size)
        return keyed

    def name_nodes(self, tables: Iterable[KeyedTable]) -> None:
        """Lets relationship files name the rows of plain tables, with or without the label as id space."""
        for table in tables if self._link_tables else ():
            for position in table.positions:
                for space in ("", table.plan.name):
                    self._add_name(space, self._graph.nodes[position].properties["id"], position)

    def read_relationships(self, advance: Advance) -> None:
        for table, header in self._link_tables:
            before = len(self._graph.relationships)
            self._read_relationships(table, header)
            self._broken.check_share(table.source, len(self._graph.relationships) - before)
            advance(table.size)

    def _read_nodes(self, table: SourceTable, header: Header, own_space: str | None) -> int:
        ids = header.having("id")
        label_columns = header.having("label")
        nodes = self._graph.nodes
        fixed = _fixed_labels(header) or ([] if label_columns else [table.name])
        key = _key_property(header)
        space = own_space or ids[0].space
        kept = 0

        @cache
        def labels_of(text: str) -> tuple[str, ...]:
            return tuple(dict.fromkeys(filter(None, fixed + list_items(text))))

        for line, cells, properties in self._rows(table, header):
            parts = [cells[column.index] for column in ids]
            if len(ids) > 1 and all(parts):
                properties[key] = _composite(parts)
            labels = labels_of(";".join([cells[column.index] for column in label_columns]))
            if key not in properties:
                table.reject(self._broken, line, EMPTY_ID)
                continue
            if not labels and is_total(parts[0]):
                table.reject(self._broken, line, "this row has no label and looks like a total. Remove it.")
                continue
            node = Node(labels, properties, key, table.place(line))
            position = self._positions.setdefault((space, str(properties[key])), len(nodes))
            if position == len(nodes):
                nodes.append(node)
                if len(ids) > 1:
                    self._add_name(space, "".join(parts), position)
            elif nodes[position] != node:
                cause = repeated_id(_composite(parts), nodes[position].origin, is_plain=bool(own_space))
                table.reject(self._broken, line, cause)
                continue
            kept += 1
        return kept

    def _add_name(self, space: str, name: str, position: int) -> None:
        if self._other_names.setdefault((space, name), position) != position:
            self._other_names[space, name] = _SEVERAL

    def _read_relationships(self, table: SourceTable, header: Header) -> None:
        starts, ends, types = (header.having(role) for role in ("start_id", "end_id", "type"))
        for line, cells, properties in self._rows(table, header):
            try:
                if not (type_name := cells[types[0].index] if types else table.name):
                    raise ValueError("the relationship type is empty.")
                source = self._position(table, line, starts, cells)
                target = self._position(table, line, ends, cells)
            except ValueError as error:
                table.reject(self._broken, line, str(error))
            else:
                self._graph.relationships.append(Relationship(source, target, type_name, properties))

    def _position(self, table: SourceTable, line: int, columns: list[Column], cells: list[str]) -> int:
        """Raises ValueError with the cause."""
        space = columns[0].space
        text = (
            cells[columns[0].index]
            if len(columns) == 1
            else _composite([cells[column.index] for column in columns])
        )
        position = self._positions.get((space, text))
        if position is None:
            position = self._other_names.get((space, text))
        if position == _SEVERAL:
            raise ValueError(
                f"{text!r} fits several nodes. Give the label as the id space, as in :START_ID(Person), "
                "or each part of a composite id a column."
            )
        if position is not None:
            return position
        for column in columns:
            if not cells[column.index]:
                raise ValueError(f"{table.header[column.index]!r} is empty.")
        if not self._allow_outside:
            raise ValueError(f"no node has the id {text!r}{f' in the id space {space!r}' * bool(space)}.")
        position = self._positions[space, text] = len(self._graph.nodes)
        self._graph.nodes.append(Node((), {}, origin=table.place(line)))
        self._graph.outside[position] = OutsideNode(text, space)
        return position

    def _rows(self, table: SourceTable, header: Header) -> Iterator[Row]:
        typed = self._read_typed_columns(table, header)
        columns = [
            (column.index, column.name, column, typed.get(column.index)) for column in header.properties
        ]
        for line, given in table.rows(self._broken):
            cells = given if table.form == "delimited" else list(map(cell_text, given))
            properties: dict[str, Any] = {}
            for index, name, column, values in columns:
                if not (text := cells[index]):
                    continue
                if values is None:
                    properties[name] = (
                        list_items(text) if column.is_list else text if column.role else given[index]
                    )
                elif isinstance(value := values[text], Unreadable):
                    table.reject(self._broken, line, value.cause(text, name))
                    break
                elif value is not None:
                    properties[name] = value
            else:
                yield line, cells, properties

    def _read_typed_columns(self, table: SourceTable, header: Header) -> dict[int, dict[str, Any]]:
        """A pass of its own: a value's meaning depends on its whole column, and the rows are not kept."""
        texts = {column.index: set[str]() for column in header.properties if not column.is_text}
        for _, cells in table.rows(BrokenRows(skip=True)) if texts else ():
            for index, distinct in texts.items():
                distinct.add(cell_text(cells[index]))
        return {
            index: read_declared(distinct, header.columns[index], self._dates)
            for index, distinct in texts.items()
        }


def _fixed_labels(header: Header) -> list[str]:
    return [column.options["label"] for column in header.having("id") if "label" in column.options]


def _key_property(header: Header) -> str:
    ids = header.having("id")
    taken = {column.name for column in header.properties}
    return ids[0].name if len(ids) == 1 else "composite_id" if "id" in taken else "id"


def _composite(parts: list[str]) -> str:
    if len(parts) == 1:
        return parts[0]
    return "|".join(part.replace("\\", "\\\\").replace("|", "\\|") for part in parts)
