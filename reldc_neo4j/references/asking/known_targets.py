"""The targets of one rule, with those that were created or changed after the graph was read."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from reldc_neo4j.graph import NodeTable
from reldc_neo4j.references.fields import Rates
from reldc_neo4j.references.options import FoundReferences, Targets, find_references, scopes_of

_REMEMBERED = 10_000  # look-ups


class KnownTargets:
    def __init__(self, name: str, targets: Targets, rates: Mapping[str, Rates]) -> None:
        self.rule, self._name, self._old, self._rates = targets.rule, name, targets, rates
        self._outdated, self._recent, self._look_ups = set[str](), self._indexed(targets.table.take([])), 0

    def replace(self, element_ids: Sequence[str], now: NodeTable) -> None:
        """`now` has those of the nodes that are targets."""
        table, changed = self._recent.table, set(element_ids)
        self._outdated |= changed & self._old.rows.keys()
        kept = table.take([row for row, node in enumerate(table.element_ids) if node not in changed])
        self._recent = self._indexed(NodeTable.joined(table.columns, [kept, now]))

    def find(self, context: str, values: Mapping[str, Any]) -> FoundReferences:
        """The references of one context, with only their options as targets."""
        names = [self.rule.property, *self.rule.fields.values(), *self.rule.scope]
        asking = NodeTable([context], {name: [values.get(name)] for name in names})
        if (look_ups := self._look_ups) % _REMEMBERED == 0:
            self._old.forget()
        self._look_ups = look_ups + 1
        found = self._among(self._old, asking)
        if not self._outdated and not len(self._recent.table):
            return found
        # A better fit among either must rule out the worse ones among the others.
        old, recent = found.targets.table, self._among(self._recent, asking).targets.table
        old = old.take([row for row, node in enumerate(old.element_ids) if node not in self._outdated])
        return self._among(self._indexed(NodeTable.joined(old.columns, [old, recent])), asking)

    def _among(self, targets: Targets, asking: NodeTable) -> FoundReferences:
        if self.rule.scope:
            targets.scopes.update(scopes_of(asking.with_columns(self.rule.scope)))
        return find_references(self._name, targets, asking, self._rates).narrowed()

    def _indexed(self, table: NodeTable) -> Targets:
        rows, degrees = self._old.rows, self._old.degrees
        known = [
            degrees[rows[node]] if degrees is not None and node in rows else 0 for node in table.element_ids
        ]
        return Targets(self.rule, table, degrees=np.array(known, np.float64))
