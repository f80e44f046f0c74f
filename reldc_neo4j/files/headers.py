"""What the header of a node or relationship file says about each column."""

import re
from dataclasses import dataclass, field

from reldc_neo4j.errors import suggestion
from reldc_neo4j.files.values import PARSERS, Parser, integer, list_of

EXPECTED = "id:ID or id for nodes, or :START_ID and :END_ID or source and target for relationships"
_ROLES = ("id", "start_id", "end_id", "label", "type", "ignore")
_CELL = re.compile(
    r"(?P<name>.*?):\s*(?P<kind>[A-Za-z_ ]+)(?P<list>\[\])?(?:\((?P<space>[^()]*)\))?\s*(?P<options>\{.*\})?"
)
_OPTION = re.compile(r"""\s*([\w-]+)\s*:\s*['"]?(.*?)['"]?\s*""")


@dataclass
class Column:
    index: int
    name: str
    kind: str = "string"
    is_list: bool = False
    space: str = ""
    options: dict[str, str] = field(default_factory=dict)
    role: str = ""

    @property
    def parse(self) -> Parser:
        return list_of(PARSERS[self.kind]) if self.is_list else PARSERS[self.kind]


@dataclass(frozen=True)
class Header:
    columns: list[Column]
    lowered: bool
    """Whether capitalised property names were put in lower case."""

    def having(self, role: str) -> list[Column]:
        return [column for column in self.columns if column.role == role]

    @property
    def properties(self) -> list[Column]:
        return [column for column in self.columns if column.role in ("", "id")]


def is_header(cells: list[str]) -> bool:
    return any(column.role in ("id", "start_id", "end_id") for column in _columns(cells))


def parse_header(cells: list[str]) -> Header:
    """Raises ValueError with the cause."""
    columns = _columns(cells)
    # A spreadsheet's "ID, Name" means the same as "id, name". A mix of cases is taken as deliberate.
    recased = all(_is_capitalised(column.name) for column in columns if column.name)
    lowered = recased and any(column.name != column.name.lower() for column in columns if not column.role)
    for column in columns:
        if recased or (column.role == "id" and column.name.lower() == "id"):
            column.name = column.name.lower()
        if column.role == "id":
            column.name = column.name or "id"
    header = Header(columns, lowered)
    _check_roles(header)
    _check_columns(header, cells)
    return header


def _is_capitalised(name: str) -> bool:
    return name in (name.upper(), name.title(), name.capitalize())


def _columns(cells: list[str]) -> list[Column]:
    columns = [_column(index, cell) for index, cell in enumerate(cells)]
    if not any(column.role in ("id", "start_id", "end_id") for column in columns):
        _assign_plain_roles(columns)
    return columns


def _column(index: int, cell: str) -> Column:
    found = _CELL.fullmatch(cell)
    if not found:
        return Column(index, cell)
    parts = (_OPTION.fullmatch(part) for part in (found["options"] or "")[1:-1].split(","))
    options = {part[1].lower(): part[2] for part in parts if part}
    kind = found["kind"].strip().lower().replace(" ", "_")
    column = Column(index, found["name"].strip(), kind, bool(found["list"]), found["space"] or "", options)
    if kind in _ROLES:
        column.role, column.kind = kind, options.pop("id-type", "string").lower()
    return column


def _assign_plain_roles(columns: list[Column]) -> None:
    named = {column.name.lower(): column for column in reversed(columns) if not column.role}
    if "source" in named and "target" in named:
        plain = {"start_id": ["source"], "end_id": ["target"], "type": ["type", "label"]}
    else:
        plain = {"id": ["id"], "label": ["label", "labels"]}
    marked = {column.role for column in columns}
    for role, names in plain.items():
        present = [named[name] for name in names if name in named]
        if present and role not in marked:
            present[0].role = role


def _check_roles(header: Header) -> None:
    ids, starts, ends, types = (len(header.having(role)) for role in ("id", "start_id", "end_id", "type"))
    if (ids, starts, ends) not in ((1, 0, 0), (0, 1, 1)):
        raise ValueError("a file needs either one :ID column, or one :START_ID and one :END_ID column.")
    if ids and types:
        raise ValueError("nodes have a :LABEL column, not :TYPE.")
    if starts and (types > 1 or header.having("label")):
        raise ValueError("relationships have one :TYPE column, and no :LABEL.")


def _check_columns(header: Header, cells: list[str]) -> None:
    names = set()
    for column in header.properties:
        cell = cells[column.index]
        if not column.name:
            raise ValueError(f"column {column.index + 1} has no name. Name it, or head it :IGNORE.")
        if column.kind not in PARSERS:
            raise ValueError(
                f"{cell!r} has the unknown type {column.kind!r}.{suggestion(column.kind, PARSERS)} "
                f"If the colon is part of the name, write {cell + ':string'!r}."
            )
        if column.role == "id" and column.parse not in (str, integer):
            raise ValueError(f"{cell!r}: an id is text or a whole number.")
        if unknown := set(column.options) - ({"label"} if column.role == "id" else set()):
            raise ValueError(f"{cell!r}: the option {min(unknown)!r} is not supported. Put it in the values.")
        if column.name in names:
            raise ValueError(f"two columns give the property {column.name!r}. Rename one.")
        names.add(column.name)
