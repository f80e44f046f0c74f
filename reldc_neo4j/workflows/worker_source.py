"""How a worker reaches Neo4j: by its own NEO4J_* variables, so that no password travels."""

import os
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass

from reldc_neo4j.connection import connect
from reldc_neo4j.errors import ReldcError
from reldc_neo4j.store.parts import DatabaseSource, read_identity
from reldc_neo4j.workers import ClusterError

_REMEDY = "Start every worker with the NEO4J_URI, NEO4J_USERNAME and NEO4J_PASSWORD of this run's database."


@dataclass(frozen=True)
class WorkerSource:
    database: str
    database_id: str
    types: Sequence[str]
    weight: str | None

    @contextmanager
    def open(self) -> Iterator[DatabaseSource]:
        # With no URI, `connect` would start a local Neo4j.
        if not os.environ.get("NEO4J_URI"):
            raise ClusterError(f"A worker has no NEO4J_URI. {_REMEDY}")
        with ExitStack() as stack:
            try:
                database = stack.enter_context(connect(database=self.database))
            except ReldcError as error:
                raise ClusterError(f"On a worker: {error}") from None
            # Another database would have none of the nodes, and every strength would be 0.
            if read_identity(database)[1] != self.database_id:
                raise ClusterError(f"A worker is connected to another database. {_REMEDY}")
            yield DatabaseSource(database, self.types, self.weight)

    def check(self) -> None:
        with self.open():
            pass
