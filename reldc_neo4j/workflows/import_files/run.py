"""`reldc import`: validate everything, then write what the database lacks."""

from dataclasses import dataclass

from reldc_neo4j.errors import DatabaseError
from reldc_neo4j.files.folders import Paths
from reldc_neo4j.files.graph_files import GraphFiles, read_graph
from reldc_neo4j.progress import SILENT, Progress
from reldc_neo4j.store.database import Connection, Database, as_database
from reldc_neo4j.store.graph.importing import Writer
from reldc_neo4j.store.lock import writer_lock
from reldc_neo4j.store.runs import check_format
from reldc_neo4j.workflows.import_files.plan import ImportPlan, plan_import

_RUN_AGAIN = "Part of the import may be written. Run it again to finish; nothing will be added twice."


@dataclass(frozen=True)
class ImportResult:
    nodes_created: int
    nodes_updated: int
    nodes_unchanged: int
    relationships_created: int
    relationships_unchanged: int


def import_files(
    connection: Connection,
    paths: Paths,
    *,
    encoding: str | None = None,
    key: str = "id",
    update: bool = False,
    progress: Progress = SILENT,
) -> ImportResult:
    """Loads CSV files, or folders of them. `encoding` serves the files that are not Unicode."""
    graph = read_graph(paths, encoding=encoding, allow_outside=True, progress=progress)
    return import_graph(connection, graph, key=key, update=update, progress=progress)


def import_graph(
    connection: Connection,
    graph: GraphFiles,
    *,
    key: str = "id",
    update: bool = False,
    progress: Progress = SILENT,
) -> ImportResult:
    """Writes the nodes and relationships that the database lacks. A node with no id is always new.

    `key` is the property by which the graph's outside nodes are found. `update` lets the graph's values
    overwrite those of stored nodes; without it, a difference is an error.
    """
    database = as_database(connection)
    check_format(database)
    with writer_lock(database, "import"):
        return _import(database, graph, key, update, progress)


def _import(
    database: Database, graph: GraphFiles, key: str, update: bool, progress: Progress
) -> ImportResult:
    with progress.step("Comparing with the database"):
        plan = plan_import(database, graph, key=key, update=update)
    nodes = sum(map(len, plan.new_nodes.values()))
    relationships = sum(map(len, plan.new_relationships.values()))
    writer = Writer(database)
    try:
        if nodes or relationships:
            _create(writer, graph, plan, nodes + relationships, progress)
        writer.update_nodes(plan.changes)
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
        relationships_unchanged=len(graph.relationships) - relationships,
    )


def _create(writer: Writer, graph: GraphFiles, plan: ImportPlan, total: int, progress: Progress) -> None:
    nodes = dict(plan.stored)
    with progress.step("Writing nodes and relationships", total) as advance:
        for labels, positions in plan.new_nodes.items():
            rows = [graph.nodes[position].properties for position in positions]
            keys = [graph.nodes[position].key for position in positions]
            nodes.update(zip(positions, writer.create_nodes(labels, keys, rows, advance), strict=True))
        for type, relationships in plan.new_relationships.items():
            starts = [nodes[relationship.start] for relationship in relationships]
            ends = [nodes[relationship.end] for relationship in relationships]
            rows = [relationship.properties for relationship in relationships]
            writer.create_relationships(type, starts, ends, rows, advance)


def _take_back(writer: Writer, progress: Progress) -> str:
    """Returns a sentence on what state the database is left in."""
    if writer.has_written:
        try:
            with progress.step("Taking back what was written"):
                writer.take_back()
        except DatabaseError:
            return _RUN_AGAIN
    return "Nothing was imported."
