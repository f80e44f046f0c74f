"""`clean`: removes all that the tool has stored. What `apply` did to the graph stays."""

from dataclasses import dataclass

from reldc_neo4j.config import Config
from reldc_neo4j.progress import SILENT, Progress
from reldc_neo4j.store.database import Connection, as_database
from reldc_neo4j.store.journal.undo import open_journals
from reldc_neo4j.store.lock import writer_lock
from reldc_neo4j.store.results import clean as store
from reldc_neo4j.store.runs import check_format


@dataclass(frozen=True)
class CleanResult:
    """What is removed, or would be."""

    nodes: dict[str, int]  # by label
    relationships: dict[str, int]  # by type
    own_choices: int  # the user's, which lose only the tool's properties
    moved_relationships: int  # the user's, which lose only `reldc_moved`
    schema: list[str]  # constraints and indexes
    undoable_runs: list[str]

    @property
    def verdicts(self) -> int:
        return self.nodes.get("ReldcVerdict", 0)

    @property
    def empty(self) -> bool:
        return not any(vars(self).values())


def plan_clean(
    connection: Connection, config: Config | None = None, *, progress: Progress = SILENT
) -> CleanResult:
    database = as_database(connection)
    check_format(database)
    with progress.step("Counting what is stored"):
        return CleanResult(
            *store.count_own(database),
            own_choices=len(store.marked_choices(database)),
            moved_relationships=len(store.tagged_relationships(database)),
            schema=[name for names in store.own_schema(database) for name in names],
            undoable_runs=list(open_journals(database)),
        )


def clean(
    connection: Connection, config: Config | None = None, *, progress: Progress = SILENT
) -> CleanResult:
    """Verdicts and the journal go too, so no earlier `apply` can be undone afterwards."""
    database = as_database(connection)
    check_format(database)
    with writer_lock(database, "clean") as lock:
        found = plan_clean(database, progress=progress)
        with progress.step("Removing what is stored", sum(found.nodes.values())) as advance:
            store.remove_all(lock, found.nodes, found.relationships, advance)
    return found
