"""Reads the evidence graph a piece at a time, for runs that never hold all of it."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from reldc_neo4j.references.parts.source import Labels, LinkCount, RelationshipPage
from reldc_neo4j.store.database import Database, ResultRow, batches
from reldc_neo4j.store.graph.nodes import count_nodes
from reldc_neo4j.store.graph.schema import Schema
from reldc_neo4j.store.pages import PAGE, in_pages, read_by_ids, relationship_ids
from reldc_neo4j.store.templates import any_of, statement

_NODES_PER_REQUEST = 5_000


@dataclass(frozen=True)
class DatabaseSource:
    database: Database
    types: Sequence[str]
    weight: str | None

    def degree(self, element_ids: Sequence[str]) -> int:
        if not self.types:
            return 0
        query = statement("parts/degree", types=any_of(self.types))
        return sum(self.database.read(query, nodes=nodes)[0]["degree"] for nodes in batches(element_ids))

    def around(self, element_ids: Sequence[str]) -> Iterator[RelationshipPage]:
        query = statement("parts/around", types=any_of(self.types))

        def read(page: Sequence[int]) -> list[ResultRow]:
            nodes = element_ids[page[0] : page[-1] + 1]
            return self.database.read(query, nodes=nodes, first=page[0], weight=self.weight)

        for rows in in_pages(range(len(element_ids) if self.types else 0), read, _NODES_PER_REQUEST):
            for name, outgoing, labels, *columns in rows:
                yield RelationshipPage(name, outgoing, _sorted(labels), *columns)

    def link_counts(self) -> list[LinkCount]:
        """The server scans the relationships, and sends a row for each type of step."""
        totals = Counter[tuple[Labels, str, Labels]]()
        usable = set()
        for name in self.types:
            query = statement("parts/link_counts", type=name)
            ids = relationship_ids(self.database, name)
            for row in read_by_ids(self.database, query, ids, PAGE, weight=self.weight):
                step = _sorted(row["sources"]), name, _sorted(row["targets"])
                totals[step] += row["total"]
                if row["usable"]:
                    usable.add(step)
        return [LinkCount(*step, total, step in usable) for step, total in totals.items()]


def count_graph(database: Database, schema: Schema, types: Sequence[str]) -> tuple[int, int]:
    """The nodes other than choices, and the relationships of the given types."""
    links = sum(database.read(statement("parts/count_links", type=name))[0]["count"] for name in types)
    return schema.node_count - count_nodes(database, ["ReldcChoice"]), links


def read_identity(database: Database) -> tuple[str, str]:
    """The database's name, and an id that no other database has."""
    row = database.read(statement("parts/identity"))[0]
    return row["name"], row["id"]


def _sorted(labels: list[str]) -> Labels:
    return tuple(sorted(labels))
