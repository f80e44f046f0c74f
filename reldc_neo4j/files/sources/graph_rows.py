"""Nodes and relationships as the rows of tables with a graph's header, for GraphML and GraphRAG."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from reldc_neo4j.files.sources.records import table_of_records
from reldc_neo4j.files.sources.table import SourceTable, unused_name

Record = dict[str, Any]
ANY_TYPE = "RELATED"


def node_record(space: str, key: object, labels: str, properties: Mapping[str, Any]) -> Record:
    named = {
        unused_name(name, properties) if name == "id" else name: value for name, value in properties.items()
    }
    return {f"id:ID({space})": key, ":LABEL": labels} | _columns(named)


def link_record(
    start: tuple[str, object], end: tuple[str, object], type_name: str, properties: Mapping[str, Any]
) -> Record:
    """Each end is an id space and an id. A header with a name in lower case keeps the case of the others."""
    ends = {f"from:START_ID({start[0]})": start[1], f"to:END_ID({end[0]})": end[1]}
    return ends | {":TYPE": type_name} | _columns(properties)


def _columns(properties: Mapping[str, Any]) -> Record:
    """A colon in a name would start a type. Values keep their own type under `string`."""
    return {f"{name}:string" if ":" in name else name: value for name, value in properties.items()}


def as_tables(source: Path, unit: str, records: Iterable[Record]) -> list[SourceTable]:
    numbered = list(enumerate(records, 1))
    return [table_of_records(source.stem, str(source), numbered, unit)] if numbered else []
