"""All of a run's choices, indexed by node. Parts need them, since Neo4j may hold none yet."""

from collections import Counter
from dataclasses import replace

import numpy as np

from reldc_neo4j.compute.arrays import Ints, starts_of, take_rows
from reldc_neo4j.graph import Graph
from reldc_neo4j.graph.choices import Choices
from reldc_neo4j.paths.search_plan import count_sharers
from reldc_neo4j.paths.step_types import relationship_name
from reldc_neo4j.references.parts.source import GraphOutline, Labels, LinkCount

LabelledStep = tuple[Labels, str, Labels]


class ChoiceTable:
    """Its nodes are the contexts and the options, numbered from 0."""

    def __init__(self, graph: Graph, choices: Choices, outline: GraphOutline) -> None:
        nodes, ends = np.unique(np.append(choices.contexts, choices.options), return_inverse=True)
        self.outline = outline
        self.element_ids = [graph.element_ids[node] for node in nodes.tolist()]
        self.numbers = {element_id: number for number, element_id in enumerate(self.element_ids)}
        self.label_sets = graph.label_sets
        self.node_labels = graph.node_labels[nodes]
        self.choices = replace(choices, contexts=ends[: len(choices)], options=ends[len(choices) :])
        self.steps: list[LabelledStep] = []  # every type of step in the whole graph, where types matter
        if outline.counts is not None:
            self.choices = self._directed(list(outline.counts))
            self.steps = sorted({count[:3] for count in outline.counts if count.usable} | self._own_steps())
        self._by_context = _index(self.choices.contexts, np.arange(len(choices)), len(nodes))
        self._by_option = _index(self.choices.options, self.choices.owners, len(nodes))

    def open_rows(self) -> Ints:
        """The choices to weigh. Those with the same options, and so the same surroundings, lie together."""
        choices = self.choices
        rows = np.flatnonzero(choices.sizes > 1)
        firsts = choices.options[choices.starts[rows]]
        return rows[np.lexsort((choices.contexts[rows], count_sharers(choices)[0][rows], firsts))]

    def made_at(self, nodes: Ints) -> Ints:
        starts, rows = self._by_context
        return rows[take_rows(starts, nodes)[1]]

    def offering(self, nodes: Ints) -> Ints:
        starts, rows = self._by_option
        return np.unique(rows[take_rows(starts, nodes)[1]])

    def ends_of(self, rows: Ints) -> Ints:
        taken = self.choices.take(rows)
        return np.unique(np.append(taken.contexts, taken.options))

    def _directed(self, counts: list[LinkCount]) -> Choices:
        """Splits each kind by direction, since an open direction follows the whole graph's relationships."""
        entering = Counter[tuple[str, Labels]]()
        for count in counts:
            entering[count.type, count.target] += count.total
            entering[count.type, count.source] -= count.total
        choices = self.choices
        backwards = np.zeros((len(choices.reference_kinds), len(self.label_sets)), np.int64)
        for number, kind in enumerate(choices.reference_kinds):
            usual = [entering[relationship_name(kind), labels] > 0 for labels in self.label_sets]
            backwards[number] = usual if kind.direction is None else kind.direction == "from_target"
        return replace(
            choices,
            kinds=2 * choices.kinds + backwards[choices.kinds, self.node_labels[choices.contexts]],
            reference_kinds=[
                replace(kind, direction=direction)
                for kind in choices.reference_kinds
                for direction in ("to_target", "from_target")
            ],
        )

    def _own_steps(self) -> set[LabelledStep]:
        choices = self.choices
        labels = self.node_labels
        steps = set()
        columns = (labels[choices.contexts][choices.owners], choices.kinds[choices.owners])
        for near, number, far in np.unique([*columns, labels[choices.options]], axis=1).T.tolist():
            kind = choices.reference_kinds[number]
            source, target = (far, near) if kind.direction == "from_target" else (near, far)
            steps.add((self.label_sets[source], relationship_name(kind), self.label_sets[target]))
        return steps


def _index(nodes: Ints, rows: Ints, node_count: int) -> tuple[Ints, Ints]:
    return starts_of(np.bincount(nodes, minlength=node_count)), rows[np.argsort(nodes, kind="stable")]
