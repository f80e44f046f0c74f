"""Reads the evidence graph a piece at a time, for runs that never hold all of it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from reldc_neo4j.graph import Graph
from reldc_neo4j.graph.builder import GraphBuilder
from reldc_neo4j.references.parts.source import Labels, LinkCount, RelationshipPage
from reldc_neo4j.store.database import Database, batches
from reldc_neo4j.store.graph.schema import Schema
from reldc_neo4j.store.templates import any_of, statement

_NODES_PER_REQUEST = 5_000
_PAGE = 10_000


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
        for first in range(0, len(element_ids) if self.types else 0, _NODES_PER_REQUEST):
            nodes = element_ids[first : first + _NODES_PER_REQUEST]
            for row in self.database.stream(query, nodes=nodes, weight=self.weight, page=_PAGE):
                places = [first + place for place in row["places"]]
                yield RelationshipPage(
                    row["type"],
                    row["outgoing"],
                    _sorted(row["labels"]),
                    places,
                    row["others"],
                    row["weights"],
                )

    def link_counts(self) -> list[LinkCount]:
        """The server scans the relationships, and sends a row for each type of step."""
        query = statement("parts/link_counts", types=any_of(self.types))
        return [
            LinkCount(
                _sorted(row["sources"]), row["type"], _sorted(row["targets"]), row["total"], row["usable"] > 0
            )
            for row in (self.database.read(query, weight=self.weight) if self.types else ())
        ]


def count_graph(database: Database, schema: Schema, types: Sequence[str]) -> tuple[int, int]:
    """The nodes other than choices, and the relationships of the given types."""
    links = sum(database.read(statement("parts/count_links", type=name))[0]["count"] for name in types)
    return schema.node_count - database.read(statement("parts/count_choices"))[0]["count"], links


def read_bare_nodes(database: Database, element_ids: Sequence[str]) -> Graph:
    """The nodes with their labels, and no relationship."""
    builder = GraphBuilder([])
    for nodes in batches(element_ids):
        for row in database.read(statement("parts/labels"), nodes=nodes):
            builder.add_nodes(row["labels"], row["ids"])
    return builder.build()


def read_identity(database: Database) -> tuple[str, str]:
    """The database's name, and an id that no other database has."""
    row = database.read(statement("parts/identity"))[0]
    return row["name"], row["id"]


def _sorted(labels: list[str]) -> Labels:
    return tuple(sorted(labels))
