"""What the header of a node or relationship file says about each column."""

import re
from dataclasses import dataclass, field, replace

from reldc_neo4j.errors import suggestion
from reldc_neo4j.files.values import PARSERS, Parser, integer, parser_for

_KEY_ROLES = ("id", "start_id", "end_id")
_ROLES = (*_KEY_ROLES, "label", "type", "ignore")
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
    is_typed: bool = False

    @property
    def parse_item(self) -> Parser:
        options = {
            name: value for name, value in self.options.items() if (self.role, name) != ("id", "label")
        }
        return parser_for(self.kind, options)

    @property
    def is_text(self) -> bool:
        return PARSERS[self.kind] is str


@dataclass(frozen=True)
class Header:
    columns: list[Column]
    lowered: bool
    """Whether capitalised property names were put in lower case."""

    def having(self, role: str) -> list[Column]:
        return [column for column in self.columns if column.role == role]

    @property
    def properties(self) -> list[Column]:
        """A part of a composite id is one only if it has a name."""
        return [column for column in self.columns if not column.role or (column.role == "id" and column.name)]


def is_header(cells: list[str]) -> bool:
    return any(column.role in _KEY_ROLES for column in _columns(cells))


def describes_a_graph(cells: list[str]) -> bool:
    """It says more than that a column is called `id`."""
    marked = any(_column(index, cell).role for index, cell in enumerate(cells))
    return is_header(cells) and (marked or any(column.role == "start_id" for column in _columns(cells)))


def plain_column(index: int, cell: str) -> Column | None:
    """A column of a plain table whose header states its type, as in `zip:string`. Raises ValueError."""
    column = _column(index, cell)
    if not _CELL.fullmatch(cell) or column.kind not in PARSERS or column.role not in ("", "ignore", "label"):
        return None
    parser_for(column.kind, column.options)
    return column


def parse_header(cells: list[str]) -> Header:
    """Raises ValueError with the cause."""
    columns = _columns(cells)
    # A spreadsheet's "ID, Name" means the same as "id, name". A mix of cases is taken as deliberate.
    recased = all(_is_capitalised(column.name) for column in columns if column.name)
    lowered = recased and any(column.name != column.name.lower() for column in columns if not column.role)
    is_composite = sum(column.role == "id" for column in columns) > 1
    for column in columns:
        if recased or (column.role == "id" and column.name.lower() == "id"):
            column.name = column.name.lower()
        if column.role == "id" and not is_composite:
            column.name = column.name or "id"
    header = Header(columns, lowered)
    _check_roles(header)
    _check_columns(header, cells)
    return header


def _is_capitalised(name: str) -> bool:
    return name in (name.upper(), name.title(), name.capitalize())


def _columns(cells: list[str]) -> list[Column]:
    columns = [_column(index, cell) for index, cell in enumerate(cells)]
    if not any(column.role in _KEY_ROLES for column in columns):
        _assign_plain_roles(columns)
    return columns


def _column(index: int, cell: str) -> Column:
    match = _CELL.fullmatch(cell)
    if not match:
        return Column(index, cell)
    parts = (_OPTION.fullmatch(part) for part in (match["options"] or "")[1:-1].split(","))
    options = {part[1].lower(): part[2] for part in parts if part}
    kind = match["kind"].strip().lower().replace(" ", "_")
    column = Column(index, match["name"].strip(), kind, bool(match["list"]), match["space"] or "", options)
    column.is_typed = kind not in _ROLES
    keyed = _CELL.fullmatch(column.name)
    if keyed and kind in PARSERS and keyed["kind"].strip().lower() in _KEY_ROLES:  # as in :START_ID:int
        return replace(_column(index, column.name), kind=kind)
    if kind in _ROLES:
        column.role = kind
        column.kind = options.pop("id-type", "string").lower()
    return column


def _assign_plain_roles(columns: list[Column]) -> None:
    named = {column.name.lower(): column for column in reversed(columns) if not column.role}
    if "source" in named and "target" in named:
        plain = {"start_id": ["source"], "end_id": ["target"], "type": ["type", "label"]}
    else:
        plain = {"id": ["id"], "label": ["label", "labels"]}
    marked = {column.role for column in columns}
    for role, names in plain.items():
        # With a type, as in `label:string`, a column is a property. An id may have one.
        present = [
            named[name]
            for name in names
            if name in named and (role in _KEY_ROLES or not named[name].is_typed)
        ]
        if present and role not in marked:
            present[0].role = role


def _check_roles(header: Header) -> None:
    ids, starts, ends, types = (len(header.having(role)) for role in ("id", "start_id", "end_id", "type"))
    if (bool(ids), bool(starts), bool(ends)) not in ((True, False, False), (False, True, True)):
        raise ValueError("a file needs either one :ID column, or one :START_ID and one :END_ID column.")
    for role in _KEY_ROLES:
        if len({column.space for column in header.having(role)}) > 1:
            raise ValueError("the columns of a composite id must have one id space.")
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
        if column.role == "id" and (column.is_list or PARSERS[column.kind] not in (str, integer)):
            raise ValueError(f"{cell!r}: an id is text or a whole number.")
        try:
            _ = column.parse_item
        except ValueError as error:
            raise ValueError(f"{cell!r}: {error}") from None
        if column.name in names:
            raise ValueError(f"two columns give the property {column.name!r}. Rename one.")
        names.add(column.name)
