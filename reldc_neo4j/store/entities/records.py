"""Reads the records of some labels, and which of them are surely one."""

from collections.abc import Iterator, Sequence
from typing import Any

from reldc_neo4j.applying.values import is_unreadable
from reldc_neo4j.entities.records import Record
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.journal.lineage import read_merged_records
from reldc_neo4j.store.pages import PAGE, node_ids, read_by_ids
from reldc_neo4j.store.templates import statement


def each_record(database: Database, labels: Sequence[str], key: str) -> Iterator[Record]:
    """Merged ones come first, so that a node which repeats their key does not take their place."""
    if not labels:
        return
    merged_nodes = set()
    for member in read_merged_records(database, [key]):
        if label := next((label for label in labels if label in member.labels), None):
            merged_nodes.add(member.holder)
            text = record_key(member.values.get(key), member.locator)
            yield Record(label, text, member.holder, is_merged=True, is_absorbed=bool(member.absorbed_at))
    query = statement("entities/records").tolerating_unreadable()
    for page in read_by_ids(database, query, node_ids(database, labels), PAGE, labels=labels, key=key):
        for node, place, value in zip(*page, strict=True):
            if node not in merged_nodes:
                yield Record(labels[place], record_key(value, node), node)


def sure_pairs(database: Database) -> Iterator[tuple[list[str], list[str], list[bool]]]:
    """For each page, the two ends of pairs that span the resolved clusters and the cores.

    The third list tells which of them a verdict has changed since their run.
    """
    rows = read_by_ids(database, statement("entities/sure_groups"), node_ids(database, "ReldcCluster"))
    return ((row["firsts"], row["others"], row["ruled"]) for row in rows)


def record_key(value: Any, element_id: str) -> str:
    return element_id if value is None or is_unreadable(value) else str(value)
