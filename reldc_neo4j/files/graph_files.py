"""Reads files, or data frames, as one graph. The manual imports from here."""

from collections.abc import Mapping
from typing import Any

from reldc_neo4j.errors import ConfigError
from reldc_neo4j.files.broken_rows import BrokenRows
from reldc_neo4j.files.folders import Paths
from reldc_neo4j.files.graph_records import GraphFiles, Node, OutsideNode, Relationship
from reldc_neo4j.files.graph_tables import GraphTableReader
from reldc_neo4j.files.headers import describes_a_graph, is_header
from reldc_neo4j.files.plain.adding import add_tables
from reldc_neo4j.files.plain.links import GivenLinks
from reldc_neo4j.files.plain.table import read_plain_table
from reldc_neo4j.files.sources.opening import open_tables
from reldc_neo4j.files.sources.records import read_frame
from reldc_neo4j.files.sources.table import SourceTable
from reldc_neo4j.matching.dates import DateOrder
from reldc_neo4j.progress import SILENT, Progress

__all__ = ["GraphFiles", "Node", "OutsideNode", "Relationship", "read_frames", "read_graph"]


def read_graph(
    paths: Paths,
    *,
    encoding: str | None = None,
    allow_outside: bool = False,
    links: GivenLinks | None = None,
    dates: DateOrder | None = None,
    skip_broken: bool = False,
    progress: Progress = SILENT,
) -> GraphFiles:
    """Reads and validates files, or folders of them.

    A relationship to an id that no file defines is an error, unless `allow_outside`. `links` says which
    table's keys a column holds, as in `{"orders.shipVia": "shippers"}`; None says that it holds none.
    """
    broken = BrokenRows(skip_broken)
    tables = open_tables(paths, encoding, broken, progress)
    return _read(tables, allow_outside, links or {}, dates, broken, progress)


def read_frames(
    frames: Mapping[str, Any],
    *,
    allow_outside: bool = False,
    links: GivenLinks | None = None,
    dates: DateOrder | None = None,
    skip_broken: bool = False,
    progress: Progress = SILENT,
) -> GraphFiles:
    """As `read_graph`, of data frames by their labels."""
    if not isinstance(frames, Mapping):
        raise ConfigError('Give each data frame its label, as in {"Customer": frame}.')
    tables = [read_frame(name, frame) for name, frame in frames.items()]
    return _read(tables, allow_outside, links or {}, dates, BrokenRows(skip_broken), progress)


def _read(
    tables: list[SourceTable],
    allow_outside: bool,
    links: GivenLinks,
    dates: DateOrder | None,
    broken: BrokenRows,
    progress: Progress,
) -> GraphFiles:
    if dates not in (None, "day-first", "month-first"):
        raise ConfigError(f"dates must be 'day-first' or 'month-first', not {dates!r}.")
    graph = GraphFiles(skipped=broken.skipped)
    plain = []
    reader = GraphTableReader(graph, allow_outside, dates, broken, progress)
    with progress.step("Reading files", sum(table.size for table in tables)) as advance:
        for table in tables:
            if (is_header if table.form == "delimited" else describes_a_graph)(table.header):
                reader.add(table)
            else:
                plain.append(read_plain_table(table, broken))
                advance(table.size)
        keyed = reader.read_nodes(advance)
        # Files that make a graph by their headers alone get no relationship that was not asked for.
        is_complete = not plain and not reader.ids_repeat_across_files
        reader.name_nodes(add_tables(graph, plain, keyed, links, dates, broken, is_complete))
        reader.read_relationships(advance)
    if bare := [node for node in graph.nodes if node.properties and not node.labels]:
        progress.note(f"Nodes with no label: {len(bare):,}, the first in {bare[0].origin}.")
    return graph
