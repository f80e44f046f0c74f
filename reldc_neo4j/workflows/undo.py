"""`undo`: plans, and then reverses, an `apply` or one of its merges."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import combinations

from reldc_neo4j.applying.plan import REFUSED, ApplySettings, Remark
from reldc_neo4j.applying.undoing import AppliedLink, CreatedNode, JournalMerge, UndoPlan, obstacles
from reldc_neo4j.config import Config
from reldc_neo4j.errors import ConfigError, DataError, OtherWriterError
from reldc_neo4j.progress import SILENT, Progress
from reldc_neo4j.store.activity import read_activity
from reldc_neo4j.store.database import Connection, Database, as_database, batches, sized_batches
from reldc_neo4j.store.graph.nodes import describe_nodes, find_node, find_qualified, qualified_key
from reldc_neo4j.store.journal import undo as store
from reldc_neo4j.store.journal.batches import in_transactions
from reldc_neo4j.store.journal.links import find_retired, restore_retired
from reldc_neo4j.store.journal.names import register_for_undoing
from reldc_neo4j.store.journal.stand_ins import attach
from reldc_neo4j.store.journal.undo import (
    find_created,
    find_merges,
    find_merges_at,
    find_position,
    find_rewritten,
    open_journals,
    read_links,
)
from reldc_neo4j.store.lock import writer_lock
from reldc_neo4j.store.other_writers import SoleWriter, sole_writer, stopped, writer_warnings
from reldc_neo4j.store.pages import write_in_pages
from reldc_neo4j.store.privileges import require_full_view
from reldc_neo4j.store.runs import check_format, read_runs, recorded_run
from reldc_neo4j.workflows.apply.planning import named, node_names
from reldc_neo4j.workflows.clean import clean
from reldc_neo4j.workflows.decide.record import ProposedVerdict, record
from reldc_neo4j.workflows.entities.ids import store_ids
from reldc_neo4j.workflows.entities.nodes import EntityUndoing


@dataclass
class UndoResult:
    run: str | None = None  # None if there was nothing to do
    undone: str | None = None  # the run of `apply`
    merges_undone: int = 0
    nodes_restored: int = 0
    links_deleted: int = 0
    nodes_deleted: int = 0
    conflicts: list[Remark] = field(default_factory=list)
    links_restored: int = 0
    entities_restored: int = 0
    # After one merge, the pairs of nodes to call different if it was wrong, each as `Label:key`.
    parted: list[tuple[str, str]] = field(default_factory=list)


def undo(
    connection: Connection,
    config: Config | None = None,
    *,
    run: str | None = None,
    merge: str | None = None,
    plan: UndoPlan | None = None,
    different: bool = False,
    batch_size: int = ApplySettings.batch_size,
    writers_paused: bool = False,
    progress: Progress = SILENT,
) -> UndoResult:
    """Reverses a `run`, a `merge`, what a `plan` from `plan_undo` names, or else the latest `apply`.

    Raises `OtherWriterError` if it is not alone in the database. With `writers_paused`, the user vouches that
    other clients only read. With `different`, the nodes of one merge are recorded as different.
    """
    database = as_database(connection)
    config = config or Config()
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
        require_full_view(database, _nodes_concerned(database, plan, plan.run), writers_paused)
        with recorded_run(database, "undo", {"run": plan.run, "merge": plan.merge}) as own_run:
            result.run = own_run.uid
            was_detached = attach(database)
            # While the merges stand, they show which records are one.
            store_ids(database, config, "undo", own_run.uid)
            stop = None
            undoing = _Undoing(database, config, plan.run, batch_size, result, progress)
            try:
                undoing.reverse(plan, writers_paused)
            except OtherWriterError as error:
                stop = stopped(error, _what_is_left(plan, result), result, own_run.summary)
            if different:
                record_different(database, config, result.parted)
            if was_detached:
                clean(database, config, keep_undo=True, progress=progress)
            result.conflicts = named(database, config, result.conflicts) + undoing.entity_conflicts
            counts = {name: value for name, value in vars(result).items() if isinstance(value, int)}
            own_run.summary.update(counts, conflicts=len(result.conflicts))
            if stop:
                raise stop
    return result


def record_different(database: Database, config: Config, pairs: Sequence[tuple[str, str]]) -> None:
    """By `Label:key`. An earlier verdict that the very same two are one is taken back."""
    nodes = find_qualified(database, config, {key for pair in pairs for key in pair})
    proposals = [
        ProposedVerdict("different", (nodes[a], nodes[b])) for a, b in pairs if a in nodes and b in nodes
    ]
    record(database, config, proposals, replace=True)


@dataclass(frozen=True)
class _Undoing:
    database: Database
    config: Config
    run: str
    batch_size: int
    result: UndoResult
    progress: Progress
    entity_conflicts: list[Remark] = field(default_factory=list)

    def reverse(self, plan: UndoPlan, writers_paused: bool) -> None:
        is_whole = plan.merge is None
        merges = _merges_to_undo(self.database, self.run, plan.merge)
        types = open_journals(self.database).get(self.run, []) if is_whole else []
        if is_whole:
            self._restore_entities()
        # Entities are the tool's own, so undoing only those is safe beside other writers.
        if merges or types:
            register_for_undoing(self.database, [merge.id for merge in merges])
            with sole_writer(self.database, writers_paused, self.progress) as writer:
                members = self._unmerge(writer, merges) if merges else []
                if is_whole:
                    self._unlink(writer)
            if members and not is_whole:
                self.result.parted = _parted(self.database, self.config, members[0], plan.member)
        if is_whole:
            self._restore_links()
            store.forget_links(self.database, self.run)
        store.close_journal(self.database, self.run, links_undone=is_whole)

    def _restore_entities(self) -> None:
        entities = EntityUndoing(self.database, self.config.graph.key_property, self.run)
        self.entity_conflicts.extend(entities.restore(self.batch_size, self.progress))
        self.result.entities_restored = max(len(entities) - len(self.entity_conflicts), 0)

    def _restore_links(self) -> None:
        retired = find_retired(self.database, self.run)
        self.result.links_restored = sum(
            write_in_pages(self.database, retired, restore_retired, self.batch_size)
        )

    def _unmerge(self, writer: SoleWriter, merges: Sequence[JournalMerge]) -> list[Sequence[str]]:
        """Returns the members of each."""
        rewritten = find_rewritten(self.database, self.config, self.run)
        reweighed = _resolved_since(self.database, self.run)
        work = partial(store.unmerge, reweighed, self.config.graph.key_property, rewritten)
        groups = sized_batches(merges, lambda merge: merge.moved + merge.members, self.batch_size)

        def refuse(merge: JournalMerge, reason: str) -> None:
            self.result.conflicts.append(Remark(REFUSED, merge.survivor or "", reason))

        members: list[Sequence[str]] = []
        with self.progress.step("Restoring merged nodes", len(merges)) as advance:
            for undone in in_transactions(writer, groups, work, refuse, advance):
                self.result.merges_undone += len(undone.merges)
                self.result.nodes_restored += sum(merge.members - 1 for merge in undone.merges)
                self.result.conflicts += undone.conflicts
                members += undone.members.values()
                self._prove(
                    writer, "the undone merge into", [merge.survivor or "" for merge in undone.merges]
                )
        return members

    def _unlink(self, writer: SoleWriter) -> None:
        links = read_links(self.database, self.run, open_journals(self.database).get(self.run, []))
        created = find_created(self.database, self.run)
        self.result.conflicts += obstacles([*links, *created])
        if not links and not created:
            return

        def refuse(entry: AppliedLink | CreatedNode, reason: str) -> None:
            node = entry.start if isinstance(entry, AppliedLink) else entry.node
            self.result.conflicts.append(Remark(REFUSED, node, reason))

        with self.progress.step("Deleting applied relationships", len(links) + len(created)) as advance:
            unlink = partial(store.delete_links, self.run)
            for starts in in_transactions(writer, batches(links, self.batch_size), unlink, refuse, advance):
                self.result.links_deleted += len(starts)
                self._prove(writer, "the applied relationship from", starts)
            delete = partial(store.delete_created, self.run)
            for nodes in in_transactions(writer, batches(created, self.batch_size), delete, refuse, advance):
                self.result.nodes_deleted += len(nodes)
                if writer.overlapped:
                    raise writer.overlap([f"the created node {node.description}" for node in nodes])

    def _prove(self, writer: SoleWriter, change: str, nodes: Sequence[str]) -> None:
        if writer.overlapped:
            raise writer.overlap(
                [f"{change} {name}" for name in node_names(self.database, self.config, nodes)]
            )


def _parted(
    database: Database, config: Config, members: Sequence[str], named_one: int | None
) -> list[tuple[str, str]]:
    """A merge that is named by one member may be wrong only about that one."""
    names = describe_nodes(database, config, members)
    keys = [qualified_key(node, names[node]) for node in members]
    return [pair for pair in combinations(keys, 2) if named_one is None or keys[named_one] in pair]


def _merges_to_undo(database: Database, run: str, only_merge: str | None) -> list[JournalMerge]:
    return find_merges(database, "named", only_merge) if only_merge else find_merges(database, "of_run", run)


def _nodes_concerned(database: Database, plan: UndoPlan, run: str) -> Iterator[str]:
    """Those at which something of the user's is deleted."""
    yield from (merge.survivor for merge in plan.merges if merge.survivor)
    if plan.merge is None:
        yield from (link.start for link in read_links(database, run, open_journals(database).get(run, [])))
        yield from (created.node for created in find_created(database, run))


def _what_is_left(plan: UndoPlan, result: UndoResult) -> str:
    merges = len(plan.merges) - result.merges_undone
    deletions = plan.links - result.links_deleted + plan.created_nodes - result.nodes_deleted
    return (
        f"Merges undone: {result.merges_undone:,}. Merges left: {merges:,}. Applied relationships and nodes"
        f" left: {deletions:,}. Pause the other writers, and run `reldc undo` again."
    )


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
    database = as_database(connection)
    config = config or Config()
    check_format(database)
    at_start = read_activity(database)
    plan = _plan(database, config, run, merge, progress)
    deletes = plan.merges or plan.links or plan.created_nodes
    return plan if not deletes else replace(plan, warnings=writer_warnings(database, at_start))


def _plan(
    database: Database, config: Config, run: str | None, merge: str | None, progress: Progress
) -> UndoPlan:
    if run is not None and merge is not None:
        raise ConfigError("Name a run or a merge to undo, not both.")
    journals = open_journals(database)
    member = None
    with progress.step("Planning"):
        if merge is not None:
            named_merge = _find_merge(database, config, merge)
            member = find_position(database, named_merge.id, config.graph.key_property, merge)
            run = named_merge.run
            merge = named_merge.uid
        elif run is None:
            run, merge = _default(database, list(journals))
        elif run not in journals:
            known = f" These can be undone: {', '.join(journals)}." if journals else ""
            raise DataError(f"The journal holds no `apply` with the uid {run!r}.{known}")
        if run is None:
            return UndoPlan(None)
        merges = _merges_to_undo(database, run, merge)
        links = [] if merge else read_links(database, run, journals.get(run, []))
        created = [] if merge else find_created(database, run)
        free = [entry for entry in merges if not entry.obstacle()]
        conflicts = obstacles([*merges, *links, *created]) + [
            edit for entry in free for edit in entry.kept_edits()
        ]
        entities = None if merge else EntityUndoing(database, config.graph.key_property, run)
        return UndoPlan(
            run,
            merge,
            free,
            links=sum(not link.obstacle() for link in links),
            created_nodes=sum(not node.obstacle() for node in created),
            conflicts=named(database, config, conflicts)
            + (entities.conflicts if entities is not None else []),
            retired_links=0 if merge else len(find_retired(database, run)),
            entities=len(entities or ()),
            member=member,
        )


def _default(database: Database, journals: list[str]) -> tuple[str | None, str | None]:
    """An `undo` that was cut short is finished first, so that repeating it never reaches an older run."""
    for last in read_runs(database)[:1]:
        if last.command == "undo" and last.state != "finished":
            return last.settings.get("run"), last.settings.get("merge")
    return next(iter(journals), None), None


def _find_merge(database: Database, config: Config, name: str) -> JournalMerge:
    if merges := find_merges(database, "named", name):
        return merges[0]
    try:
        merges = find_merges_at(database, find_node(database, config, name, merged_away=False))
    except DataError:
        merges = find_merges(database, "of_member", name, config.graph.key_property)
        if len({merge.survivor for merge in merges}) > 1:
            uids = ", ".join(merge.uid for merge in merges)
            raise DataError(f"{name!r} fits several merges. Name one by its uid: {uids}.") from None
    if not merges:
        raise DataError(f"The journal holds no merge with the uid {name!r}, or of a node with that key.")
    return merges[0]
