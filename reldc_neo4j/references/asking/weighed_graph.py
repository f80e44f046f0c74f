"""A whole graph after its weighing, with what the features of a new reference need of it."""

from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from reldc_neo4j.compute.arrays import Floats, Ints
from reldc_neo4j.progress import Progress
from reldc_neo4j.references.auto.features import FeatureSource, GraphFeatures, RoundFeatures
from reldc_neo4j.references.auto.walk_graph import WalkEdges, WalkGraph, build_walk_graph
from reldc_neo4j.references.auto.weighing import AutoWeigher
from reldc_neo4j.references.mixture.weighing import LiftsOf
from reldc_neo4j.references.settings import ResolveSettings
from reldc_neo4j.references.tallies import RecordedTallies
from reldc_neo4j.references.task import ResolveTask
from reldc_neo4j.references.trained_model import TrainedModel
from reldc_neo4j.references.training.prepared import PreparedReferences
from reldc_neo4j.references.training.training_graph import TrainingGraph

_MOST_WORDS = 5000  # of a new context


class OpenWalks:
    """A whole graph's walk graphs, with two spare nodes: one for any new target, then the new context."""

    def __init__(self, source: FeatureSource) -> None:
        self.new_target = source.prepared.graph.node_count
        self.new_context = self.new_target + 1
        self.source = copy(source)
        self._graphs: dict[bool, WalkGraph] = {}  # by whether the round sees far
        self.source.numbers = [np.append(values, [np.nan, np.nan]) for values in source.numbers]
        self.source.dates = (
            self.source.numbers[0] if source.numbers else np.full(self.new_context + 1, np.nan)
        )
        self.source.words = list(map(copy, source.words))
        self.source.threads = 1
        for vectors in self.source.words:
            starts, *columns = vectors.rows
            words, strengths = (np.pad(column, (0, _MOST_WORDS)) for column in columns)
            vectors.rows = np.pad(starts, (0, 2), "edge"), words, strengths
        self._first_starts = np.zeros(self.new_context + 2, np.int64)

    def for_another_thread(self) -> "OpenWalks":
        """It shares all but the arrays into which a new context is written."""
        walks = copy(self)
        walks.source = copy(self.source)
        walks.source.numbers = [values.copy() for values in self.source.numbers]
        if walks.source.numbers:
            walks.source.dates = walks.source.numbers[0]
        walks.source.words = list(map(copy, self.source.words))
        for vectors in walks.source.words:
            starts, words, strengths = vectors.rows
            vectors.rows = starts.copy(), words.copy(), strengths.copy()
        walks._first_starts = np.zeros_like(self._first_starts)
        return walks

    def keep(self, graph: WalkGraph, far: bool) -> None:
        first, onward = (edges._replace(starts=np.pad(edges.starts, (0, 2), "edge")) for edges in graph[:2])
        self._graphs[far] = WalkGraph(first, onward, np.pad(graph.rarities, (0, 2), constant_values=1))

    def describe_context(self, numbers: dict[str, float], texts: dict[str, str], neighbours: Ints) -> None:
        """Sets the properties of the new context, by `Label.property`."""
        plan = self.source.plan
        for scale, values in zip(plan.numbers, self.source.numbers, strict=True):
            values[self.new_context] = numbers.get(scale.name, np.nan) / scale.gap
        for name, vectors in zip(plan.texts, self.source.words, strict=True):
            new_row = [entries[:_MOST_WORDS] for entries in vectors.of_new(texts.get(name, ""), neighbours)]
            starts, *columns = vectors.rows
            starts[-1] = starts[-2] + len(new_row[0])
            for column, entries in zip(columns, new_row, strict=True):
                column[starts[-2] : starts[-1]] = entries

    def with_edges(self, far: bool, context: int, new: WalkEdges) -> WalkGraph:
        """`new` holds further edges of the context, in this graph's numbers. It is the only context."""
        first, onward, rarities = self._graphs[far]
        known_edges = slice(*first.starts[context : context + 2])
        known = [
            *(column[known_edges] for column in first[1:-1]),
            np.full(known_edges.stop - known_edges.start, -1, np.int32),
        ]
        self._first_starts[context : context + 2] = 0, len(known[0]) + len(new.neighbours)
        nodes, numbers = np.unique(new.neighbours, return_inverse=True)
        rarities = rarities.copy()
        rarities[nodes] = (rarities[nodes] ** -2 + np.bincount(numbers, new.weights)) ** -0.5
        edges = WalkEdges._make([self._first_starts, *map(np.append, known, new[1:])])
        return WalkGraph(edges, onward, rarities)


class NewFeatures(GraphFeatures):
    """Of the references of one context, in a graph of only their options and the context's neighbours."""

    def __init__(self, prepared: PreparedReferences, walks: OpenWalks, numbers: Ints, context: int) -> None:
        """`numbers` holds each node's number in the whole graph, or -1."""
        self._walks = walks
        self._context = context
        self._numbers = np.where(numbers >= 0, numbers, walks.new_target)
        if numbers[context] < 0:
            self._numbers[context] = walks.new_context
        super().__init__(walks.source.beside(prepared), prepared.unsettled())

    def measure(self, weights: Floats, far: bool) -> RoundFeatures:
        small = self.training_graph
        choices = self.training_graph.choices
        numbers = self._numbers
        first = build_walk_graph(small.graph, choices, weights, self._source.plan).first
        edges = first._replace(neighbours=numbers[first.neighbours].astype(np.int32))
        graph = self._walks.with_edges(far, int(numbers[self._context]), edges)
        moved = replace(choices, contexts=numbers[choices.contexts], options=numbers[choices.options])
        return RoundFeatures(
            self._source, replace(small, choices=moved), graph, self._columns(weights, far), far
        )


class _KeptFeatures(GraphFeatures):
    def __init__(self, source: FeatureSource, training_graph: TrainingGraph) -> None:
        super().__init__(source, training_graph)
        self.walks = OpenWalks(source)

    def measure(self, weights: Floats, far: bool) -> RoundFeatures:
        features = super().measure(weights, far)
        self.walks.keep(features.walk_graph, far)
        return features


class WeighedGraph(AutoWeigher):
    mixes_every_kind = True

    def __init__(
        self, task: ResolveTask, settings: ResolveSettings, model: TrainedModel, progress: Progress
    ) -> None:
        self.task = task.doubting(model.doubted)
        self.settings = settings
        self.model = model
        self.records: dict[str, Any] = {}
        self.walks: dict[int, OpenWalks] = {}  # by kind, as `lifts`
        prepared = self.task.prepared_lifted
        references = replace(prepared.all_references, tallies=RecordedTallies(self.records))
        self.prepared = replace(prepared, all_references=references)
        super().__init__(self.task, settings, model, self.prepared)
        for _ in self.iterations(progress):
            pass
        self.lifts: dict[int, LiftsOf] = {
            kind: mixture.final(self._mixtures[kind]).lifts for kind, mixture in self._by_mixture.items()
        }

    def for_another_thread(self) -> "WeighedGraph":
        graph = copy(self)
        graph.walks = {kind: walks.for_another_thread() for kind, walks in self.walks.items()}
        return graph

    def knows(self, kind: int) -> bool:
        return kind in self.walks or kind in self.lifts

    @cached_property
    def lifted_kinds(self) -> set[int]:
        """Those whose references count as made by the nodes that hold their mentions."""
        before, after = (prepared.all_references.choices for prepared in (self.task.prepared, self.prepared))
        return set(np.unique(after.kinds[before.contexts != after.contexts]).tolist())

    def graph_features(self, kind: int) -> GraphFeatures:
        source = FeatureSource(self._prepared, kind, self.rankers[kind].plan, self._settings.threads)
        features = _KeptFeatures(source, self._training_graph)
        self.walks[kind] = features.walks
        return features
