"""Works out what `undo` would do. Changes nothing."""

from reldc_neo4j.applying.undoing import JournalMerge, UndoPlan, obstacles
from reldc_neo4j.config import Config
from reldc_neo4j.errors import ConfigError, DataError
from reldc_neo4j.progress import SILENT, Progress
from reldc_neo4j.store.database import Connection, Database, as_database
from reldc_neo4j.store.journal import open_journals, read_created, read_links, read_merges
from reldc_neo4j.store.nodes import IMPORTED_KEY, find_node
from reldc_neo4j.store.runs import check_format, read_runs
from reldc_neo4j.workflows.apply_plan import named


def plan_undo(
    connection: Connection,
    config: Config | None = None,
    *,
    run: str | None = None,
    merge: str | None = None,
    progress: Progress = SILENT,
) -> UndoPlan:
    """`merge` is the uid of a merge or of its cluster, or the key of any of its members."""
    database, config = as_database(connection), config or Config()
    if run is not None and merge is not None:
        raise ConfigError("Name a run or a merge to undo, not both.")
    check_format(database)
    journals = open_journals(database)
    with progress.step("Planning"):
        if merge is not None:
            found = _find_merge(database, config, merge)
            run, merge = found.run, found.uid
        elif run is None:
            run, merge = _default(database, list(journals))
        elif run not in journals:
            known = f" These can be undone: {', '.join(journals)}." if journals else ""
            raise DataError(f"The journal holds no `apply` with the uid {run!r}.{known}")
        if run is None:
            return UndoPlan(None)
        merges = (
            read_merges(database.read, "named", merge) if merge else read_merges(database.read, "of_run", run)
        )
        links = [] if merge else read_links(database, run, journals.get(run, []))
        created = [] if merge else read_created(database.read, run)
        free = [one for one in merges if not one.obstacle()]
        conflicts = obstacles([*merges, *links, *created]) + [
            edit for one in free for edit in one.kept_edits()
        ]
        return UndoPlan(
            run,
            merge,
            free,
            links=sum(not link.obstacle() for link in links),
            created_nodes=sum(not node.obstacle() for node in created),
            conflicts=named(database, config, conflicts),
        )


def _default(database: Database, journals: list[str]) -> tuple[str | None, str | None]:
    """An `undo` that was cut short is finished first, so that repeating it never reaches an older run."""
    for last in read_runs(database)[:1]:
        if last.command == "undo" and last.state != "finished":
            return last.settings.get("run"), last.settings.get("merge")
    return next(iter(journals), None), None


def _find_merge(database: Database, config: Config, name: str) -> JournalMerge:
    if found := read_merges(database.read, "named", name):
        return found[0]
    try:
        found = read_merges(database.read, "at_node", find_node(database, config, name))
    except DataError:
        found = read_merges(database.read, "of_member", name, config.graph.key or IMPORTED_KEY)
        if len({merge.survivor for merge in found}) > 1:
            uids = ", ".join(merge.uid for merge in found)
            raise DataError(f"{name!r} fits several merges. Name one by its uid: {uids}.") from None
    if not found:
        raise DataError(f"The journal holds no merge with the uid {name!r}, or of a node with that key.")
    return found[0]
