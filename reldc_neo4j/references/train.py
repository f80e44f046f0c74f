"""Trains the model that the settings name, on hidden links and on answers that people gave."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from reldc_neo4j.compute.arrays import Ints
from reldc_neo4j.errors import ConfigError
from reldc_neo4j.progress import SILENT, Progress
from reldc_neo4j.references.auto.cases import within_budget
from reldc_neo4j.references.auto.feature_plan import make_plan
from reldc_neo4j.references.auto.features import FeatureSource
from reldc_neo4j.references.auto.learn import ROUNDS, HeldOut, learn
from reldc_neo4j.references.papers import learn_path_types
from reldc_neo4j.references.settings import ResolveSettings
from reldc_neo4j.references.task import ResolveTask
from reldc_neo4j.references.trained_model import TrainedModel
from reldc_neo4j.references.training.hiding import LinkHider
from reldc_neo4j.references.training.namesakes import has_namesakes
from reldc_neo4j.references.training.prepared import PreparedReferences
from reldc_neo4j.references.training.training_graph import UNKNOWN, TrainingGraph

# Fewer answers than this would cost a training graph of their own and teach next to nothing.
LEAST_ANSWERS = 10
# One answer from a person counts as this many hidden links.
_ANSWER_IMPORTANCE = 3.0


@dataclass(frozen=True, eq=False)
class Training:
    model: TrainedModel
    held_out: dict[int, list[HeldOut]]  # by kind, for auto


def train(
    task: ResolveTask, settings: ResolveSettings, truth: Ints | None = None, progress: Progress = SILENT
) -> Training:
    """`truth` holds a node, NOBODY or UNKNOWN for each reference."""
    require_learning(settings)
    kinds = range(len(task.references.targets))
    if settings.model == "auto":
        names = (str(kind.name) for kind in task.references.choices.reference_kinds)
        doubted = tuple(name for kind, name in enumerate(names) if has_namesakes(task.prepared, kind))
        prepared, rankers, held_out = task.doubting(doubted).prepared_lifted, [], {}
        for kind in kinds:
            if not ((prepared.all_references.choices.kinds == kind) & ~prepared.settled).any():
                continue
            source = FeatureSource(prepared, kind, make_plan(prepared, kind), settings.threads)
            if learned := learn(
                source,
                training_graphs(task, prepared, kind, truth),
                min(ROUNDS, settings.iterations),
                progress,
            ):
                rankers.append(learned[0])
                held_out[kind] = learned[1]
        return Training(TrainedModel(model="auto", rankers=rankers, doubted=doubted), held_out)
    with progress.step("Hiding links to learn from"):
        graphs = [
            training_graph
            for kind in kinds
            for training_graph in within_budget(training_graphs(task, task.prepared, kind, truth))
        ]
    path_types = learn_path_types(graphs, settings, task.graph_settings, progress)
    return Training(TrainedModel(model=path_types.model, path_types=path_types), {})


def require_learning(settings: ResolveSettings) -> None:
    if not settings.learns:
        raise ConfigError(f"The model {settings.model} learns nothing. Train auto, ptm, hm1 or hm2.")


def training_graphs(
    task: ResolveTask, prepared: PreparedReferences, kind: int, truth: Ints | None = None
) -> Iterator[TrainingGraph]:
    """People's answers first, then hidden links."""
    given = (
        task.references.verdicts
        if truth is None
        else np.where(truth == UNKNOWN, task.references.verdicts, truth)
    )
    answers = prepared.renumber(given[prepared.rows])
    answers[(prepared.all_references.choices.kinds != kind) | prepared.sure] = UNKNOWN
    if (answered := answers != UNKNOWN).sum() >= LEAST_ANSWERS:
        training_graph, links = prepared.all_references, prepared.links[kind]
        visible = np.ones(len(training_graph.graph.sources), np.bool_)
        visible[links.relationships[np.isin(links.references, np.flatnonzero(answered))]] = False
        posed = replace(
            training_graph,
            graph=training_graph.graph.keeping(visible),
            answers=answers,
            importance=training_graph.importance * _ANSWER_IMPORTANCE,
        )
        yield posed.take(np.flatnonzero(answered | ~prepared.settled))
    yield from LinkHider(prepared, kind).labelled_graphs()
