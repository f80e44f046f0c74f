"""Compares a graph with the database, to find what an import must write. Only reads."""

from collections import Counter, defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field

from reldc_neo4j.applying.edges import Edge
from reldc_neo4j.applying.values import Properties
from reldc_neo4j.entities.revising import Revision
from reldc_neo4j.errors import DataError
from reldc_neo4j.files.graph_files import GraphFiles, Node, Relationship
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.graph.importing import KeyedNode
from reldc_neo4j.store.templates import all_labels, quote
from reldc_neo4j.workflows.import_files.records import FoundRecord, StoredRecords, is_same_value, row_fault
from reldc_neo4j.workflows.import_files.relationships import (
    MovedLinks,
    compare_relationships,
    find_moved_links,
    tags_of,
)
from reldc_neo4j.workflows.import_files.sync import SyncPlan, columns_by_labels, find_gone, plan_removals


@dataclass
class ImportPlan:
    # The records that the database holds, by their position in the graph. Targets of moved links follow.
    stored: dict[int, FoundRecord] = field(default_factory=dict)
    # The outside nodes that the database lacks too, with the cause. Their relationships are left out.
    unknown: dict[int, str] = field(default_factory=dict)
    new_nodes: dict[tuple[str, ...], list[int]] = field(default_factory=lambda: defaultdict(list))
    new_relationships: dict[str, list[Relationship]] = field(default_factory=dict)
    changes: list[tuple[KeyedNode, Properties]] = field(default_factory=list)  # of nodes that are not merged
    revisions: list[Revision] = field(default_factory=list)  # changes of merged records, and all removals
    gone_relationships: list[Edge] = field(default_factory=list)
    unchanged_relationships: int = 0
    new_tags: list[list[str]] = field(default_factory=list)  # of each new relationship of an absorbed record
    removals: SyncPlan = field(default_factory=SyncPlan)


def plan_import(
    database: Database, graph: GraphFiles, *, key: str, update: bool, sync: bool, skip_broken: bool
) -> ImportPlan:
    _check_graph(graph)
    records = StoredRecords(database)
    outside, unknown = records.of_outside_nodes(graph, key)
    if unknown and not skip_broken:
        raise row_fault(graph.nodes[first := min(unknown)], unknown[first])
    rows = records.of_rows(graph)
    plan = ImportPlan(outside | rows, unknown)
    for position, node in enumerate(graph.nodes):
        if position not in plan.stored and position not in unknown:
            plan.new_nodes[node.labels].append(position)

    columns = columns_by_labels(graph) if sync else {}
    changes = {}
    for position, record in rows.items():
        node = graph.nodes[position]
        changed = _changed_values(node, record, records, update or sync, columns.get(node.labels, ()))
        if not changed:
            continue
        changes[position] = changed
        if record.is_merged:
            plan.revisions.append(Revision(record.node.element_id, record.seats, changed))
        else:
            plan.changes.append((record.node, changed))

    moved = find_moved_links(database, records, rows, changes)
    known = [row for row in graph.relationships if row.start not in unknown and row.end not in unknown]
    wanted = known + _links_beyond_the_files(graph, moved, plan.stored)
    comparison = compare_relationships(database, wanted, plan.stored, moved.outdated, sync)
    for relationship in comparison.absent:
        plan.new_relationships.setdefault(relationship.type, []).append(relationship)
    plan.new_tags = [tags for row in comparison.absent if (tags := tags_of(row, plan.stored))]
    plan.unchanged_relationships = len(wanted) - len(comparison.absent)
    plan.gone_relationships = [*moved.outdated.values(), *comparison.unclaimed]
    if sync:
        gone = find_gone(database, graph, records, rows)
        plan.revisions += [Revision(*whereabouts, None) for whereabouts in gone]
        plan.removals = plan_removals(graph, rows, gone, Counter(edge.type for edge in comparison.unclaimed))
    return plan


def _links_beyond_the_files(
    graph: GraphFiles, moved: MovedLinks, stored: dict[int, FoundRecord]
) -> list[Relationship]:
    """Those that no row of the graph stands for. Their targets get positions behind the graph's."""
    if not moved.wanted:
        return []
    in_files = {
        (row.start, row.type, stored[row.end].whereabouts) for row in graph.relationships if row.end in stored
    }
    links: list[Relationship] = []
    for start, name, target in moved.wanted:
        if (start, name, target.whereabouts) not in in_files:
            position = len(graph.nodes) + len(links)
            stored[position] = target
            links.append(Relationship(start, position, name))
    return links


def _check_graph(graph: GraphFiles) -> None:
    """What a graph built in code, or one with several id spaces, may still get wrong."""
    seen: dict[tuple[frozenset[str], str, str], Node] = {}
    for node in graph.nodes:
        if node.properties.get(node.key) is not None:
            identity = frozenset(node.labels), node.key, str(node.properties[node.key])
            if (first := seen.setdefault(identity, node)) is not node:
                other = f"the node in {first.origin}" if first.origin else "another node"
                raise row_fault(
                    node, f"{other} has the same labels and the same {node.key}, {identity[2]!r}."
                )
    for labels in {node.labels for node in graph.nodes}:
        all_labels(labels)
    for type in {relationship.type for relationship in graph.relationships}:
        quote(type)
    for relationship in graph.relationships:
        if not (0 <= relationship.start < len(graph.nodes) and 0 <= relationship.end < len(graph.nodes)):
            raise DataError(f"{relationship} points to a node that the graph does not have.")


def _changed_values(
    node: Node, record: FoundRecord, records: StoredRecords, update: bool, columns: Collection[str]
) -> Properties:
    """None for each of the `columns` that the row leaves empty."""
    changed = {
        name: value
        for name, value in node.properties.items()
        if name != node.key and value is not None and not is_same_value(value, record.values.get(name))
    }
    if record.is_merged:
        changed = {
            name: value
            for name, value in changed.items()
            if not _is_the_merges(name, value, record, records, update)
        }
    for name, value in changed.items():
        if name in record.values and not update:
            raise row_fault(
                node,
                f"the database already has the node {node.properties[node.key]!r}, and its {name} is "
                f"{record.values[name]!r:.80}, not {value!r:.80}. Pass --update to overwrite it.",
            )
    emptied = (name for name in columns if node.properties.get(name) is None and name in record.values)
    return changed | dict.fromkeys(emptied)


def _is_the_merges(
    name: str, value: object, record: FoundRecord, records: StoredRecords, update: bool
) -> bool:
    """Whether a row repeats what a merge has made, as an export does. No total may be added again."""
    node = record.node.element_id
    if not is_same_value(value, records.holders[node].values.get(name)):
        return False
    is_combined = not any(is_same_value(value, member.values.get(name)) for member in records.merged[node])
    return is_combined or not update
