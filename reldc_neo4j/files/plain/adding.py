"""Adds ordinary tables to a graph: rows as nodes, and foreign keys as relationships."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from reldc_neo4j.files.broken_rows import BrokenRows
from reldc_neo4j.files.columns import is_missing
from reldc_neo4j.files.graph_records import ColumnLink, GraphFiles, Node, TablePlan
from reldc_neo4j.files.plain.keys import choose_keys, settle_ids
from reldc_neo4j.files.plain.links import GivenLinks, KeyedTable, LinkFinder, LinkTarget
from reldc_neo4j.files.plain.names import link_type, relationship_type
from reldc_neo4j.files.plain.table import PlainTable, as_keys, drop_unreadable_rows, read_values
from reldc_neo4j.files.values import list_items
from reldc_neo4j.matching.dates import DateOrder

Columns = dict[str, list[Any]]  # None where a row has no value


class _Linking(NamedTuple):
    """A table of nodes, whose links wait until all tables have their nodes."""

    table: KeyedTable
    columns: Columns
    targets: dict[str, str]  # the table that each linking column points to


def add_tables(
    graph: GraphFiles,
    tables: Sequence[PlainTable],
    keyed: Sequence[KeyedTable],
    given: GivenLinks,
    dates: DateOrder | None,
    broken: BrokenRows,
    is_complete: bool,
) -> list[KeyedTable]:
    """`keyed` are in the graph already. Returns those of `tables` that became nodes.

    A graph that `is_complete` gets only the `given` links.
    """
    if not (tables or given or any(table.may_link for table in keyed)):
        graph.plan += [known.plan for known in keyed if known.plan.remarks]
        return []
    for table in tables:
        drop_unreadable_rows(table, dates, broken)
    choose_keys(tables, [table.plan.name for table in keyed])
    ids = [settle_ids(table, broken) for table in tables]
    # Before the links: a row that names a skipped one says nothing against its own file.
    for table in tables:
        broken.check_share(table.source.source, len(table.lines))
    columns = [{name: as_keys(cells) for name, cells in table.cells.items()} for table in tables]
    earlier = [_columns_of(graph, table) for table in keyed]
    plans = [table.plan for table in keyed] + [table.plan for table in tables]
    finder = _link_finder(plans, earlier + columns, given)
    linking = [
        _Linking(known, keys, _keyed_targets(finder, known, keys, given, not is_complete))
        for known, keys in zip(keyed, earlier, strict=True)
    ]
    link_tables = []
    for table, keys, row_ids in zip(tables, columns, ids, strict=True):
        targets = _targets(finder, table.plan, keys, infer=True)
        # A column has the same type whether or not the table that it points to is imported with it.
        values = {
            name: keys[name] if name == table.plan.key else read_values(table, name, dates) for name in keys
        }
        if _is_link_table(table.plan, keys, targets):
            link_tables.append((table, values | {name: keys[name] for name in targets}, targets))
        else:
            linking.append(_Linking(_add_nodes(graph, table, values, row_ids), keys, targets))
    node_tables = [linked.table for linked in linking]
    positions = _positions_by_key(graph, node_tables)
    for linked in linking:
        for name, target in linked.targets.items():
            _add_links(graph, linked.table, name, linked.columns[name], target, positions[target])
    for table, values, targets in link_tables:
        _add_link_rows(graph, table, values, targets, positions, broken)
    graph.plan += [known.plan for known in keyed if known.plan.links or known.plan.remarks]
    graph.plan += [table.plan for table in tables]
    return node_tables[len(keyed) :]


def _columns_of(graph: GraphFiles, table: KeyedTable) -> Columns:
    rows = [graph.nodes[position].properties for position in table.positions]
    names = dict.fromkeys(name for row in rows for name in row)
    return {name: as_keys([row.get(name, "") for row in rows]) for name in names}


def _link_finder(plans: list[TablePlan], columns: list[Columns], given: GivenLinks) -> LinkFinder:
    keys = defaultdict[tuple[str, str], set[str]](set)
    places = []
    for plan, values in zip(plans, columns, strict=True):
        places += [f"{plan.name}.{name}" for name in values]
        if plan.key:
            keys[plan.name, plan.key].update(_items(values.get(plan.key, [])))
    return LinkFinder([LinkTarget(*named, values) for named, values in keys.items()], given, places)


def _items(cells: Iterable[Any]) -> Iterator[str]:
    for cell in filter(None, cells):
        yield from cell if isinstance(cell, list) else [cell]


def _targets(finder: LinkFinder, plan: TablePlan, columns: Columns, infer: bool) -> dict[str, str]:
    targets = {
        name: finder.target_of(plan, name, set(_items(cells)), infer) for name, cells in columns.items()
    }
    return {name: target for name, target in targets.items() if target}


def _keyed_targets(
    finder: LinkFinder, table: KeyedTable, columns: Columns, given: GivenLinks, infer: bool
) -> dict[str, str]:
    names = [name for name in columns if table.may_link or f"{table.plan.name}.{name}" in given]
    return _targets(finder, table.plan, {name: columns[name] for name in names}, infer)


def _is_link_table(plan: TablePlan, values: Columns, targets: dict[str, str]) -> bool:
    """People with an employer and a town also have two links, but a name comes before those."""
    if (
        plan.key
        or len(targets) != 2
        or any(isinstance(cell, list) for name in targets for cell in values[name])
    ):
        return False
    return list(values)[:2] == list(targets) or values.keys() <= targets.keys() | plan.types.keys()


def _row(values: Columns, row: int) -> dict[str, Any]:
    return {name: cells[row] for name, cells in values.items() if cells[row] is not None}


def _add_nodes(graph: GraphFiles, table: PlainTable, values: Columns, ids: list[str]) -> KeyedTable:
    first = len(graph.nodes)
    key = table.plan.key
    for row, (line, own_id) in enumerate(zip(table.lines, ids, strict=True)):
        # Every command names nodes by one property, so each table's key is also its `id`.
        properties = _row(values, row) | {"id": own_id}
        found_by = key if key and properties.get(key) == own_id else "id"
        labels = tuple(filter(None, list_items(table.labels.get(line, "")))) or (table.plan.name,)
        graph.nodes.append(Node(labels, properties, found_by, table.source.place(line)))
    graph.note_columns(graph.nodes[first:], values)
    table.plan.rows = len(ids)
    return KeyedTable(table.plan, range(first, len(graph.nodes)), True)


def _positions_by_key(graph: GraphFiles, tables: list[KeyedTable]) -> dict[str, dict[str, int]]:
    positions = defaultdict[str, dict[str, int]](dict)
    for table in tables:
        for position in table.positions:
            if (node := graph.nodes[position]).key == table.plan.key:
                positions[table.plan.name][str(node.properties[node.key])] = position
    return positions


def _add_links(
    graph: GraphFiles,
    table: KeyedTable,
    column: str,
    cells: list[Any],
    target: str,
    positions: dict[str, int],
) -> None:
    type_name = link_type(column, target)
    found = 0
    not_found = 0
    for start, cell in zip(table.positions, cells, strict=True):
        for key in _items([cell]):
            if key in positions:
                graph.add_relationship(start, positions[key], type_name)
                found += 1
            else:
                not_found += not is_missing(key)
    table.plan.links.append(ColumnLink(column, target, type_name, found, not_found))


def _add_link_rows(
    graph: GraphFiles,
    table: PlainTable,
    values: Columns,
    targets: dict[str, str],
    positions: dict[str, dict[str, int]],
    broken: BrokenRows,
) -> None:
    plan = table.plan
    others = {name: cells for name, cells in values.items() if name not in targets}
    plan.name = relationship_type(plan.name)
    plan.becomes = "relationships"
    plan.types = {name: kind for name, kind in plan.types.items() if name in others}
    for row, line in enumerate(table.lines):
        ends = {name: positions[target].get(values[name][row]) for name, target in targets.items()}
        start, end = ends.values()
        if start is not None and end is not None:
            graph.add_relationship(start, end, plan.name, _row(others, row))
            plan.rows += 1
            continue
        name = next(name for name, position in ends.items() if position is None)
        cause = f"no single row of {targets[name]} has the key {values[name][row]!r} that {name} names."
        table.source.reject(broken, line, cause if values[name][row] else f"{name} is empty.")
    plan.links = [ColumnLink(name, target, plan.name, plan.rows, 0) for name, target in targets.items()]
