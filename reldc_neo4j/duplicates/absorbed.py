"""A merged node stands for all that it has absorbed: for their names, and under the constraints."""

from collections import defaultdict
from collections.abc import Iterator

from reldc_neo4j.config import DuplicateRule
from reldc_neo4j.graph import NodeTable
from reldc_neo4j.matching.equality import agreed_key, sources_of
from reldc_neo4j.matching.normalize import texts_of

_NO_ALIASES = ("embedding", "position", "number")


def with_absorbed_values(table: NodeTable, absorbed: NodeTable, rule: DuplicateRule) -> NodeTable:
    """Adds the texts of a survivor's former members to its own. `absorbed` has a row for each member."""
    if not len(absorbed):
        return table
    rows = {node: row for row, node in enumerate(table.element_ids)}
    columns = dict(table.columns)
    for name, kind in rule.match.items():
        if kind in _NO_ALIASES or name in (*rule.scope, *rule.must_agree, rule.unique_per):
            continue
        column = columns[name] = list(columns[name])
        for node, value in zip(absorbed.element_ids, absorbed.columns[name], strict=True):
            texts = _texts(column[rows[node]]) if node in rows else []
            if texts and (new := [text for text in _texts(value) if text not in texts]):
                column[rows[node]] = [*texts, *new]
    return NodeTable(table.element_ids, columns)


def with_absorbed_constraints(
    table: NodeTable, absorbed: NodeTable, rule: DuplicateRule, key: str
) -> NodeTable:
    """Adds the former members' values of `unique_per` and `must_agree`. Both tables need the `key` too."""
    if not len(absorbed):
        return table
    columns = dict(table.columns)
    if rule.unique_per:
        columns[rule.unique_per] = _all_sources(table, absorbed, rule.unique_per, key)
    for name in rule.must_agree:
        columns[name] = _all_agreed_values(table, absorbed, name)
    return NodeTable(table.element_ids, columns)


def _all_sources(table: NodeTable, absorbed: NodeTable, name: str, key: str) -> list[object]:
    """A member that was written again, with its key and its source, counts for itself."""
    present = set(map(repr, zip(table.columns[key], table.columns[name], strict=True)))
    former_sources = defaultdict[str, list[str]](list)
    for survivor, member_key, value in zip(
        absorbed.element_ids, absorbed.columns[key], absorbed.columns[name], strict=True
    ):
        if member_key is None or repr((member_key, value)) not in present:
            former_sources[survivor] += sources_of(value)
    return [
        sorted({*sources_of(value), *former_sources[node]}) if node in former_sources else value
        for node, value in zip(table.element_ids, table.columns[name], strict=True)
    ]


def _all_agreed_values(table: NodeTable, absorbed: NodeTable, name: str) -> list[object]:
    """Members that a verdict joined may have differed. If they did not, a later correction stands."""
    former_values = defaultdict(list)
    for survivor, value in zip(absorbed.element_ids, absorbed.columns[name], strict=True):
        if agreed_key(value):
            former_values[survivor].append(value)
    column = []
    for node, value in zip(table.element_ids, table.columns[name], strict=True):
        former = former_values.get(node, [])
        have_differed = len(set(map(agreed_key, former))) > 1
        column.append(sorted(texts_of([value, *former])) if have_differed else value)
    return column


def rewritten_nodes(
    table: NodeTable, absorbed: NodeTable, rule: DuplicateRule, key: str
) -> Iterator[tuple[str, str]]:
    """Each node that has the key and the name of an absorbed one, with that one's survivor."""
    survivors = defaultdict(set)

    def rows(nodes: NodeTable) -> Iterator[tuple[str, str]]:
        columns = (nodes.columns[name] for name in (key, next(iter(rule.match)), *rule.scope))
        for node, *values in zip(nodes.element_ids, *columns, strict=True):
            if values[0] is not None:
                yield node, repr(values)

    for survivor, values in rows(absorbed):
        survivors[values].add(survivor)
    for node, values in rows(table) if survivors else ():
        if len(matching := list(survivors.get(values, ()))) == 1 and node != matching[0]:
            yield node, matching[0]


def _texts(value: object) -> list[str]:
    items = value if isinstance(value, list) else [value]
    return [item for item in items if isinstance(item, str)]
