"""Weighs the references of one new context."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from reldc_neo4j.compute.arrays import Float32s, Floats, Ints
from reldc_neo4j.compute.sparse import Matrix, membership
from reldc_neo4j.graph import Graph, NodeTable
from reldc_neo4j.graph.choices import Choices
from reldc_neo4j.graph.neighbourhood import NodeLink
from reldc_neo4j.references.asking.weighed_graph import NewFeatures, WeighedGraph
from reldc_neo4j.references.auto.attribution import EvidenceTable
from reldc_neo4j.references.auto.features import GraphFeatures
from reldc_neo4j.references.auto.weighing import AutoWeigher
from reldc_neo4j.references.collect import NEW, References
from reldc_neo4j.references.decisions import IterationResult
from reldc_neo4j.references.fields import Rates
from reldc_neo4j.references.mixture.paths import NewContext, steps_of
from reldc_neo4j.references.mixture.weighing import LiftsOf, MixtureWeigher
from reldc_neo4j.references.options import (
    FoundReferences,
    Targets,
    context_properties,
    find_references,
    scopes_of,
)
from reldc_neo4j.references.tallies import AddedTallies
from reldc_neo4j.references.task import ResolveTask
from reldc_neo4j.references.training.prepared import PreparedReferences
from reldc_neo4j.references.training.properties import NodeProperties, collect_properties
from reldc_neo4j.references.training.training_graph import UNKNOWN

_REMEMBERED = 10_000  # look-ups


class KnownTargets:
    """The targets of one rule, with those that were created or changed after the graph was read."""

    def __init__(self, name: str, targets: Targets, rates: Mapping[str, Rates]) -> None:
        self.rule = targets.rule
        self._name = name
        self._old = targets
        self._rates = rates
        self._outdated = set[str]()
        self._recent = self._indexed(targets.table.take([]))
        self._look_ups = 0

    def replace(self, element_ids: Sequence[str], now: NodeTable) -> None:
        """`now` has those of the nodes that are targets."""
        table = self._recent.table
        changed = set(element_ids)
        self._outdated |= changed & self._old.rows.keys()
        kept = table.take([row for row, node in enumerate(table.element_ids) if node not in changed])
        self._recent = self._indexed(NodeTable.joined(table.columns, [kept, now]))

    def find(self, context: str, values: Mapping[str, Any]) -> FoundReferences:
        """The references of one context, with only their options as targets."""
        names = context_properties(self.rule)
        asking = NodeTable([context], {name: [values.get(name)] for name in names})
        look_ups = self._look_ups
        if look_ups % _REMEMBERED == 0:
            self._old.forget()
        self._look_ups = look_ups + 1
        references = self._among(self._old, asking)
        if not self._outdated and not len(self._recent.table):
            return references
        # A better fit among either must rule out the worse ones among the others.
        old = references.targets.table
        recent = self._among(self._recent, asking).targets.table
        old = old.take([row for row, node in enumerate(old.element_ids) if node not in self._outdated])
        return self._among(self._indexed(NodeTable.joined(old.columns, [old, recent])), asking)

    def _among(self, targets: Targets, asking: NodeTable) -> FoundReferences:
        if self.rule.scope:
            targets.scopes.update(scopes_of(asking.with_columns(self.rule.scope)))
        return find_references(self._name, targets, asking, self._rates).narrowed()

    def _indexed(self, table: NodeTable) -> Targets:
        rows = self._old.rows
        degrees = self._old.degrees
        known = [
            degrees[rows[node]] if degrees is not None and node in rows else 0 for node in table.element_ids
        ]
        return Targets(self.rule, table, degrees=np.array(known, np.float64))


class NewWeights(NamedTuple):
    """In the order of the references and options that were given."""

    iteration: IterationResult
    evidence: EvidenceTable


def weigh_new(
    whole: WeighedGraph,
    kind: int,
    found: FoundReferences,
    values: Mapping[str, Any],
    links: Sequence[NodeLink],
) -> NewWeights:
    """`found` has only its options as targets. `values` and `links` are the context's."""
    context = found.contexts[0]
    if kind in whole.lifted_kinds and len(links) == 1:
        context = links[0].other
        links = []
    task = _small_task(whole, kind, found, context, links)
    numbers = whole.prepared.graph.numbers(task.prepared.graph.element_ids)
    context_number = int(task.prepared.numbers[0])
    if (names := task.prepared.target_names[kind]) and (all_names := whole.prepared.target_names[kind]):
        names.is_plain = all_names.is_plain
    if kind in whole.walks:
        _describe_context(whole, kind, task.graph, values)
    recorded = whole.prepared.properties.numbers
    prepared = replace(
        task.prepared,
        all_references=replace(task.prepared.all_references, tallies=AddedTallies(whole.records, numbers)),
        properties=NodeProperties(
            {name: np.where(numbers >= 0, known[numbers], np.nan) for name, known in recorded.items()}, {}
        ),
    )
    weigher = _NewWeigher(whole, task, prepared, kind, numbers, context_number)
    *_, iteration = weigher.iterations()
    return NewWeights(iteration, weigher.evidence(iteration.weights))


def _small_task(
    whole: WeighedGraph, kind: int, of_rule: FoundReferences, context: str, links: Sequence[NodeLink]
) -> ResolveTask:
    """A task of only the context, which is its first node, its options and its neighbours."""
    rule = of_rule.targets.rule
    targets = of_rule.targets.table.element_ids
    options = of_rule.options
    element_ids = list(dict.fromkeys([context, *targets, *(link.other for link in links)]))
    places = {node: place for place, node in enumerate(element_ids)}
    known = whole.prepared.graph
    numbers = known.numbers(element_ids)
    label_sets = [*known.label_sets, (rule.context,), (rule.target,), ()]
    context_label, target_label, no_label = range(len(known.label_sets), len(label_sets))
    labels = np.where(numbers >= 0, known.node_labels[numbers], no_label)
    labels[[places[node] for node in targets if numbers[places[node]] < 0]] = target_label
    labels[0] = context_label
    types = sorted({link.type for link in links})
    others = np.array([places[link.other] for link in links], np.int64)
    outgoing = np.array([link.outgoing for link in links], np.bool_)
    graph = Graph(
        element_ids,
        label_sets,
        labels,
        types,
        others * ~outgoing,
        others * outgoing,
        np.array([types.index(link.type) for link in links], np.int64),
        np.array([1.0 if link.weight is None else link.weight for link in links], np.float64),
        np.zeros(len(links), np.bool_),
    )
    kinds = whole.prepared.all_references.choices.reference_kinds
    count = len(of_rule.texts)
    references = References(
        Choices(
            np.zeros(count, np.int64),
            options.starts,
            graph.numbers(targets)[options.targets],
            np.full(count, kind),
            kinds,
        ),
        [of_rule.targets if number == kind else None for number in range(len(kinds))],
        list(of_rule.texts),
        of_rule.positions,
        np.full(count, NEW),
        np.full(count, UNKNOWN),
        options.similarities,
        of_rule.agreements,
        np.full(len(options.targets), NEW),
    )
    return ResolveTask(
        graph, references, NodeProperties({}, {}), whole.task.graph_settings, whole.task.doubted
    )


def _describe_context(whole: WeighedGraph, kind: int, graph: Graph, values: Mapping[str, Any]) -> None:
    """`graph` is the small task's."""
    table = NodeTable([graph.element_ids[0]], {name: [value] for name, value in values.items()})
    given = collect_properties(graph, {graph.label_sets[graph.node_labels[0]][0]: table})
    others = graph.keeping(~graph.has_type(whole.walks[kind].source.plan.first_steps[0].type))
    neighbours = whole.prepared.graph.numbers(graph.element_ids)[others.sources + others.targets]
    whole.walks[kind].describe_context(
        {name: float(by_node[0]) for name, by_node in given.numbers.items()},
        {name: by_node[0] for name, by_node in given.texts.items()},
        neighbours[neighbours >= 0],
    )


class _NewWeigher(AutoWeigher):
    mixes_every_kind = True

    def __init__(
        self,
        whole: WeighedGraph,
        task: ResolveTask,
        prepared: PreparedReferences,
        kind: int,
        numbers: Ints,
        context: int,
    ) -> None:
        self._whole = whole
        self._numbers = numbers
        self._context = context
        name = prepared.all_references.choices.reference_kinds[kind].name
        parts = {
            part: [fitted for fitted in getattr(whole.model, part) if fitted.reference == name]
            for part in ("rankers", "mixtures")
        }
        super().__init__(
            task, replace(whole.settings, threads=1), whole.model.model_copy(update=parts), prepared
        )

    def mixture_weigher(self, kind: int, agreements: Floats) -> MixtureWeigher:
        return _NewMixture(self._prepared, kind, agreements, self._whole, self._numbers)

    def graph_features(self, kind: int) -> GraphFeatures:
        return NewFeatures(self._prepared, self._whole.walks[kind], self._numbers, self._context)


class _NewMixture(MixtureWeigher):
    """Its paths run on the whole graph."""

    def __init__(
        self, prepared: PreparedReferences, kind: int, agreements: Floats, whole: WeighedGraph, numbers: Ints
    ) -> None:
        super().__init__(prepared, kind, agreements)
        self._whole_lifts = whole.lifts[kind]
        self._numbers = numbers
        self._to_whole = membership(numbers, whole.prepared.graph.node_count)
        self._steps = dict(steps_of(self._others))

    def _lifts_given(self, links: Matrix, popularity: Floats) -> LiftsOf:
        def lifts(choices: Choices, meant: Matrix, wanted: set[str] | None) -> Iterator[tuple[str, Float32s]]:
            def moved(matrix: Matrix) -> Matrix:
                return Matrix(matrix @ self._to_whole)

            rows = choices.contexts
            new = NewContext(
                moved(links[rows]), {name: moved(step[rows]) for name, step in self._steps.items()}
            )
            there = replace(choices, contexts=self._numbers[rows], options=self._numbers[choices.options])
            return self._whole_lifts(there, moved(meant), wanted, new)

        return lifts
