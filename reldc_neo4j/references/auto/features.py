"""The feature table: one row of numbers for each option."""

from collections.abc import Callable, Iterator
from copy import copy
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from reldc_neo4j.compute.arrays import Float32s, Floats, Ints, take_rows
from reldc_neo4j.compute.threads import in_threads
from reldc_neo4j.references.auto import property_features, walk_features
from reldc_neo4j.references.auto.feature_plan import FeaturePlan, StepKind
from reldc_neo4j.references.auto.network import Layers, Scaling
from reldc_neo4j.references.auto.node_features import (
    CHANGING_FEATURES,
    COMPANY,
    FIXED_FEATURES,
    FeatureColumn,
    KindStatistics,
    NameFrequencies,
)
from reldc_neo4j.references.auto.ranker import Round
from reldc_neo4j.references.auto.walk_graph import WalkGraph, build_walk_graph
from reldc_neo4j.references.training.prepared import PreparedReferences
from reldc_neo4j.references.training.training_graph import TrainingGraph

R = TypeVar("R")
_OPTIONS_PER_BATCH = 4000
_GROUP_NAMES = ("certain", "doubtful", "other")


@dataclass(frozen=True)
class Feature:
    evidence: str  # what people read; several features share it
    detail: str

    def __str__(self) -> str:
        return f"{self.evidence}: {self.detail}"


class FeatureSource:
    """What all training graphs of one kind of reference share: name counts, numbers and word vectors."""

    def __init__(
        self, prepared: PreparedReferences, kind: int, plan: FeaturePlan, threads: int | None
    ) -> None:
        self.prepared = prepared
        self.kind = kind
        self.plan = plan
        self.threads = threads
        graph = prepared.graph
        properties = prepared.properties
        targets = prepared.targets[kind]
        choices = prepared.all_references.choices
        self.names = (
            NameFrequencies(graph, targets, prepared.all_references.tallies.under(kind)) if targets else None
        )
        self.networks: dict[bool, tuple[Round, tuple[list[Feature], Scaling, Layers]]] = {}
        missing = np.full(graph.node_count, np.nan)
        self.numbers = [properties.numbers.get(scale.name, missing) / scale.gap for scale in plan.numbers]
        self.dates = self.numbers[0] if self.numbers else missing
        is_context = np.isin(graph.node_labels, graph.node_labels[choices.contexts[choices.kinds == kind]])
        # Words never come by the reference's own type, whose links are hidden in training.
        others = graph.keeping(~graph.has_type(plan.first_steps[0].type))
        self.words = [
            property_features.WordVectors(others, properties.texts.get(name, {}), is_context)
            for name in plan.texts
        ]

    def beside(self, new: PreparedReferences) -> "FeatureSource":
        """For a few new references, whose walks run on this source's graph."""
        source = copy(self)
        targets = new.targets[self.kind]
        source.prepared = new
        tallies = new.all_references.tallies.under(self.kind)
        source.names = NameFrequencies(new.graph, targets, tallies) if targets else None
        return source

    def __getstate__(self) -> dict[str, object]:
        """A worker needs only the arrays. `prepared` can hold a connection, which cannot be pickled."""
        return {name: value for name, value in vars(self).items() if name not in ("prepared", "names")}


class GraphFeatures:
    """The features of one graph that no round changes."""

    def __init__(self, source: FeatureSource, training_graph: TrainingGraph) -> None:
        self.training_graph = training_graph.under(source.kind)
        self._source = source
        statistics = KindStatistics(source.prepared, source.kind, source.plan, source.names)
        self._fixed: list[FeatureColumn] = [
            (evidence, detail, values.astype(np.float32))
            for feature in FIXED_FEATURES
            for evidence, detail, values in feature(self.training_graph, statistics)
        ]

    def measure(self, weights: Floats, far: bool) -> "RoundFeatures":
        walk_graph = build_walk_graph(
            self.training_graph.graph, self.training_graph.choices, weights, self._source.plan
        )
        return RoundFeatures(self._source, self.training_graph, walk_graph, self._columns(weights, far), far)

    def _columns(self, weights: Floats, far: bool) -> list[FeatureColumn]:
        batch = self.training_graph.under(far)
        return [
            *self._fixed,
            *(column for feature in CHANGING_FEATURES for column in feature(batch, weights)),
        ]


@dataclass(frozen=True, eq=False)
class RoundFeatures:
    """Computes the feature rows of one graph, under the option weights of one round."""

    source: FeatureSource
    training_graph: TrainingGraph
    walk_graph: WalkGraph
    columns: list[FeatureColumn]
    far: bool

    def features(self) -> list[Feature]:
        """The names of the columns of `table`."""
        plan = self.source.plan
        firsts = [*plan.first_steps, None]
        lasts = [*plan.last_steps, None]
        named = [Feature(evidence, detail) for evidence, detail, _ in self.columns]
        for first in firsts:
            for last in lasts:
                named += (
                    Feature(
                        _path_name(plan, first, last, length),
                        f"{_step_name(first)}, {_step_name(last)}, {length}, {how}",
                    )
                    for length, how in walk_features.MEASURES
                )
        for place, first in enumerate(firsts):
            # The first two steps lead to what the other references here mean.
            evidence = COMPANY if place < 2 else f"{plan.context}-{first or '*'}-{plan.target}"
            named.append(Feature(evidence, _step_name(first)))
        for names, measures in (
            ([scale.name for scale in plan.numbers], property_features.NUMBER_MEASURES),
            (plan.texts, property_features.WORD_MEASURES),
        ):
            for name in names:
                named += (
                    Feature(f"fit of {name}", f"{group}, {how}") for group in _GROUP_NAMES for how in measures
                )
        return named

    def network(self, step: Round) -> tuple[list[Feature], Scaling, Layers]:
        """The features, and the round's network on them. It is cached, since naming the features is slow."""
        cached = self.source.networks.get(self.far)
        if cached is not None and cached[0] is step:
            return cached[1]
        features = self.features()
        scaling, layers = step.arrays(list(map(str, features)))
        network = (features, scaling, layers)
        self.source.networks[self.far] = (step, network)
        return network

    def each(self, rows: Ints, use: Callable[[Float32s], R]) -> Iterator[R]:
        """Calls `use` on the table of each batch of the given choices, on all cores."""
        return in_threads(lambda batch: use(self.table(batch)), self.batches(rows), self.source.threads)

    def batches(self, rows: Ints) -> list[Ints]:
        totals = np.cumsum(self.training_graph.choices.sizes[rows])
        return np.split(rows, np.flatnonzero(np.diff(totals // _OPTIONS_PER_BATCH)) + 1)

    def table(self, rows: Ints) -> Float32s:
        """A row for each option of the given choices, with the columns that `features` names."""
        choices = self.training_graph.choices
        starts, places = take_rows(choices.starts, rows)
        options = choices.options[places]
        contexts = choices.contexts[choices.owners[places]]
        parts = [
            np.array([values[places] for _, _, values in self.columns], np.float32).T,
            *self._walk_sums(rows, starts, options),
            *self._property_fits(contexts, options),
        ]
        return np.hstack([part.reshape(len(places), np.prod(part.shape[1:])) for part in parts])

    def _walk_sums(self, rows: Ints, starts: Ints, options: Ints) -> tuple[Float32s, Float32s]:
        plan = self.source.plan
        # The steps that the plan does not list share one more slot.
        first_slots = len(plan.first_steps) + 1
        last_slots = len(plan.last_steps) + 1
        sums = np.zeros((len(options), first_slots, last_slots, len(walk_features.MEASURES)), np.float32)
        direct = np.zeros((len(options), first_slots), np.float32)
        contexts = self.training_graph.choices.contexts[rows]
        walk_features.sum_walks(
            self.walk_graph, self.source.dates, self.far, rows, contexts, starts, options, sums, direct
        )
        return sums, direct

    def _property_fits(self, contexts: Ints, options: Ints) -> Iterator[Float32s]:
        edges = self.walk_graph.onward
        shape = (len(options), property_features.GROUPS)
        for numbers in self.source.numbers:
            fits = np.zeros((*shape, len(property_features.NUMBER_MEASURES)), np.float32)
            property_features.fit_numbers(edges, numbers, contexts, options, fits)
            yield fits
        for words in self.source.words:
            fits = np.zeros((*shape, len(property_features.WORD_MEASURES)), np.float32)
            property_features.fit_words(edges, *words.rows, contexts, options, fits)
            yield fits


def _step_name(step: StepKind | None) -> str:
    return "any other" if step is None else f"{step} {step.way}"


def _path_name(plan: FeaturePlan, first: StepKind | None, last: StepKind | None, length: int) -> str:
    """Such as Paper-WROTE-Author-*-Paper-WROTE-Author. Doubtful links count with the certain ones."""
    near, far = ((step.type, step.label) if step else ("*", "*") for step in (first, last))
    middle = [] if length == 2 else ["*" if length == 3 else "…", far[1]]
    return "-".join([plan.context, *near, *middle, far[0], plan.target])
