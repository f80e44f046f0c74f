"""`reldc import`: validate everything, then write what the database lacks."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import chain, groupby
from typing import Any, TypeVar

from reldc_neo4j.errors import DatabaseError
from reldc_neo4j.files.broken_rows import SkippedRow
from reldc_neo4j.files.folders import Paths
from reldc_neo4j.files.graph_files import GraphFiles, read_frames, read_graph
from reldc_neo4j.files.graph_records import TablePlan
from reldc_neo4j.files.plain.links import GivenLinks
from reldc_neo4j.matching.dates import DateOrder
from reldc_neo4j.progress import SILENT, Progress
from reldc_neo4j.store.database import Connection, Database, as_database
from reldc_neo4j.store.graph.importing import Writer, keep_column_order
from reldc_neo4j.store.lock import writer_lock
from reldc_neo4j.store.runs import check_format
from reldc_neo4j.workflows.import_files.plan import ImportPlan, plan_import

T = TypeVar("T")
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
    return import_graph(connection, graph, key=key, update=update, skip_broken=skip_broken, progress=progress)


def import_frames(
    connection: Connection,
    frames: Mapping[str, Any],
    *,
    key: str = "id",
    update: bool = False,
    links: GivenLinks | None = None,
    dates: DateOrder | None = None,
    skip_broken: bool = False,
    progress: Progress = SILENT,
) -> ImportResult:
    """As `import_files`, of data frames by their labels."""
    graph = read_frames(
        frames, allow_outside=True, links=links, dates=dates, skip_broken=skip_broken, progress=progress
    )
    return import_graph(connection, graph, key=key, update=update, skip_broken=skip_broken, progress=progress)


def import_graph(
    connection: Connection,
    graph: GraphFiles,
    *,
    key: str = "id",
    update: bool = False,
    skip_broken: bool = False,
    progress: Progress = SILENT,
) -> ImportResult:
    """Writes the nodes and relationships that the database lacks. A node with no id is always new.

    `key` is the property by which the graph's outside nodes are found. `update` lets the graph's values
    overwrite those of stored nodes; without it, a difference is an error. `skip_broken` leaves out the
    relationships of outside nodes that are not found.
    """
    database = as_database(connection)
    check_format(database)
    with writer_lock(database, "import"):
        with progress.step("Comparing with the database"):
            plan = plan_import(database, graph, key=key, update=update, skip_broken=skip_broken)
        if plan.merged_away:
            progress.note(
                f"Rows that `apply` had merged away are created anew: {plan.merged_away:,}. The next `dedupe`"
                " joins them to their merged nodes. Undoing that `apply` would leave each of them twice."
            )
        return _import(database, graph, plan, progress)


def _import(database: Database, graph: GraphFiles, plan: ImportPlan, progress: Progress) -> ImportResult:
    left_out = (
        sum(one.start in plan.unknown or one.end in plan.unknown for one in graph.relationships)
        if plan.unknown
        else 0
    )
    unknown = [
        SkippedRow(graph.nodes[position].origin, f"{cause} Every row that names it is left out.")
        for position, cause in plan.unknown.items()
    ]
    nodes = sum(map(len, plan.new_nodes.values()))
    relationships = sum(map(len, plan.new_relationships.values()))
    writer = Writer(database)
    try:
        if nodes or relationships:
            _create(writer, graph, plan, nodes + relationships, progress)
        writer.update_nodes(plan.changes)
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
    return ImportResult(
        nodes_created=nodes,
        nodes_updated=len(plan.changes),
        nodes_unchanged=len(graph.nodes) - len(graph.outside) - nodes - len(plan.changes),
        relationships_created=relationships,
        relationships_unchanged=len(graph.relationships) - relationships - left_out,
        plan=graph.plan,
        skipped=graph.skipped + unknown,
    )


def _create(writer: Writer, graph: GraphFiles, plan: ImportPlan, total: int, progress: Progress) -> None:
    nodes = dict(plan.stored)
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
