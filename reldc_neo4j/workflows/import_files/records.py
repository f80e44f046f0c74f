"""Finds the stored record of each row: a node, or a member that a merge has absorbed."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cache
from typing import Any, NamedTuple

from reldc_neo4j.applying.values import Properties
from reldc_neo4j.entities.lineage import MergedRecord, Seats, merged_records
from reldc_neo4j.errors import DataError
from reldc_neo4j.files.export import native_value, plain_text
from reldc_neo4j.files.graph_files import GraphFiles, Node
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.graph import importing
from reldc_neo4j.store.graph.importing import KeyedNode
from reldc_neo4j.store.graph.nodes import read_whole_nodes
from reldc_neo4j.store.journal.lineage import read_merges

_MOST_LOOKUPS = 100
_WHOLE_NUMBER = re.compile(r"0|-?[1-9][0-9]{0,17}")


class Whereabouts(NamedTuple):
    """Tells one record from all others."""

    node: str
    seats: Seats = ()


@dataclass(frozen=True, slots=True)
class FoundRecord:
    node: KeyedNode  # the one that it is, or was merged into
    labels: Sequence[str]
    values: Properties  # its own, whatever a merge has made of them
    seats: Seats = ()
    is_merged: bool = False

    @property
    def whereabouts(self) -> Whereabouts:
        return Whereabouts(self.node.element_id, self.seats)

    def fits(self, labels: Iterable[str]) -> bool:
        """An export of a merged node has the labels that its survivor gained, too."""
        wanted = set(labels)
        is_exported = not self.seats and set(self.labels) <= wanted <= set(self.node.labels)
        return is_exported or wanted.issubset(self.labels)


class StoredRecords:
    def __init__(self, database: Database) -> None:
        self._database = database
        self.labels = importing.labels_in_use(database)
        merges = read_merges(database) if "ReldcMerge" in self.labels else []
        self.holders = read_whole_nodes(database, sorted({merge.holder for merge in merges}))
        self.merged = defaultdict[str, list[MergedRecord]](list)  # by their node
        for record in merged_records(merges, self.holders):
            self.merged[record.holder].append(record)
        self._merged_by_key = cache(self._index_merged)

    def look_up(self, labels: Sequence[str], key: str, ids: Iterable[str]) -> dict[str, list[FoundRecord]]:
        """Those with all of the labels, by the text of their key."""
        # A file cannot say whether the database holds the id 7 as text or as a number.
        texts = list(dict.fromkeys(ids))
        values = [*texts, *(int(text) for text in texts if _WHOLE_NUMBER.fullmatch(text))]
        by_text = defaultdict(list)
        for node, own_labels, properties in importing.find_nodes(self._database, labels, key, values):
            if node not in self.holders:
                keyed = KeyedNode(node, own_labels, key, properties[key])
                by_text[key_text(properties[key])].append(FoundRecord(keyed, own_labels, properties))
        merged = self._merged_by_key(key)
        for text in texts if merged else ():
            # A node that was created again since its merge is the record now.
            nodes = {frozenset(record.labels) for record in by_text.get(text, ())}
            for record in merged.get(text, ()):
                if record.fits(labels) and frozenset(record.labels) not in nodes:
                    by_text[text].append(record)
        return by_text

    def of_rows(self, graph: GraphFiles) -> dict[int, FoundRecord]:
        """By the position of each node of the graph that is stored."""
        groups: dict[tuple[tuple[str, ...], str], dict[str, int]] = defaultdict(dict)
        for position, node in enumerate(graph.nodes):
            if node.properties.get(node.key) is not None and self.labels.issuperset(node.labels):
                groups[node.labels, node.key][str(node.properties[node.key])] = position
        placed = {}
        taken = set()
        # One scan of all nodes is quicker than a statement for each of very many labels.
        scanned = {}
        for key in {key for _, key in groups} if len(groups) > _MOST_LOOKUPS else ():
            ids = (text for (_, name), positions in groups.items() if name == key for text in positions)
            scanned[key] = self.look_up((), key, ids)
        # A node may have gained labels since it was imported, so the most specific rows choose first.
        for (labels, key), positions in sorted(groups.items(), key=lambda group: -len(group[0][0])):
            by_text = scanned[key] if key in scanned else self.look_up(labels, key, positions)
            for text in positions.keys() & by_text.keys():
                free = [
                    record
                    for record in by_text[text]
                    if record.fits(labels) and record.whereabouts not in taken
                ]
                best = _one_for_each_node(
                    [record for record in free if len(record.labels) == len(labels)] or free
                )
                if len(best) > 1:
                    raise row_fault(
                        graph.nodes[positions[text]],
                        f"{len(best)} nodes in the database have this node's labels and the {key} {text!r}.",
                    )
                if best:
                    placed[positions[text]] = best[0]
                    taken.add(best[0].whereabouts)
        return placed

    def of_outside_nodes(self, graph: GraphFiles, key: str) -> tuple[dict[int, FoundRecord], dict[int, str]]:
        """Also returns those that the database lacks too, with the cause."""
        spaces = defaultdict(list)
        for outside in graph.outside.values():
            spaces[outside.space].append(outside.id)
        by_space = {
            space: self.look_up((space,) if space in self.labels else (), key, ids)
            for space, ids in spaces.items()
        }
        placed = {}
        unknown = {}
        for position, outside in graph.outside.items():
            fitting = _one_for_each_node(by_space[outside.space][outside.id])
            named = f"the {key} {outside.id!r}" + (
                f" in the id space {outside.space!r}" if outside.space else ""
            )
            if len(fitting) > 1:
                raise row_fault(
                    graph.nodes[position],
                    f"{len(fitting)} nodes in the database have {named}. "
                    "Give the label as the id space, as in :START_ID(Person).",
                )
            if fitting:
                placed[position] = fitting[0]
            else:
                unknown[position] = f"no node in the files or in the database has {named}."
        return placed, unknown

    def _index_merged(self, key: str) -> dict[str, list[FoundRecord]]:
        by_key = defaultdict(list)
        for node, records in self.merged.items():
            holder = self.holders[node]
            keyed = KeyedNode(node, holder.labels, key, holder.values.get(key))
            for record in records:
                if record.values.get(key) is not None:
                    stored = FoundRecord(
                        keyed, record.labels, record.values, record.absorbed_at, is_merged=True
                    )
                    by_key[key_text(record.values[key])].append(stored)
        return by_key


def key_text(value: Any) -> str:
    return str(int(value) if isinstance(value, float) and value.is_integer() else value)


def row_fault(node: Node, cause: str) -> DataError:
    return DataError(f"{node.origin or 'The graph cannot be imported'}: {cause}")


def is_same_value(value: Any, stored: Any) -> bool:
    """Of a file's value and the database's."""
    if isinstance(value, list) and isinstance(stored, list):
        return len(value) == len(stored) and all(map(is_same_value, value, stored))
    if isinstance(value, timedelta) and hasattr(stored, "nanoseconds"):
        return not stored.months and value == timedelta(
            stored.days, stored.seconds, stored.nanoseconds // 1000
        )
    if isinstance(value, str) and not isinstance(stored, str | None):
        # An export writes every value as text.
        return value == plain_text(stored)
    native = native_value(stored)
    if isinstance(value, datetime) and isinstance(native, datetime) and value.tzinfo and native.tzinfo:
        # In the hour that a zone repeats, Python calls no two times of different zones equal.
        return value.timestamp() == native.timestamp()
    return bool(value in (stored, native))


def _one_for_each_node(records: Sequence[FoundRecord]) -> list[FoundRecord]:
    """A row that was merged twice into one node is the first of those members."""
    return list({record.node.element_id: record for record in reversed(records)}.values())
