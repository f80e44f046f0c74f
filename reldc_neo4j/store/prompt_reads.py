"""A database for a service, whose callers would rather hear at once that Neo4j is away than wait for it."""

from contextlib import suppress

import neo4j

from reldc_neo4j.errors import DatabaseError
from reldc_neo4j.store.closable import ClosableDatabase
from reldc_neo4j.store.database import APP, ResultRow
from reldc_neo4j.store.short_reads import ShortReads
from reldc_neo4j.store.templates import Statement, statement


class PromptReads(ShortReads, ClosableDatabase):
    def read(self, statement: Statement, /, **parameters: object) -> list[ResultRow]:
        # After a restart of Neo4j, the first attempt may take a dead connection from the pool.
        with suppress(DatabaseError):
            return self._read_directly(statement, parameters)
        return self._read_directly(statement, parameters)

    def latest_commit(self) -> str:
        """A text that changes whenever any client has written to the database."""
        with self._session(neo4j.READ_ACCESS) as session:
            session.run(neo4j.Query(statement("server/ping").text, metadata={"app": APP})).consume()
            return "".join(sorted(session.last_bookmarks().raw_values))
