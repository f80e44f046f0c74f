"""Compares the relationships of a graph with the stored ones, wherever merges have moved those."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any

from reldc_neo4j.applying.edges import SET_ASIDE, Edge
from reldc_neo4j.applying.joins import is_join
from reldc_neo4j.applying.values import Properties, as_list
from reldc_neo4j.entities.lineage import seats_in, tags_for
from reldc_neo4j.files.graph_files import Relationship
from reldc_neo4j.files.plain.names import link_type
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.graph.importing import find_relationships
from reldc_neo4j.store.graph.nodes import read_node_values
from reldc_neo4j.workflows.import_files.records import (
    FoundRecord,
    StoredRecords,
    Whereabouts,
    is_same_value,
    key_text,
)

# The records by their positions in the graph.
Placed = Mapping[int, FoundRecord]


def ends_of(edge: Edge) -> tuple[Whereabouts, Whereabouts]:
    """The records that it joined before any merge."""
    return Whereabouts(edge.start, seats_in(edge.tags, "start")), Whereabouts(
        edge.end, seats_in(edge.tags, "end")
    )


def tags_of(row: Relationship, placed: Placed) -> list[str]:
    """Those that merges would have given it, had it been there before them."""
    ends = {"start": placed.get(row.start), "end": placed.get(row.end)}
    return [tag for side, record in ends.items() if record for tag in tags_for(record.seats, side)]


@dataclass
class MovedLinks:
    """Those that `import` made from a column whose cell now holds another key."""

    outdated: dict[str, Edge] = field(default_factory=dict)  # by element id
    wanted: list[tuple[int, str, FoundRecord]] = field(default_factory=list)  # start, type and end


def find_moved_links(
    database: Database, records: StoredRecords, placed: Placed, changes: Mapping[int, Properties]
) -> MovedLinks:
    """The table that a column points to need not be among the files: the stored link tells it."""
    replaced = {
        (placed[position].whereabouts, column): (
            position,
            _keys(placed[position].values[column]),
            _keys(value),
        )
        for position, values in changes.items()
        for column, value in values.items()
        if column in placed[position].values
    }
    # The columns, and the labels of their targets, from which a link of each type may have come.
    sources = defaultdict(list)
    for column in {column for _, column in replaced}:
        for label in records.labels:
            sources[link_type(column, label)].append((column, label))
    starts = list({start.node for start, _ in replaced})
    edges = [edge for edge in find_relationships(database, list(sources), starts) if _is_imported(edge)]
    targets = {
        Whereabouts(node): values
        for node, values in read_node_values(database, (edge.end for edge in edges), ["id"]).items()
    }
    merged = {
        Whereabouts(record.holder, record.absorbed_at): record
        for members in records.merged.values()
        for record in members
    }

    moved = MovedLinks()
    new_keys = defaultdict[str, set[tuple[int, str, str]]](set)  # by label
    for edge in edges:
        start, end = ends_of(edge)
        target = merged.get(end) or targets.get(end)
        for column, label in sources[edge.type]:
            if target is None or label not in target.labels or (start, column) not in replaced:
                continue
            position, old, new = replaced[start, column]
            if key_text(target.values.get("id")) in old - new and not edge.own_properties():
                moved.outdated[edge.id] = edge
            if key_text(target.values.get("id")) in old:
                new_keys[label].update((position, edge.type, key) for key in new - old)
    for label, links in new_keys.items():
        by_key = records.look_up([label], "id", (key for _, _, key in links))
        moved.wanted += [
            (start, name, by_key[key][0]) for start, name, key in sorted(links) if len(by_key[key]) == 1
        ]
    return moved


@dataclass(frozen=True)
class Comparison:
    absent: list[Relationship]  # as they are to be written
    unclaimed: list[Edge]  # of the files' types and between their records, but in no row


def compare_relationships(
    database: Database,
    rows: Sequence[Relationship],
    placed: Placed,
    outdated: Mapping[str, Edge],
    is_whole: bool,
) -> Comparison:
    """Pairs each row with a stored relationship of its own, so that parallel ones are counted."""
    absent = []
    rows_between = defaultdict[tuple[str, str, str], list[Relationship]](list)
    for row in rows:
        if row.start in placed and row.end in placed:
            rows_between[
                _true_type(row), placed[row.start].node.element_id, placed[row.end].node.element_id
            ].append(row)
        else:
            absent.append(row)
    types = list({_true_type(row) for row in rows})
    starts = (
        {record.node.element_id for record in placed.values()}
        if is_whole
        else {key[1] for key in rows_between}
    )
    stored_between = defaultdict[tuple[str, str, str], list[Edge]](list)
    for edge in find_relationships(database, types, list(starts)):
        if edge.id not in outdated:
            stored_between[edge.type, edge.start, edge.end].append(edge)

    has_merged = any(record.is_merged for record in placed.values())
    # Noted before the rows take what they stand for.
    origins = _plain_origins(chain.from_iterable(stored_between.values()) if has_merged else ())
    for ends, own_rows in rows_between.items():
        absent += _claim(own_rows, stored_between[ends], placed)
    named = {record.whereabouts for record in placed.values()} if is_whole else set()
    unclaimed = [
        edge
        for edges in stored_between.values()
        for edge in edges
        if is_whole and _is_imported(edge) and named.issuperset(ends_of(edge))
    ]
    return Comparison(_at_merged_nodes(absent, placed, origins) if has_merged else absent, unclaimed)


def _claim(rows: Sequence[Relationship], stored: list[Edge], placed: Placed) -> list[Relationship]:
    """Takes from `stored` what the rows stand for, and returns the rows that are left."""

    def take(row: Relationship, candidates: Iterable[Edge]) -> bool:
        fitting = next((edge for edge in candidates if _fits(row, edge.properties)), None)
        if fitting is not None:
            stored.remove(fitting)
        return fitting is not None

    # The fullest row takes the barest relationship that fits it, which leaves the most for the rest.
    stored.sort(key=lambda edge: len(edge.own_properties()))
    left = []
    for row in sorted(rows, key=lambda row: -len(row.properties)):
        ends = placed[row.start].whereabouts, placed[row.end].whereabouts
        if not take(row, (edge for edge in stored if ends_of(edge) == ends)):
            left.append(row)
    # An export names a moved relationship by its survivors, and an application may have wiped its tags.
    return [
        row
        for row in left
        if not (
            (row.properties or not (placed[row.start].seats or placed[row.end].seats)) and take(row, stored)
        )
    ]


# By type, start and end. An end that is not stored yet goes by its position.
_Origins = defaultdict[tuple[str, object, object], set[frozenset[str]]]


def _plain_origins(edges: Iterable[Edge]) -> _Origins:
    """Of the relationships without properties."""
    origins: _Origins = defaultdict(set)
    for edge in edges:
        if not edge.own_properties():
            origins[edge.type, edge.start, edge.end].add(edge.origin())
    return origins


def _at_merged_nodes(rows: Sequence[Relationship], placed: Placed, origins: _Origins) -> list[Relationship]:
    """Each gets its tags, and is set aside where a merge would have done that."""
    written = []
    for row in rows:
        start, end = (
            placed[position].node.element_id if position in placed else position
            for position in (row.start, row.end)
        )
        tags = tags_of(row, placed)
        marks: dict[str, Any] = {"reldc_moved": tags} if tags else {}
        is_repeat = not row.properties and bool(origins[row.type, start, end] - {frozenset(tags)})
        if not row.properties:
            origins[row.type, start, end].add(frozenset(tags))
        if is_repeat or (start == end and row.start != row.end and tags):
            written.append(
                replace(row, type=SET_ASIDE, properties=row.properties | marks | {"reldc_type": row.type})
            )
        else:
            written.append(replace(row, properties=row.properties | marks) if marks else row)
    return written


def _true_type(row: Relationship) -> str:
    """A copy of a whole graph holds the relationships that are set aside, too."""
    return str(row.properties.get("reldc_type", row.type)) if row.type == SET_ASIDE else row.type


def _is_imported(edge: Edge) -> bool:
    return edge.is_users and "reldc_run" not in edge.properties and not is_join(edge)


def _keys(cell: Any) -> set[str]:
    return {key_text(item) for item in as_list(cell) if item is not None}


def _fits(row: Relationship, stored: Properties) -> bool:
    # A run rewrites the weights on the tool's own relationships.
    return row.type.startswith("RELDC_") or all(
        is_same_value(value, stored.get(name)) for name, value in row.properties.items()
    )
