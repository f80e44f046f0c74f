"""`clean`: removes what the tool has stored, or all that a query on the user's nodes could meet."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from reldc_neo4j.config import Config
from reldc_neo4j.progress import SILENT, Progress
from reldc_neo4j.store.database import Connection, Database, as_database
from reldc_neo4j.store.journal.stand_ins import attach, count_attached, detach, find_stood_for
from reldc_neo4j.store.journal.undo import open_journals
from reldc_neo4j.store.lock import if_reachable, writer_lock
from reldc_neo4j.store.results import clean as store
from reldc_neo4j.store.runs import check_format
from reldc_neo4j.workflows.cache import remove_caches


@dataclass(frozen=True)
class CleanResult:
    """What is removed, or would be."""

    nodes: dict[str, int]  # by label
    relationships: dict[str, int]  # by type
    own_choices: int  # the user's, which lose only the tool's properties
    moved_relationships: int  # the user's, which lose only `reldc_moved`
    schema: list[str]  # constraints and indexes
    undoable_runs: list[str]  # that can then no longer be undone
    # With `keep_undo`: the relationships of the journal and the verdicts that leave your nodes.
    detached: int = 0

    @property
    def verdicts(self) -> int:
        return self.nodes.get("ReldcVerdict", 0)

    @property
    def empty(self) -> bool:
        return not any(vars(self).values())


def plan_clean(
    connection: Connection,
    config: Config | None = None,
    *,
    keep_undo: bool = False,
    progress: Progress = SILENT,
) -> CleanResult:
    database = as_database(connection)
    check_format(database)
    with progress.step("Counting what is stored"):
        nodes, relationships = store.count_own(database, keep_undo)
        own_choices = len(store.marked_choices(database))
        if keep_undo:
            return CleanResult(nodes, relationships, own_choices, 0, [], [], count_attached(database))
        return CleanResult(
            nodes,
            relationships,
            own_choices,
            moved_relationships=len(store.tagged_relationships(database)),
            schema=[name for names in store.own_schema(database) for name in names],
            undoable_runs=list(open_journals(database)),
        )


def clean(
    connection: Connection,
    config: Config | None = None,
    *,
    keep_undo: bool = False,
    progress: Progress = SILENT,
) -> CleanResult:
    """Verdicts and the journal go too, so no earlier `apply` can be undone afterwards.

    With `keep_undo` they stay, and find the user's nodes by key instead of by relationships.
    """
    database = as_database(connection)
    config = config or Config()
    check_format(database)
    with writer_lock(database, "clean"):
        plan = plan_clean(database, keep_undo=keep_undo, progress=progress)
        with progress.step("Removing what is stored", sum(plan.nodes.values())) as advance:
            if not keep_undo:
                store.unmark_nodes(database, find_stood_for(database).values())
            store.remove(database, plan.nodes, plan.relationships, advance)
            if keep_undo:
                detach(database, config.graph.key_property, store.tagged_relationships(database))
            else:
                store.remove_marks(database)
        remove_caches(database)
    return plan


@contextmanager
def attached_journal(database: Database, key: str) -> Iterator[None]:
    """Joins the journal to the user's nodes for the block, if `clean --keep-undo` has parted them."""
    was_detached = attach(database)
    try:
        yield
    finally:
        if was_detached:
            if_reachable(database, lambda: detach(database, key, store.tagged_relationships(database)))
