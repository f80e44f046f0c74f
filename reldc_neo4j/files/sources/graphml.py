"""Reads GraphML."""

import json
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from reldc_neo4j.errors import DataError
from reldc_neo4j.files.sources.graph_rows import ANY_TYPE, Record, as_tables, link_record, node_record
from reldc_neo4j.files.sources.table import SourceTable
from reldc_neo4j.files.values import PARSERS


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
            yield node_record(
                space, node.get("id"), labels.replace(":", ";") if node.get("labels") else labels, data
            )

    def edges() -> Iterator[Record]:
        for edge in root.iterfind(".//{*}edge"):
            data = _data(path, edge, "edge", keys)
            type_name = edge.get("label") or data.pop("labelE", None) or ANY_TYPE
            if edge.get("label"):
                data.pop("label", None)
            yield link_record((space, edge.get("source")), (space, edge.get("target")), type_name, data)

    if not (tables := as_tables(path, "node", nodes())):
        raise DataError(f"{path} has no nodes.")
    return tables + as_tables(path, "edge", edges())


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
