"""Compares a graph with the database, to find what an import must write. Only reads."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any

from reldc_neo4j.errors import DataError
from reldc_neo4j.files.export import native_value, plain_text
from reldc_neo4j.files.graph_files import GraphFiles, Node, Relationship
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.graph import importing
from reldc_neo4j.store.graph.fetch import read_absorbed
from reldc_neo4j.store.graph.importing import KeyedNode, Properties, StoredNode
from reldc_neo4j.store.templates import all_labels, quote

_MOST_LOOKUPS = 100
_WHOLE_NUMBER = re.compile(r"0|-?[1-9][0-9]{0,17}")


@dataclass
class ImportPlan:
    stored: dict[int, KeyedNode] = field(default_factory=dict)
    """The nodes that the database holds, by their position in the graph."""
    changes: list[tuple[KeyedNode, Properties]] = field(default_factory=list)
    new_nodes: dict[tuple[str, ...], list[int]] = field(default_factory=lambda: defaultdict(list))
    new_relationships: dict[str, list[Relationship]] = field(default_factory=dict)
    unknown: dict[int, str] = field(default_factory=dict)
    """The outside nodes that the database lacks too, with the cause. Their relationships are left out."""
    merged_away: int = 0
    """The new nodes that have the label and the key of one that `apply` merged into another."""


def plan_import(
    database: Database, graph: GraphFiles, *, key: str, update: bool, skip_broken: bool = False
) -> ImportPlan:
    _check_graph(graph)
    plan = ImportPlan()
    labels = importing.labels_in_use(database)
    _find_outside_nodes(database, graph, plan, labels, key)
    if plan.unknown and not skip_broken:
        raise _fault(graph.nodes[first := min(plan.unknown)], plan.unknown[first])
    for position, stored in _find_nodes(database, graph, labels).items():
        plan.stored[position] = stored.keyed(graph.nodes[position].key)
        if changed := _changed_properties(graph.nodes[position], stored, update):
            plan.changes.append((plan.stored[position], changed))
    for position, node in enumerate(graph.nodes):
        if position not in plan.stored and position not in plan.unknown:
            plan.new_nodes[node.labels].append(position)
    if "ReldcOriginal" in labels:
        plan.merged_away = _count_merged_away(database, graph, plan)
    known = [
        own for own in graph.relationships if own.start not in plan.unknown and own.end not in plan.unknown
    ]
    for relationship in _absent_relationships(database, known, plan.stored):
        plan.new_relationships.setdefault(relationship.type, []).append(relationship)
    return plan


def _check_graph(graph: GraphFiles) -> None:
    """What a graph built in code, or one with several id spaces, may still get wrong."""
    seen: dict[tuple[frozenset[str], str, str], Node] = {}
    for node in graph.nodes:
        if node.properties.get(node.key) is not None:
            identity = frozenset(node.labels), node.key, str(node.properties[node.key])
            if (first := seen.setdefault(identity, node)) is not node:
                other = f"the node in {first.origin}" if first.origin else "another node"
                raise _fault(node, f"{other} has the same labels and the same {node.key}, {identity[2]!r}.")
    for labels in {node.labels for node in graph.nodes}:
        all_labels(labels)
    for type in {relationship.type for relationship in graph.relationships}:
        quote(type)
    for relationship in graph.relationships:
        if not (0 <= relationship.start < len(graph.nodes) and 0 <= relationship.end < len(graph.nodes)):
            raise DataError(f"{relationship} points to a node that the graph does not have.")


def _fault(node: Node, cause: str) -> DataError:
    return DataError(f"{node.origin or 'The graph cannot be imported'}: {cause}")


def _look_up(
    database: Database, labels: tuple[str, ...], key: str, ids: Iterable[str]
) -> dict[str, list[StoredNode]]:
    # A file cannot say whether the database holds the id 7 as text or as a number.
    texts = list(dict.fromkeys(ids))
    values = [*texts, *(int(text) for text in texts if _WHOLE_NUMBER.fullmatch(text))]
    found = defaultdict(list)
    for stored in importing.find_nodes(database, labels, key, values):
        value = stored.properties[key]
        found[str(int(value) if isinstance(value, float) else value)].append(stored)
    return found


def _find_outside_nodes(
    database: Database, graph: GraphFiles, plan: ImportPlan, labels: set[str], key: str
) -> None:
    spaces = defaultdict(list)
    for outside in graph.outside.values():
        spaces[outside.space].append(outside.id)
    found = {
        space: _look_up(database, (space,) if space in labels else (), key, ids)
        for space, ids in spaces.items()
    }
    for position, outside in graph.outside.items():
        fitting = found[outside.space][outside.id]
        named = f"the {key} {outside.id!r}" + (f" in the id space {outside.space!r}" if outside.space else "")
        if not fitting:
            plan.unknown[position] = f"no node in the files or in the database has {named}."
            continue
        if len(fitting) > 1:
            raise _fault(
                graph.nodes[position],
                f"{len(fitting)} nodes in the database have {named}. "
                "Give the label as the id space, as in :START_ID(Person).",
            )
        plan.stored[position] = fitting[0].keyed(key)


def _find_nodes(database: Database, graph: GraphFiles, labels_in_use: set[str]) -> dict[int, StoredNode]:
    groups: dict[tuple[tuple[str, ...], str], dict[str, int]] = defaultdict(dict)
    for position, node in enumerate(graph.nodes):
        if node.properties.get(node.key) is not None and labels_in_use.issuperset(node.labels):
            groups[node.labels, node.key][str(node.properties[node.key])] = position
    found = {}
    taken = set()
    # One scan of all nodes is quicker than a statement for each of very many labels.
    scanned = {}
    for key in {key for _, key in groups} if len(groups) > _MOST_LOOKUPS else ():
        ids = (text for (_, own), positions in groups.items() if own == key for text in positions)
        scanned[key] = _look_up(database, (), key, ids)
    # A node may have gained labels since it was imported, so the most specific rows choose first.
    for (labels, key), positions in sorted(groups.items(), key=lambda group: -len(group[0][0])):
        by_text = scanned[key] if key in scanned else _look_up(database, labels, key, positions)
        for text in positions.keys() & by_text.keys():
            fitting = (stored for stored in by_text[text] if set(labels).issubset(stored.labels))
            free = [stored for stored in fitting if stored.element_id not in taken]
            best = [stored for stored in free if len(stored.labels) == len(labels)] or free
            if len(best) > 1:
                raise _fault(
                    graph.nodes[positions[text]],
                    f"{len(best)} nodes in the database have this node's labels and the {key} {text!r}.",
                )
            if best:
                found[positions[text]] = best[0]
                taken.add(best[0].element_id)
    return found


def _count_merged_away(database: Database, graph: GraphFiles, plan: ImportPlan) -> int:
    count = 0
    for labels, positions in plan.new_nodes.items():
        nodes = [graph.nodes[position] for position in positions]
        absorbed = read_absorbed(database, labels, sorted({node.key for node in nodes})).columns
        keys = {(name, str(key)) for name, column in absorbed.items() for key in column if key is not None}
        count += sum((node.key, str(node.properties.get(node.key))) in keys for node in nodes)
    return count


def _changed_properties(node: Node, stored: StoredNode, update: bool) -> Properties:
    changed = {
        name: value
        for name, value in node.properties.items()
        if name != node.key and value is not None and not _same(value, stored.properties.get(name))
    }
    for name, value in changed.items():
        if name in stored.properties and not update:
            raise _fault(
                node,
                f"the database already has the node {node.properties[node.key]!r}, and its {name} is "
                f"{stored.properties[name]!r:.80}, not {value!r:.80}. Pass --update to overwrite it.",
            )
    return changed


def _same(value: Any, stored: Any) -> bool:
    if isinstance(value, list) and isinstance(stored, list):
        return len(value) == len(stored) and all(map(_same, value, stored))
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


def _absent_relationships(
    database: Database, relationships: list[Relationship], nodes: dict[int, KeyedNode]
) -> list[Relationship]:
    """Pairs each row with a stored relationship of its own, so that parallel ones are counted."""
    absent = []
    rows_between: dict[tuple[str, str, str], list[Relationship]] = defaultdict(list)
    for row in relationships:
        if row.start in nodes and row.end in nodes:
            rows_between[row.type, nodes[row.start].element_id, nodes[row.end].element_id].append(row)
        else:
            absent.append(row)
    stored_between = defaultdict(list)
    types = list({kind for kind, _, _ in rows_between})
    starts = list({start for _, start, _ in rows_between})
    for kind, start, end, properties in importing.find_relationships(database, types, starts):
        stored_between[kind, start, end].append(properties)
    for ends, rows in rows_between.items():
        # The fullest row takes the barest relationship that fits it, which leaves the most for the rest.
        stored = sorted(stored_between[ends], key=len)
        for row in sorted(rows, key=lambda row: -len(row.properties)):
            fitting = next((index for index, properties in enumerate(stored) if _fits(row, properties)), None)
            if fitting is None:
                absent.append(row)
            else:
                del stored[fitting]
    return absent


def _fits(row: Relationship, stored: Properties) -> bool:
    # A run rewrites the weights on the tool's own relationships.
    return row.type.startswith("RELDC_") or all(
        _same(value, stored.get(name)) for name, value in row.properties.items()
    )
