"""Formats that hold a whole graph: GraphML, and the output folder of Microsoft GraphRAG."""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from reldc_neo4j.errors import DataError
from reldc_neo4j.files.sources.records import parquet_records, table_of_records
from reldc_neo4j.files.sources.table import SourceTable, unused_name
from reldc_neo4j.files.values import PARSERS
from reldc_neo4j.progress import Progress

Record = dict[str, Any]
_ANY_TYPE = "RELATED"


def _node(space: str, key: object, labels: str, properties: Mapping[str, Any]) -> Record:
    named = {unused_name(name, properties) if name == "id" else name: own for name, own in properties.items()}
    return {f"id:ID({space})": key, ":LABEL": labels} | _columns(named)


def _link(
    start: tuple[str, object], end: tuple[str, object], kind: str, properties: Mapping[str, Any]
) -> Record:
    """Each end is an id space and an id. A header with a name in lower case keeps the case of the others."""
    ends = {f"from:START_ID({start[0]})": start[1], f"to:END_ID({end[0]})": end[1]}
    return ends | {":TYPE": kind} | _columns(properties)


def _columns(properties: Mapping[str, Any]) -> Record:
    """A colon in a name would start a type. Values keep their own type under `string`."""
    return {f"{name}:string" if ":" in name else name: value for name, value in properties.items()}


def _tables(source: Path, unit: str, records: Iterable[Record]) -> list[SourceTable]:
    numbered = list(enumerate(records, 1))
    return [table_of_records(source.stem, str(source), numbered, unit)] if numbered else []


def read_graphml(path: Path) -> list[SourceTable]:
    """Labels and types are those that APOC and TinkerPop write. Other nodes get the file's name."""
    try:
        root = ElementTree.parse(path).getroot()
    except OSError as error:
        raise DataError(f"Cannot read {path}: {error.strerror}.") from error
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise DataError(f"{path} is not well-formed XML: {error}.") from error
    if root.tag.rpartition("}")[2] != "graphml":
        raise DataError(f"{path} is XML, but not GraphML. Save its records as CSV or JSON Lines.")
    if root.find(".//{*}hyperedge") is not None:
        raise DataError(f"{path} has hyperedges, which Neo4j cannot store. Make each one a node.")
    keys = {key.get("id", ""): key for key in root.iterfind("{*}key")}
    space = path.stem.replace("(", "").replace(")", "")

    def nodes() -> Iterator[Record]:
        for node in root.iterfind(".//{*}node"):
            data = _data(path, node, "node", keys)
            labels = node.get("labels") or data.pop("labelV", None) or path.stem
            if node.get("labels"):
                data.pop("labels", None)
            if str(data.get("id")) == node.get("id"):
                del data["id"]
            yield _node(
                space, node.get("id"), labels.replace(":", ";") if node.get("labels") else labels, data
            )

    def edges() -> Iterator[Record]:
        for edge in root.iterfind(".//{*}edge"):
            data = _data(path, edge, "edge", keys)
            kind = edge.get("label") or data.pop("labelE", None) or _ANY_TYPE
            if edge.get("label"):
                data.pop("label", None)
            yield _link((space, edge.get("source")), (space, edge.get("target")), kind, data)

    if not (tables := _tables(path, "node", nodes())):
        raise DataError(f"{path} has no nodes.")
    return tables + _tables(path, "edge", edges())


def _data(path: Path, element: Element, domain: str, keys: Mapping[str, Element]) -> Record:
    texts = {
        name: default
        for name, key in keys.items()
        if key.get("for", "all") in (domain, "all") and (default := key.findtext("{*}default"))
    }
    texts |= {data.get("key", ""): "".join(data.itertext()).strip() for data in element.iterfind("{*}data")}
    values = {}
    for name, text in texts.items():
        key = keys[name].attrib if name in keys else {}
        parse: Callable[[str], Any] = (
            json.loads if "attr.list" in key else PARSERS.get(key.get("attr.type", ""), str)
        )
        try:
            values[key.get("attr.name", name)] = (
                parse(text) if (text and text.lower() != "nan") or parse is str else None
            )
        except ValueError as error:
            raise DataError(f"{path}: {text[:80]!r} is not of the type of the key {name!r}.") from error
    return values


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
        nodes = (_node(name, row["id"], label, _without(row, "id", *_REPEATED_IDS)) for row in rows[name])
        yield from _tables(paths[name], "row", nodes)

    ids = {name: {row["id"] for row in own} for name, own in rows.items()}
    for name, column, other, kind in _GRAPHRAG_LINKS:
        if name in paths and other in paths:
            pairs = (
                (named, row["id"]) for row in rows[name] for named in dict.fromkeys(row.get(column) or ())
            )
            links = (
                _link((other, named), (name, own), kind, {}) for named, own in pairs if named in ids[other]
            )
            yield from _tables(paths[name], "link", links)

    # Relationships name their entities by title.
    by_title = {row.get("title", row.get("name")): row["id"] for row in reversed(rows["entities"])}
    relationships = [
        row for row in rows["relationships"] if {row["source"], row["target"]} <= by_title.keys()
    ]
    if left_out := len(rows["relationships"]) - len(relationships):
        progress.note(
            f"Relationships of {paths['relationships']} that name no entity are left out: {left_out:,}."
        )
    yield from _tables(paths["relationships"], "row", (_related(row, by_title) for row in relationships))


def _related(row: Record, by_title: Mapping[Any, str]) -> Record:
    start, end = (("entities", by_title[row[side]]) for side in ("source", "target"))
    return _link(start, end, _ANY_TYPE, _without(row, "source", "target"))


def _without(row: Record, *names: str) -> Record:
    return {name: value for name, value in row.items() if name not in names}
