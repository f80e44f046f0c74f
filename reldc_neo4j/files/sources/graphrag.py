"""Reads the output folder of Microsoft GraphRAG."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from reldc_neo4j.errors import DataError
from reldc_neo4j.files.sources.graph_rows import ANY_TYPE, Record, as_tables, link_record, node_record
from reldc_neo4j.files.sources.records import parquet_records
from reldc_neo4j.files.sources.table import SourceTable
from reldc_neo4j.progress import Progress

# By file: the label of its rows, as in Neo4j's own guide to importing them.
_GRAPHRAG_LABELS = {
    "entities": "__Entity__",
    "text_units": "__Chunk__",
    "documents": "__Document__",
    "communities": "__Community__",
}
# A file, its column of ids, the file that they name, and the relationship from the named row.
_GRAPHRAG_LINKS = (
    ("entities", "text_unit_ids", "text_units", "HAS_ENTITY"),
    ("documents", "text_unit_ids", "text_units", "PART_OF"),
    ("communities", "entity_ids", "entities", "IN_COMMUNITY"),
)
# These only repeat those links from the other side.
_REPEATED_IDS = ("text_unit_ids", "entity_ids", "document_ids", "relationship_ids", "covariate_ids")


def _graphrag_file(folder: Path, name: str) -> Path | None:
    paths = (folder / f"{prefix}{name}.parquet" for prefix in ("", "create_final_"))
    return next((path for path in paths if path.is_file()), None)


def is_graphrag_output(folder: Path) -> bool:
    return all(_graphrag_file(folder, name) for name in ("entities", "relationships", "text_units"))


def read_graphrag(folder: Path, progress: Progress) -> list[SourceTable]:
    names = (*_GRAPHRAG_LABELS, "relationships", "community_reports")
    paths = {name: path for name in names if (path := _graphrag_file(folder, name))}
    for other in sorted(set(folder.glob("*.parquet")) - set(paths.values())):
        progress.note(f"Leaving out {other}, which is not part of the graph.")
    rows = {name: parquet_records(path)[0] for name, path in paths.items()}
    try:
        return list(_graphrag_tables(paths, rows, progress))
    except KeyError as error:
        raise DataError(
            f"{folder} looks like the output of GraphRAG, but lacks the column {error}."
        ) from error


def _graphrag_tables(
    paths: Mapping[str, Path], rows: Mapping[str, list[Record]], progress: Progress
) -> Iterator[SourceTable]:
    reports = {report["community"]: report for report in rows.get("community_reports", [])}
    for community in rows.get("communities", []):
        community |= reports.get(community.get("community"), {}) | {"id": community["id"]}
    for name in filter(paths.__contains__, _GRAPHRAG_LABELS):
        label = _GRAPHRAG_LABELS[name]
        nodes = (
            node_record(name, row["id"], label, _without(row, "id", *_REPEATED_IDS)) for row in rows[name]
        )
        yield from as_tables(paths[name], "row", nodes)

    ids = {name: {row["id"] for row in table} for name, table in rows.items()}
    for name, column, other, type_name in _GRAPHRAG_LINKS:
        if name in paths and other in paths:
            pairs = (
                (named, row["id"]) for row in rows[name] for named in dict.fromkeys(row.get(column) or ())
            )
            links = (
                link_record((other, named), (name, row_id), type_name, {})
                for named, row_id in pairs
                if named in ids[other]
            )
            yield from as_tables(paths[name], "link", links)

    # Relationships name their entities by title.
    by_title = {row.get("title", row.get("name")): row["id"] for row in reversed(rows["entities"])}
    relationships = [
        row for row in rows["relationships"] if {row["source"], row["target"]} <= by_title.keys()
    ]
    if left_out := len(rows["relationships"]) - len(relationships):
        progress.note(
            f"Relationships of {paths['relationships']} that name no entity are left out: {left_out:,}."
        )
    yield from as_tables(paths["relationships"], "row", (_related(row, by_title) for row in relationships))


def _related(row: Record, by_title: Mapping[Any, str]) -> Record:
    start, end = (("entities", by_title[row[side]]) for side in ("source", "target"))
    return link_record(start, end, ANY_TYPE, _without(row, "source", "target"))


def _without(row: Record, *names: str) -> Record:
    return {name: value for name, value in row.items() if name not in names}
