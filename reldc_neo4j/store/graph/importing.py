"""The reads and writes of an import."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from reldc_neo4j.errors import DatabaseError
from reldc_neo4j.progress import Advance
from reldc_neo4j.store.database import BATCH_SIZE, Database, Transaction, batches
from reldc_neo4j.store.templates import all_labels, statement

Properties = Mapping[str, Any]
# Without an index each batch costs a scan, so look-ups take far larger batches than writes.
_LOOKUP_BATCH_SIZE = 100_000
_BATCH_CHARACTERS = 8_000_000


class StoredNode(NamedTuple):
    element_id: str
    labels: list[str]
    properties: Properties


def labels_in_use(database: Database) -> set[str]:
    return {row["label"] for row in database.read(statement("import/labels"))}


def find_nodes(
    database: Database, labels: Sequence[str], key: str, values: Sequence[object]
) -> Iterator[StoredNode]:
    """The nodes that have all of `labels`, and one of `values` as their `key`."""
    find = statement("import/find_nodes", labels=all_labels(labels), key=key)
    for batch in batches(values, _LOOKUP_BATCH_SIZE):
        [found] = database.read(find, values=batch)
        yield from map(StoredNode, found["ids"], found["labels"], found["properties"])


def find_relationships(
    database: Database, type: str, starts: Sequence[str]
) -> Iterator[tuple[str, str, Properties]]:
    """The start, end and properties of each relationship of `type` that leaves one of `starts`."""
    for batch in batches(starts):
        [found] = database.read(statement("import/find_relationships", type=type), starts=batch)
        yield from zip(found["starts"], found["ends"], found["properties"], strict=True)


class Writer:
    """Writes in bounded transactions, and remembers what it created so that it can take that back."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._nodes: list[str] = []
        self._relationships: list[str] = []

    @property
    def has_written(self) -> bool:
        return bool(self._nodes or self._relationships)

    def create_nodes(self, labels: Sequence[str], rows: Sequence[Properties], advance: Advance) -> list[str]:
        """Returns the element id of each row's node."""
        create = statement("import/create_nodes", labels=all_labels(labels))
        first = len(self._nodes)
        for part in _slices(rows):
            [created] = self._database.write(create, count=len(rows[part]), **_as_columns(rows[part]))
            self._nodes += created["ids"]
            advance(len(created["ids"]))
        return self._nodes[first:]

    def create_relationships(
        self,
        type: str,
        starts: Sequence[str],
        ends: Sequence[str],
        rows: Sequence[Properties],
        advance: Advance,
    ) -> None:
        create = statement("import/create_relationships", type=type)
        for part in _slices(rows):
            columns = _as_columns(rows[part])
            [created] = self._database.write(create, starts=starts[part], ends=ends[part], **columns)
            self._relationships += created["ids"]
            if len(created["ids"]) < len(rows[part]):
                raise DatabaseError("Another client deleted nodes that the import needs.")
            advance(len(created["ids"]))

    def update_nodes(self, changes: Mapping[str, Properties]) -> None:
        """In one transaction, because a value that was overwritten could not be taken back."""

        def update(transaction: Transaction) -> None:
            for ids in batches(list(changes)):
                properties = [changes[element] for element in ids]
                transaction.run(statement("import/update_nodes"), ids=ids, properties=properties)

        if changes:
            self._database.atomically(update)

    def take_back(self) -> None:
        for ids in batches(self._relationships):
            self._database.write(statement("import/delete_relationships"), ids=ids)
        for ids in batches(self._nodes):
            self._database.write(statement("import/delete_nodes"), ids=ids)


def _as_columns(rows: Sequence[Properties]) -> dict[str, object]:
    names = list(dict.fromkeys(name for row in rows for name in row))
    return {"names": names, "columns": [[row.get(name) for row in rows] for name in names]}


def _slices(rows: Sequence[Properties]) -> Iterator[slice]:
    """Batches bounded in size as well as in rows, so that long texts fit in the server's memory."""
    start = size = 0
    for end, row in enumerate(rows, 1):
        size += sum(map(_size, row.values()))
        if end - start == BATCH_SIZE or size >= _BATCH_CHARACTERS or end == len(rows):
            yield slice(start, end)
            start, size = end, 0


def _size(value: object) -> int:
    if isinstance(value, list):
        return sum(map(_size, value))
    return len(value) if isinstance(value, str) else 8
