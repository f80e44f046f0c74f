"""For many small reads, where the requests to begin and commit a transaction add much to the time."""

from contextlib import suppress

import neo4j

from reldc_neo4j.errors import DatabaseError
from reldc_neo4j.store.database import APP, Database, ResultRow, rows_of
from reldc_neo4j.store.templates import Statement


class ShortReads(Database):
    """A read is one request, which commits itself. After a fault, it is retried as usual."""

    def read(self, statement: Statement, /, **parameters: object) -> list[ResultRow]:
        with suppress(DatabaseError):
            return self._read_directly(statement, parameters)
        return super().read(statement, **parameters)

    def _read_directly(self, statement: Statement, parameters: dict[str, object]) -> list[ResultRow]:
        with self._session(neo4j.READ_ACCESS) as session:
            query = neo4j.Query(statement.text, metadata={"app": APP})
            return rows_of(session.run(query, parameters), statement)
