"""Reads what decides an entity's golden values, and chooses them."""

from collections.abc import Collection, Iterable
from functools import cache

from reldc_neo4j.applying.merges import MergeRule, combined_rule
from reldc_neo4j.config import Config
from reldc_neo4j.entities.golden import Golden, golden_values
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.graph.nodes import read_whole_nodes
from reldc_neo4j.store.journal.clusters import read_members
from reldc_neo4j.store.journal.merge_rules import read_merge_rule
from reldc_neo4j.workflows.entities.ids import Entities


class MergeRules:
    """How nodes with given labels are merged. Each rule's sample is read once."""

    def __init__(self, database: Database, config: Config) -> None:
        self._config = config
        self._rule = cache(lambda name: read_merge_rule(database, config, name, None))

    def of(self, labels: Iterable[str]) -> MergeRule:
        wanted = set(labels)
        names = sorted(
            name for name, rule in self._config.duplicates.items() if wanted & set(rule.all_labels)
        )
        return combined_rule([self._rule(name) for name in names or [""]])


class GoldenRecords:
    """For the given groups of nodes. A node that was deleted meanwhile takes no part."""

    def __init__(
        self,
        database: Database,
        entities: Entities,
        groups: Collection[Collection[str]],
        rules: MergeRules | None = None,
    ) -> None:
        self.nodes = read_whole_nodes(database, list({node for group in groups for node in group}))
        rivals = list({node for group in groups if len(group) > 1 for node in group})
        self._members = read_members(database, entities.config, rivals, None, entities.ages)
        self._rules = rules or MergeRules(database, entities.config)

    def of(self, group: Collection[str]) -> Golden | None:
        present = [
            node for node in group if node in self.nodes and (node in self._members or len(group) == 1)
        ]
        if not present:
            return None
        rule = self._rules.of(label for node in present for label in self.nodes[node].labels)
        if len(present) > 1:
            present.sort(key=lambda node: (*self._members[node].rank(rule.traits), node))
        return golden_values({node: self.nodes[node].values for node in present}, rule)
