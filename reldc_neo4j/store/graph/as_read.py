"""Tells whether nodes are still the ones that a run has read.

Neo4j gives a deleted node's element id to a new node within seconds, but not while a transaction that saw
the old one is open. So a check holds for the rest of its transaction.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from reldc_neo4j.applying.values import identity
from reldc_neo4j.config import Config
from reldc_neo4j.graph import NodeTable
from reldc_neo4j.store.database import Database, Transaction
from reldc_neo4j.store.graph.nodes import DELETED_NODE, describe_nodes, find_holders, read_node_values
from reldc_neo4j.store.templates import statement


@dataclass(frozen=True, eq=False)
class NodesAsRead:
    labels: Sequence[str]  # each node had one of them; empty if any will do
    table: NodeTable

    @cached_property
    def _rows(self) -> dict[str, int]:
        return {node: row for row, node in enumerate(self.table.element_ids)}

    def changed(self, transaction: Transaction, nodes: Iterable[str]) -> set[str]:
        """Those that are gone, have lost their label, or have other values."""
        wanted = set(nodes)
        columns = self.table.columns
        [[present, values]] = transaction.run(
            statement("graph/reread"),
            ids=[node for node in wanted if node in self._rows],
            labels=self.labels,
            names=list(columns),
        )
        rows = [self._rows[node] for node in present]
        changed = wanted.difference(present)
        for column, now in zip(columns.values(), values, strict=True):
            if (before := [column[row] for row in rows]) != now:
                versions = zip(present, before, now, strict=True)
                changed.update(node for node, old, new in versions if identity(old) != identity(new))
        return changed


def read_keyed(
    database: Database, config: Config, nodes: Iterable[str], keys: Mapping[str, str]
) -> NodesAsRead:
    """With their key and name. A node is left out if its key in `keys` no longer names it."""
    key = config.graph.key_property
    present = read_node_values(database, nodes, [key, "name"])
    names = describe_nodes(database, config, keys.values())
    others = {}
    for text, node in keys.items():
        current_key = names.get(node, DELETED_NODE).key
        if text not in (node, current_key) and not text.endswith(f":{current_key}"):
            others[text] = node
    holders = find_holders(database, key, others)
    for text, node in others.items():
        if node not in holders.get(text, {}):
            present.pop(node, None)
    columns = {name: [stored.values[name] for stored in present.values()] for name in (key, "name")}
    return NodesAsRead([], NodeTable(list(present), columns))
