"""The reads and writes of an import."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import datetime, timezone
from typing import Any, NamedTuple

import pytz

from reldc_neo4j.applying.edges import Edge
from reldc_neo4j.applying.values import Properties
from reldc_neo4j.errors import DatabaseError
from reldc_neo4j.progress import Advance
from reldc_neo4j.store.database import BATCH_SIZE, Check, Database, Transaction, batches
from reldc_neo4j.store.pages import PAGE, in_pages, node_ids, read_by_ids, write_by_ids
from reldc_neo4j.store.templates import Statement, all_labels, statement

# Without an index each batch costs a scan, so look-ups take far larger batches than writes.
_LOOKUP_BATCH_SIZE = 100_000
_BATCH_CHARACTERS = 8_000_000
_DELETED = "Another client deleted nodes that the import needs."


class StoredNode(NamedTuple):
    element_id: str
    labels: list[str]
    properties: Properties


class KeyedNode(NamedTuple):
    """An element id, and what shows that it still names the same node."""

    element_id: str
    labels: Sequence[str]
    key: str
    value: Any  # None if it has no key


def labels_in_use(database: Database) -> set[str]:
    return set(database.read(statement("schema/names"))[0]["labels"])


def find_nodes(
    database: Database, labels: Sequence[str], key: str, values: Sequence[object]
) -> Iterator[StoredNode]:
    """The nodes that have all of `labels`, and one of `values` as their `key`."""
    find = statement("import/find_nodes", labels=all_labels(labels), key=key)
    for page in read_by_ids(database, find, values, _LOOKUP_BATCH_SIZE):
        yield from map(StoredNode, page["ids"], page["labels"], page["properties"])


def find_relationships(database: Database, types: Sequence[str], starts: Sequence[str]) -> Iterator[Edge]:
    """Those of these types that leave one of `starts`, also if they are set aside."""
    for columns in read_by_ids(database, statement("import/find_relationships"), starts, types=types):
        for row in zip(*columns, strict=True):
            yield Edge.read(*row)


def each_key(database: Database, labels: Sequence[str], keys: Sequence[str]) -> Iterator[tuple[str, Any]]:
    """The nodes with all of the labels that a file may have given, each with its first key."""
    query = statement("import/keys")
    for columns in read_by_ids(
        database, query, node_ids(database, labels[:1]), PAGE, labels=labels, keys=keys
    ):
        yield from zip(*columns, strict=True)


def update_values(transaction: Transaction, changes: Mapping[str, Properties]) -> None:
    """By element id. A value of None removes its property."""
    if changes:
        properties = [
            {name: _sendable(value) for name, value in values.items()} for values in changes.values()
        ]
        transaction.run(statement("import/update_nodes"), ids=list(changes), properties=properties)


def keep_column_order(database: Database, columns: Mapping[str, list[str]]) -> None:
    """By label."""
    database.write(statement("import/keep_columns"), columns=columns)


def read_column_order(database: Database, label: str) -> list[str]:
    """Of the tables that were imported with this label."""
    return [
        name for [names] in database.read(statement("import/read_columns"), label=label) for name in names
    ]


class Writer:
    """Writes in bounded transactions, and remembers what it created so that it can take that back."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._nodes: list[KeyedNode] = []
        self._relationships: list[tuple[str, str, str]] = []  # with their start and end

    @property
    def has_written(self) -> bool:
        return bool(self._nodes or self._relationships)

    def create_nodes(
        self,
        labels: Sequence[Sequence[str]],
        keys: Sequence[str],
        rows: Sequence[Properties],
        advance: Advance,
    ) -> list[KeyedNode]:
        """With the labels and the key property of each row."""
        first = len(self._nodes)

        def create(part: slice) -> None:
            # Neo4j compiles a statement for each fixed label, but runs it faster than one that takes any.
            is_mixed = len(set(labels[part])) > 1
            pattern = Statement(":$($labels[row])") if is_mixed else all_labels(labels[part][0])
            [created] = self._database.write(
                statement("import/create_nodes", labels=pattern),
                count=len(rows[part]),
                labels=labels[part] if is_mixed else [],
                **_as_columns(rows[part]),
            )
            made = zip(created["ids"], labels[part], keys[part], rows[part], strict=True)
            self._nodes += (
                KeyedNode(node, node_labels, key, row.get(key)) for node, node_labels, key, row in made
            )

        _in_slices(rows, create, advance)
        return self._nodes[first:]

    def create_relationships(
        self,
        types: Sequence[str],
        starts: Sequence[KeyedNode],
        ends: Sequence[KeyedNode],
        rows: Sequence[Properties],
        advance: Advance,
    ) -> None:
        def create(part: slice) -> None:
            is_mixed = len(set(types[part])) > 1
            pattern = Statement("$($types[row])") if is_mixed else types[part][0]
            query = statement("import/create_relationships", type=pattern)
            values = _as_columns(rows[part]) | {"types": types[part] if is_mixed else []}
            these, those = ([node.element_id for node in nodes[part]] for nodes in (starts, ends))

            def work(transaction: Transaction) -> list[str]:
                _require(transaction, [*starts[part], *ends[part]])
                [created] = transaction.run(query, starts=these, ends=those, **values)
                if len(created["ids"]) < len(these):
                    raise DatabaseError(_DELETED)
                return list(created["ids"])

            self._relationships += zip(self._database.atomically(work), these, those, strict=True)

        _in_slices(rows, create, advance)

    def update_nodes(
        self, changes: Sequence[tuple[KeyedNode, Properties]], first: Check | None = None
    ) -> None:
        """In one transaction with `first`, since no overwritten or deleted value could be taken back."""

        def update(transaction: Transaction) -> None:
            if first:
                first(transaction)
            for batch in batches(changes):
                _require(transaction, [node for node, _ in batch])
                update_values(transaction, {node.element_id: values for node, values in batch})

        if changes or first:
            self._database.atomically(update)

    def take_back(self) -> None:
        write_by_ids(self._database, statement("import/delete_relationships"), self._relationships)
        write_by_ids(self._database, statement("import/delete_nodes"), list(map(list, self._nodes)))


def _require(transaction: Transaction, nodes: Sequence[KeyedNode]) -> None:
    distinct = list({node.element_id: list(node) for node in nodes}.values())
    if transaction.run(statement("import/count_nodes"), ids=distinct)[0]["found"] < len(distinct):
        raise DatabaseError(_DELETED)


def _in_slices(rows: Sequence[Properties], write: Callable[[slice], None], advance: Advance) -> None:
    def write_page(page: Sequence[int]) -> int:
        write(slice(page[0], page[-1] + 1))
        return len(page)

    for part in _slices(rows):
        for written in in_pages(range(part.start, part.stop), write_page):
            advance(written)


def _as_columns(rows: Sequence[Properties]) -> dict[str, object]:
    names = list(dict.fromkeys(name for row in rows for name in row))
    return {"names": names, "columns": [[_sendable(row.get(name)) for row in rows] for name in names]}


def _sendable(value: Any) -> Any:
    """The driver crashes the process on a zone of `zoneinfo`, so named zones become those of pytz."""
    if isinstance(value, list):
        return list(map(_sendable, value))
    if not isinstance(value, datetime) or isinstance(value.tzinfo, pytz.BaseTzInfo):
        return value
    if (name := getattr(value.tzinfo, "key", None)) in pytz.all_timezones_set:
        return value.astimezone(pytz.timezone(str(name)))
    return value if (offset := value.utcoffset()) is None else value.astimezone(timezone(offset))


def _slices(rows: Sequence[Properties]) -> Iterator[slice]:
    """Batches bounded in size as well as in rows, so that long texts fit in the server's memory."""
    start = size = 0
    for end, row in enumerate(rows, 1):
        size += sum(map(_size, row.values()))
        if end - start == BATCH_SIZE or size >= _BATCH_CHARACTERS or end == len(rows):
            yield slice(start, end)
            start = end
            size = 0


def _size(value: object) -> int:
    if isinstance(value, list):
        return sum(map(_size, value))
    return len(value) if isinstance(value, str) else 8
