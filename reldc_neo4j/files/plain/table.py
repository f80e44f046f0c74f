"""An ordinary table by its columns, without the rows that are none."""

from dataclasses import dataclass, field
from math import isclose
from typing import Any

from reldc_neo4j.files.broken_rows import BrokenRows
from reldc_neo4j.files.columns import Unreadable, infer_column, is_no_code, read_declared
from reldc_neo4j.files.graph_records import TablePlan
from reldc_neo4j.files.headers import Column, plain_column
from reldc_neo4j.files.plain.names import holds_codes, is_total
from reldc_neo4j.files.sources.table import Cell, SourceTable, cell_text, unused_name, value_shape
from reldc_neo4j.files.values import list_items
from reldc_neo4j.matching.dates import DateOrder

_SAMPLE = 100  # rows


@dataclass
class PlainTable:
    source: SourceTable
    plan: TablePlan
    lines: list[int]
    cells: dict[str, list[Cell]]  # by column
    declared: dict[str, Column]
    labels: dict[int, str] = field(default_factory=dict)  # by line, from a column headed :LABEL

    def texts(self, column: str) -> list[str]:
        return list(map(cell_text, self.cells[column]))

    def keep(self, rows: list[int]) -> None:
        self.lines = [self.lines[row] for row in rows]
        self.cells = {name: [cells[row] for row in rows] for name, cells in self.cells.items()}


def read_plain_table(source: SourceTable, broken: BrokenRows) -> PlainTable:
    plan = TablePlan(source.source, source.name)
    rows = [(line, cells) for line, cells in source.rows(broken) if not _is_filler(cells)]
    if source.form != "records" and _is_a_row_of_values(
        source.header, [cells for _, cells in rows[:_SAMPLE]]
    ):
        raise source.header_fault("this looks like a row of values. Put the names of the columns above it.")
    plan.remarks += source.remarks
    if source.titles:
        plan.remarks.append(
            f"The header is {source.header_place.rpartition(', ')[2]}; what is above it is left out."
        )
    table = PlainTable(source, plan, [line for line, _ in rows], {}, {})
    for index, heading in enumerate(source.header):
        _add_column(table, index, " ".join(heading.split()), [cells[index] for _, cells in rows])
    if _ends_with_totals(table):
        plan.remarks.append(f"The totals in {source.unit} {table.lines[-1]} are left out.")
        table.keep(list(range(len(rows) - 1)))
    return table


def _is_a_row_of_values(header: list[str], rows: list[list[Cell]]) -> bool:
    """Years and small numbers also name columns, but not the first."""
    if infer_column(header, None, digits_are_text=False).kind != "string":
        return True
    for index, heading in enumerate(header):
        shape = value_shape(heading)
        may_be_a_name = (
            shape == "number" and index > 0 and heading.isdecimal() and len(heading) <= len("2024")
        )
        below = {value_shape(text) for cells in rows if (text := cell_text(cells[index]))} if shape else None
        if below == {shape} and not may_be_a_name and (heading, index) != ("0", 0):
            return True
    return False


def _is_filler(cells: list[Cell]) -> bool:
    """As a row of dashes under the header."""
    return len(cells) > 1 and all(cell in ("", "-", "–", "—") for cell in cells)


def _add_column(table: PlainTable, index: int, heading: str, cells: list[Cell]) -> None:
    try:
        declared = plain_column(index, heading)
    except ValueError as error:
        raise table.source.header_fault(f"{heading!r}: {error}") from error
    if declared and declared.role == "label":
        table.labels = dict(zip(table.lines, map(cell_text, cells), strict=True))
        table.plan.remarks.append(
            f"The nodes get their labels from {heading}, and the file's name if it is empty."
        )
        return
    wanted = declared.name if declared else heading
    if (declared and declared.role == "ignore") or not (wanted or any(cell != "" for cell in cells)):
        return
    name = wanted or f"column_{index + 1}"
    if name in table.cells:
        name = unused_name(name, {*table.cells, *table.source.header})
    if name != wanted:
        table.plan.remarks.append(f"Column {index + 1} has no name of its own, and is called {name}.")
    table.cells[name] = cells
    if declared:
        table.declared[name] = declared


def _ends_with_totals(table: PlainTable) -> bool:
    """Total is also a company, so the row must hold the sum of a column."""
    if len(table.lines) < 3 or not any(is_total(cell_text(cells[-1])) for cells in table.cells.values()):
        return False
    columns = (infer_column(cells, None, digits_are_text=False) for cells in table.cells.values())
    return any(
        kind in ("int", "float")
        and values[-1]
        and isclose(sum(filter(None, values[:-1])), values[-1], rel_tol=1e-4)
        for kind, values, _ in columns
    )


def drop_unreadable_rows(table: PlainTable, dates: DateOrder | None, broken: BrokenRows) -> None:
    """Those that hold a value against the type that the header states."""
    causes: dict[int, str] = {}
    for name, column in table.declared.items():
        if not column.is_text:
            values = read_declared(texts := table.texts(name), column, dates)
            for row, text in enumerate(texts):
                if isinstance(value := values[text], Unreadable):
                    causes.setdefault(row, value.cause(text, name))
    drop_rows(table, causes, broken)


def drop_rows(table: PlainTable, causes: dict[int, str], broken: BrokenRows) -> None:
    for row in sorted(causes):
        table.source.reject(broken, table.lines[row], causes[row])
    if causes:
        table.keep([row for row in range(len(table.lines)) if row not in causes])


def read_values(table: PlainTable, name: str, dates: DateOrder | None) -> list[Any]:
    """None where a row has none. The plan learns the column's type."""
    if column := table.declared.get(name):
        texts = table.texts(name)
        if column.is_text:
            return [(list_items(text) if column.is_list else text) if text else None for text in texts]
        table.plan.types[name] = column.kind + "[]" * column.is_list
        return list(map(read_declared(texts, column, dates).__getitem__, texts))
    if holds_codes(name):
        return [
            None if isinstance(code, str) and is_no_code(code) else code
            for code in as_keys(table.cells[name])
        ]
    kind, values, doubt = infer_column(
        table.cells[name], dates, digits_are_text=table.source.form == "records"
    )
    if kind != "string":
        table.plan.types[name] = kind
    if doubt:
        remedy = (
            "Pass --dates day-first or month-first" if doubt.is_date else "Write one number with decimals"
        )
        table.plan.remarks.append(
            f"{name} stays text, as {doubt.text!r} can be read in two ways. {remedy} to settle it."
        )
    return values


def as_keys(cells: list[Cell]) -> list[Any]:
    """Keys and codes are text in every format."""
    return [
        list(map(cell_text, cell)) if isinstance(cell, list) else cell_text(cell) or None for cell in cells
    ]
