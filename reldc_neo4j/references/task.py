"""The input of training and of weighing."""

from dataclasses import dataclass, replace
from functools import cached_property

from reldc_neo4j.config import GraphSettings
from reldc_neo4j.graph import Graph
from reldc_neo4j.references.collect import References
from reldc_neo4j.references.training.mentions import lift_mentions
from reldc_neo4j.references.training.prepared import PreparedReferences, prepare_references
from reldc_neo4j.references.training.properties import NodeProperties


@dataclass(frozen=True, eq=False)
class ResolveTask:
    """A run's graph, references and node properties."""

    graph: Graph
    references: References
    properties: NodeProperties
    graph_settings: GraphSettings
    doubted: tuple[str, ...] = ()  # the rules under which an equal name is not sure

    def doubting(self, rules: tuple[str, ...]) -> "ResolveTask":
        """The same task with other `doubted` rules. It is cached, since preparing the references is slow."""
        return (
            self if rules == self.doubted else self._variants.setdefault(rules, replace(self, doubted=rules))
        )

    @cached_property
    def _variants(self) -> dict[tuple[str, ...], "ResolveTask"]:
        return {}

    @cached_property
    def prepared(self) -> PreparedReferences:
        return prepare_references(self.graph, self.references, self.properties, self.doubted)

    @cached_property
    def prepared_lifted(self) -> PreparedReferences:
        prepared = self.prepared
        for kind in range(len(prepared.links)):
            prepared = lift_mentions(prepared, kind)
        return prepared
