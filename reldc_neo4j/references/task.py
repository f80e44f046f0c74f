"""The input of training and of weighing."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from reldc_neo4j.compute.arrays import Ints, scramble
from reldc_neo4j.compute.keys import TextList, text_keys
from reldc_neo4j.config import GraphSettings
from reldc_neo4j.graph import Graph
from reldc_neo4j.graph.choices import Choices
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

    @cached_property
    def element_ids(self) -> TextList:
        return TextList.of(self.graph.element_ids)

    @cached_property
    def node_keys(self) -> Ints:
        return self.element_ids.keys()

    @cached_property
    def reference_keys(self) -> Ints:
        references = self.references
        choices = self.references.choices
        kinds = text_keys(repr(kind.name) for kind in choices.reference_kinds)[choices.kinds]
        return content_keys(choices, self.node_keys, kinds, references.positions, references.texts)


def content_keys(
    choices: Choices, nodes: Ints, kinds: Ints, positions: Ints, texts: Iterable[str | None]
) -> Ints:
    """Names each reference by its context, rule, position, text and options. `nodes` and `kinds` are keys."""
    keys = scramble(scramble(nodes[choices.contexts] + positions) + kinds) + text_keys(
        text or "" for text in texts
    )
    np.add.at(keys, choices.owners, nodes[choices.options])
    return keys
