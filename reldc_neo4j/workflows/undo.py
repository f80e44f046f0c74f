"""`undo`: plans, and then reverses, an `apply` or one of its merges."""

from dataclasses import dataclass, field, replace
from functools import partial

from reldc_neo4j.applying.plan import ApplySettings, Remark
from reldc_neo4j.applying.undoing import JournalMerge, UndoPlan, obstacles
from reldc_neo4j.config import Config
from reldc_neo4j.errors import ConfigError, DataError
from reldc_neo4j.progress import SILENT, Progress
from reldc_neo4j.store.database import Connection, Database, as_database
from reldc_neo4j.store.graph.nodes import find_node
from reldc_neo4j.store.journal import undo as store
from reldc_neo4j.store.journal.batches import in_transactions
from reldc_neo4j.store.journal.rewritten import find_rewritten
from reldc_neo4j.store.journal.stand_in_keys import find_stood_for
from reldc_neo4j.store.journal.stand_ins import attach
from reldc_neo4j.store.journal.undo import find_created, find_merges, open_journals, read_links
from reldc_neo4j.store.lock import writer_lock
from reldc_neo4j.store.other_writers import WriterWatch
from reldc_neo4j.store.runs import check_format, read_runs, recorded_run
from reldc_neo4j.workflows.apply import named
from reldc_neo4j.workflows.clean import clean


@dataclass
class UndoResult:
    run: str | None = None  # None if there was nothing to do
    undone: str | None = None  # the run of `apply`
    merges_undone: int = 0
    nodes_restored: int = 0
    links_deleted: int = 0
    nodes_deleted: int = 0
    conflicts: list[Remark] = field(default_factory=list)


def undo(
    connection: Connection,
    config: Config | None = None,
    *,
    run: str | None = None,
    merge: str | None = None,
    plan: UndoPlan | None = None,
    batch_size: int = ApplySettings.batch_size,
    progress: Progress = SILENT,
) -> UndoResult:
    """Reverses a `run`, a `merge`, what a `plan` from `plan_undo` names, or else the latest `apply`."""
    database, config = as_database(connection), config or Config()
    if plan and (run or merge):
        raise ConfigError("A plan already names what to undo.")
    if batch_size < 1:
        raise ConfigError("The batch size must be 1 or more.")
    check_format(database)
    with writer_lock(database, "undo"):
        plan = plan or _plan(database, config, run, merge, progress)
        result = UndoResult(undone=plan.run)
        if plan.run is None:
            return result
        with recorded_run(database, "undo", {"run": plan.run, "merge": plan.merge}) as record:
            result.run = record.uid
            was_detached = attach(database)
            _unmerge(database, config, plan.run, plan.merge, batch_size, result, progress)
            if plan.merge is None:
                _unlink(database, plan.run, batch_size, result, progress)
            store.close_journal(database, plan.run, links_undone=plan.merge is None)
            if was_detached:
                clean(database, config, keep_undo=True, progress=progress)
            result.conflicts = named(database, config, result.conflicts)
            counts = {name: value for name, value in vars(result).items() if isinstance(value, int)}
            record.summary.update(counts, conflicts=len(result.conflicts))
    return result


def _unmerge(
    database: Database,
    config: Config,
    run: str,
    only: str | None,
    batch_size: int,
    result: UndoResult,
    progress: Progress,
) -> None:
    if not (merges := find_merges(database, "named", only) if only else find_merges(database, "of_run", run)):
        return
    rewritten = find_rewritten(database, config, run)
    work = partial(store.unmerge, _resolved_since(database, run), config.graph.key_property, rewritten)
    with progress.step("Restoring merged nodes", len(merges)) as advance:
        done, refused = in_transactions(
            database, merges, lambda merge: merge.moved + merge.members, batch_size, work, advance
        )
    result.conflicts += (Remark(reason, merge.survivor or "", detail) for merge, reason, detail in refused)
    for batch in done:
        result.merges_undone += len(batch.merges)
        result.nodes_restored += sum(merge.members - 1 for merge in batch.merges)
        result.conflicts += batch.conflicts


def _unlink(database: Database, run: str, batch_size: int, result: UndoResult, progress: Progress) -> None:
    links, created = (
        read_links(database, run, open_journals(database).get(run, [])),
        find_created(database, run),
    )
    result.conflicts += obstacles([*links, *created])
    if links or created:
        with progress.step("Deleting applied relationships", len(links) + len(created)) as advance:
            work = partial(store.delete_links, run)
            deleted, refused = in_transactions(database, links, lambda _: 1, batch_size, work, advance)
            result.links_deleted = sum(deleted)
            result.conflicts += (Remark(reason, link.start, detail) for link, reason, detail in refused)
            drop = partial(store.delete_created, run)
            deleted, kept = in_transactions(database, created, lambda _: 1, batch_size, drop, advance)
            result.nodes_deleted = sum(deleted)
            result.conflicts += (Remark(reason, node.node, detail) for node, reason, detail in kept)
    store.forget_links(database, run)


def _resolved_since(database: Database, run: str) -> bool:
    for later in read_runs(database):
        if later.uid == run:
            break
        if later.command == "resolve":
            return True
    return False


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
    check_format(database)
    watch = WriterWatch(database)
    plan = _plan(database, config, run, merge, progress)
    return plan if plan.empty else replace(plan, warnings=watch.warnings())


def _plan(
    database: Database, config: Config, run: str | None, merge: str | None, progress: Progress
) -> UndoPlan:
    if run is not None and merge is not None:
        raise ConfigError("Name a run or a merge to undo, not both.")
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
        merges = find_merges(database, "named", merge) if merge else find_merges(database, "of_run", run)
        links = [] if merge else read_links(database, run, journals.get(run, []))
        created = [] if merge else find_created(database, run)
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
    if found := find_merges(database, "named", name):
        return found[0]
    try:
        found = find_merges(
            database, "at_nodes", _with_stand_ins(database, find_node(database, config, name))
        )
    except DataError:
        found = find_merges(database, "of_member", name, config.graph.key_property)
        if len({merge.survivor for merge in found}) > 1:
            uids = ", ".join(merge.uid for merge in found)
            raise DataError(f"{name!r} fits several merges. Name one by its uid: {uids}.") from None
    if not found:
        raise DataError(f"The journal holds no merge with the uid {name!r}, or of a node with that key.")
    return found[0]


def _with_stand_ins(database: Database, node: str) -> list[str]:
    return [node, *(stand_in for stand_in, own in find_stood_for(database).items() if own == node)]
