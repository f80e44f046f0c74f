"""What merged nodes were called before. A pipeline that writes such a name again recreates a duplicate."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from reldc_neo4j.config import DuplicateRule
from reldc_neo4j.duplicates.constraints import Clusters
from reldc_neo4j.duplicates.problem import Problem, RuleNodes, pairs_of_places
from reldc_neo4j.graph import NodeTable

_NO_ALIASES = ("embedding", "position", "number")


def with_absorbed_values(table: NodeTable, absorbed: NodeTable, rule: DuplicateRule) -> NodeTable:
    """Adds the texts of a survivor's former members to its own. `absorbed` has a row for each member."""
    if not len(absorbed):
        return table
    rows, columns = {node: row for row, node in enumerate(table.element_ids)}, dict(table.columns)
    for name, kind in rule.match.items():
        if kind in _NO_ALIASES or name in (*rule.scope, *rule.must_agree, rule.unique_per):
            continue
        column = columns[name] = list(columns[name])
        for node, value in zip(absorbed.element_ids, absorbed.columns[name], strict=True):
            own = _texts(column[rows[node]]) if node in rows else []
            if own and (new := [text for text in _texts(value) if text not in own]):
                column[rows[node]] = [*own, *new]
    return NodeTable(table.element_ids, columns)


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
        if len(found := list(survivors.get(values, ()))) == 1 and node != found[0]:
            yield node, found[0]


def with_rewritten(problem: Problem, nodes: RuleNodes, pairs: Sequence[tuple[str, str]]) -> RuleNodes:
    """The key says that they are one, but it outranks no constraint and no verdict."""
    if not pairs:
        return nodes
    clusters, joined = Clusters(problem, nodes), []
    for a, b in sorted(pairs_of_places(problem.graph, nodes, pairs).tolist()):
        if clusters.can_join(a, b):
            clusters.join(a, b)
            joined.append((a, b))
    return replace(nodes, rewritten=np.array(joined, np.int64).reshape(-1, 2))


def _texts(value: object) -> list[str]:
    items = value if isinstance(value, list) else [value]
    return [item for item in items if isinstance(item, str)]
