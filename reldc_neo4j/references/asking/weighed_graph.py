"""A whole graph after its weighing, with what the features of a new reference need of it."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from reldc_neo4j.compute.arrays import Floats
from reldc_neo4j.progress import Progress
from reldc_neo4j.references.asking.walks import OpenWalks
from reldc_neo4j.references.auto.features import FeatureSource, GraphFeatures, RoundFeatures
from reldc_neo4j.references.auto.weighing import AutoWeigher
from reldc_neo4j.references.mixture.weighing import LiftsOf
from reldc_neo4j.references.settings import ResolveSettings
from reldc_neo4j.references.tallies import RecordedTallies
from reldc_neo4j.references.task import ResolveTask
from reldc_neo4j.references.trained_model import TrainedModel
from reldc_neo4j.references.training.training_graph import TrainingGraph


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
        self.task, self.settings, self.model = task.doubting(model.doubted), settings, model
        self.records: dict[str, Any] = {}
        self.walks: dict[int, OpenWalks] = {}  # by kind, as `lifts`
        prepared = self.task.prepared_lifted
        references = replace(prepared.all_references, tallies=RecordedTallies(self.records))
        self.prepared = replace(prepared, all_references=references)
        super().__init__(self.task, settings, model, self.prepared)
        for _ in self.iterations(progress):
            pass
        self.lifts: dict[int, LiftsOf] = {
            kind: own.final(self._mixtures[kind]).lifts for kind, own in self._by_mixture.items()
        }

    def knows(self, kind: int) -> bool:
        return kind in self.walks or kind in self.lifts

    @cached_property
    def lifted_kinds(self) -> set[int]:
        """Those whose references count as made by the nodes that hold their mentions."""
        before, after = (one.all_references.choices for one in (self.task.prepared, self.prepared))
        return set(np.unique(after.kinds[before.contexts != after.contexts]).tolist())

    def graph_features(self, kind: int) -> GraphFeatures:
        source = FeatureSource(self._prepared, kind, self.rankers[kind].plan, self._settings.threads)
        features = _KeptFeatures(source, self._training_graph)
        self.walks[kind] = features.walks
        return features
