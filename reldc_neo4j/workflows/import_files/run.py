"""`reldc import`: validate everything, then write what the database lacks."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial
from itertools import chain, groupby
from typing import Any, TypeVar

from reldc_neo4j.config import Config
from reldc_neo4j.errors import DatabaseError
from reldc_neo4j.files.broken_rows import SkippedRow
from reldc_neo4j.files.folders import Paths
from reldc_neo4j.files.graph_files import GraphFiles, read_frames, read_graph
from reldc_neo4j.files.graph_records import TablePlan
from reldc_neo4j.files.plain.links import GivenLinks
from reldc_neo4j.matching.dates import DateOrder
from reldc_neo4j.progress import SILENT, Progress
from reldc_neo4j.store.database import Connection, Database, Transaction, as_database, batches
from reldc_neo4j.store.graph.as_read import NodesAsRead, read_keyed
from reldc_neo4j.store.graph.importing import Writer, keep_column_order
from reldc_neo4j.store.journal.edges import count_moved, delete_edges
from reldc_neo4j.store.lock import writer_lock
from reldc_neo4j.store.runs import check_format
from reldc_neo4j.workflows.cache import remove_caches
from reldc_neo4j.workflows.clean import attached_journal
from reldc_neo4j.workflows.entities.ids import rules_in_force, store_ids
from reldc_neo4j.workflows.entities.revising import revise_records
from reldc_neo4j.workflows.entities.upkeep import keep_up
from reldc_neo4j.workflows.import_files.plan import ImportPlan, plan_import
from reldc_neo4j.workflows.import_files.sync import SyncPlan

T = TypeVar("T")
Confirm = Callable[[SyncPlan], None]
_LARGE_GROUP = 1000  # rows
_RUN_AGAIN = "Part of the import may be written. Run it again to finish; nothing will be added twice."


@dataclass(frozen=True)
class ImportResult:
    nodes_created: int
    nodes_updated: int
    nodes_unchanged: int
    relationships_created: int
    relationships_unchanged: int
    plan: list[TablePlan] = field(default_factory=list, compare=False)
    skipped: list[SkippedRow] = field(default_factory=list, compare=False)
    records_removed: int = 0
    relationships_removed: int = 0  # between records that stay
    records_parted: int = 0  # they no longer fit the node that they were merged into


def import_files(
    connection: Connection,
    paths: Paths,
    *,
    encoding: str | None = None,
    key: str = "id",
    update: bool = False,
    links: GivenLinks | None = None,
    dates: DateOrder | None = None,
    skip_broken: bool = False,
    sync: bool = False,
    confirm: Confirm = SyncPlan.check,
    writers_paused: bool = False,
    progress: Progress = SILENT,
) -> ImportResult:
    """Loads files, or folders of them. `read_graph` and `import_graph` describe the arguments."""
    graph = read_graph(
        paths,
        encoding=encoding,
        allow_outside=True,
        links=links,
        dates=dates,
        skip_broken=skip_broken,
        progress=progress,
    )
    return import_graph(
        connection,
        graph,
        key=key,
        update=update,
        skip_broken=skip_broken,
        sync=sync,
        confirm=confirm,
        writers_paused=writers_paused,
        progress=progress,
    )


def import_frames(
    connection: Connection,
    frames: Mapping[str, Any],
    *,
    key: str = "id",
    update: bool = False,
    links: GivenLinks | None = None,
    dates: DateOrder | None = None,
    skip_broken: bool = False,
    sync: bool = False,
    confirm: Confirm = SyncPlan.check,
    writers_paused: bool = False,
    progress: Progress = SILENT,
) -> ImportResult:
    """As `import_files`, of data frames by their labels."""
    graph = read_frames(
        frames, allow_outside=True, links=links, dates=dates, skip_broken=skip_broken, progress=progress
    )
    return import_graph(
        connection,
        graph,
        key=key,
        update=update,
        skip_broken=skip_broken,
        sync=sync,
        confirm=confirm,
        writers_paused=writers_paused,
        progress=progress,
    )


def import_graph(
    connection: Connection,
    graph: GraphFiles,
    *,
    key: str = "id",
    update: bool = False,
    skip_broken: bool = False,
    sync: bool = False,
    confirm: Confirm = SyncPlan.check,
    writers_paused: bool = False,
    progress: Progress = SILENT,
) -> ImportResult:
    """Writes the nodes and relationships that the database lacks. A node with no id is always new.

    `key` is the property by which the graph's outside nodes are found. `update` lets the graph's values
    overwrite those of stored records; without it, a difference is an error. `skip_broken` leaves out the
    relationships of outside nodes that are not found.

    `sync` updates, and also removes what the graph lacks. `confirm` is first given what that is, and raises
    to refuse it. By default it refuses files that are much shorter than what is stored.
    """
    database = as_database(connection)
    check_format(database)
    with writer_lock(database, "import"):
        config = rules_in_force(database, None)
        with attached_journal(database, config.graph.key_property):
            with progress.step("Comparing with the database"):
                plan = plan_import(
                    database, graph, key=key, update=update, sync=sync, skip_broken=skip_broken
                )
                as_read = read_keyed(database, config, (revision.node for revision in plan.revisions), {})
            if not plan.removals.empty:
                confirm(plan.removals)
            _add(database, graph, plan, progress)
            parted = _revise(database, config, plan, as_read, writers_paused, progress)
            if plan.new_nodes or plan.revisions:
                _keep_up(database, plan, parted)
    return _result(graph, plan, parted)


def plan_sync(
    connection: Connection, graph: GraphFiles, *, key: str = "id", skip_broken: bool = False
) -> SyncPlan:
    """What `import_graph` would remove with `sync`. It only reads."""
    database = as_database(connection)
    check_format(database)
    return plan_import(database, graph, key=key, update=True, sync=True, skip_broken=skip_broken).removals


def _add(database: Database, graph: GraphFiles, plan: ImportPlan, progress: Progress) -> None:
    """New links come before old ones go, and values last, so that a second attempt finds the same work."""
    total = sum(map(len, plan.new_nodes.values())) + sum(map(len, plan.new_relationships.values()))
    writer = Writer(database)
    try:
        if total:
            _create(writer, graph, plan, total, progress)
        writer.update_nodes(
            plan.changes,
            first=partial(_move_links, plan) if plan.new_tags or plan.gone_relationships else None,
        )
        if graph.columns:
            keep_column_order(database, graph.columns)
    except KeyboardInterrupt:
        progress.note(_RUN_AGAIN)
        raise
    except DatabaseError as error:
        raise DatabaseError(f"{str(error).rstrip('.')}. {_take_back(writer, progress)}") from error
    except Exception:
        progress.note(_take_back(writer, progress))
        raise


def _move_links(plan: ImportPlan, transaction: Transaction) -> None:
    count_moved(transaction, plan.new_tags, 1)
    for edges in batches(plan.gone_relationships):
        delete_edges(edges, transaction)


def _revise(
    database: Database,
    config: Config,
    plan: ImportPlan,
    as_read: NodesAsRead,
    writers_paused: bool,
    progress: Progress,
) -> list[str]:
    try:
        return revise_records(database, config, plan.revisions, as_read, writers_paused, progress)
    except BaseException:
        progress.note(_RUN_AGAIN)
        raise


def _keep_up(database: Database, plan: ImportPlan, parted: list[str]) -> None:
    """An import may be one part of a copy of a graph, so it tidies up only after removing something."""
    bereaved = {revision.node for revision in plan.revisions if revision.values is None}
    if bereaved:
        keep_up(database, Config(), "import", None, parted=parted, revised=bereaved)
        remove_caches(database)
    else:
        store_ids(database, Config(), "import", None, parted=parted)


def _result(graph: GraphFiles, plan: ImportPlan, parted: list[str]) -> ImportResult:
    unknown = [
        SkippedRow(graph.nodes[position].origin, f"{cause} Every row that names it is left out.")
        for position, cause in plan.unknown.items()
    ]
    created = sum(map(len, plan.new_nodes.values()))
    removed = sum(revision.values is None for revision in plan.revisions)
    updated = len(plan.changes) + len(plan.revisions) - removed
    return ImportResult(
        nodes_created=created,
        nodes_updated=updated,
        nodes_unchanged=len(graph.nodes) - len(graph.outside) - created - updated,
        relationships_created=sum(map(len, plan.new_relationships.values())),
        relationships_unchanged=plan.unchanged_relationships,
        plan=graph.plan,
        skipped=graph.skipped + unknown,
        records_removed=removed,
        relationships_removed=len(plan.gone_relationships),
        records_parted=len(parted),
    )


def _create(writer: Writer, graph: GraphFiles, plan: ImportPlan, total: int, progress: Progress) -> None:
    nodes = {position: record.node for position, record in plan.stored.items()}
    with progress.step("Writing nodes and relationships", total) as advance:
        for positions in _in_turns(plan.new_nodes.values()):
            new = [graph.nodes[position] for position in positions]
            labels = [node.labels for node in new]
            created = writer.create_nodes(
                labels, [node.key for node in new], [node.properties for node in new], advance
            )
            nodes.update(zip(positions, created, strict=True))
        for relationships in _in_turns(plan.new_relationships.values()):
            types = [relationship.type for relationship in relationships]
            starts = [nodes[relationship.start] for relationship in relationships]
            ends = [nodes[relationship.end] for relationship in relationships]
            rows = [relationship.properties for relationship in relationships]
            writer.create_relationships(types, starts, ends, rows, advance)


def _in_turns(groups: Iterable[list[T]]) -> Iterator[list[T]]:
    """Each large label or type is written by itself, and neighbouring small ones together."""
    for is_large, run in groupby(groups, lambda group: len(group) >= _LARGE_GROUP):
        if is_large:
            yield from run
        else:
            yield list(chain.from_iterable(run))


def _take_back(writer: Writer, progress: Progress) -> str:
    """Returns a sentence on what state the database is left in."""
    if writer.has_written:
        try:
            with progress.step("Taking back what was written"):
                writer.take_back()
        except DatabaseError:
            return _RUN_AGAIN
    return "Nothing was imported."
