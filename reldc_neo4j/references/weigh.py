"""Runs the model that the settings name. People's verdicts bind every model."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from reldc_neo4j.compute.arrays import Bools
from reldc_neo4j.matching.person import FITS
from reldc_neo4j.progress import SILENT, Progress
from reldc_neo4j.references.auto.rounds import MakeScorer
from reldc_neo4j.references.auto.weighing import AutoWeigher, uncovered
from reldc_neo4j.references.decisions import IterationResult
from reldc_neo4j.references.papers import PathTypeModel, weigh_by_paths
from reldc_neo4j.references.papers.strengths import GraphStrengths, MakeStrengths
from reldc_neo4j.references.settings import ResolveSettings
from reldc_neo4j.references.task import ResolveTask
from reldc_neo4j.references.trained_model import TrainedModel
from reldc_neo4j.references.training.training_graph import UNKNOWN


@dataclass(frozen=True)
class Engine:
    """Where the heavy part of each model runs."""

    strengths: MakeStrengths = GraphStrengths
    scorer: MakeScorer | None = None


IN_PROCESS = Engine()


def weigh(
    task: ResolveTask,
    settings: ResolveSettings,
    model: TrainedModel | None = None,
    progress: Progress = SILENT,
    engine: Engine = IN_PROCESS,
    keep: Callable[[AutoWeigher], None] | None = None,
) -> Iterator[IterationResult]:
    """A weighing after each iteration. `model` is needed for those that learn.

    Under `auto`, `keep` gets the weigher, which can explain the last one.
    """
    if model is None or model.path_types is not None:
        yield from _by_paths(task, settings, model.path_types if model else None, progress, engine)
        return
    by_wm = replace(settings, model="wm")
    if not model.has_learned:
        yield from _by_paths(task, by_wm, None, progress, engine)
        return
    task = task.doubting(model.doubted)
    weigher = AutoWeigher(task, settings, model)
    fallback = None
    if keep:
        keep(weigher)
    left_out = uncovered(task, model)
    if left_out.any():
        *_, fallback = _by_paths(task, by_wm, None, progress, engine)
    for iteration in weigher.iterations(progress, engine.scorer):
        yield iteration if fallback is None else _mixed(task, left_out, fallback, iteration)


def fitted_settings(settings: ResolveSettings, model: TrainedModel | None) -> ResolveSettings:
    """A given model names its own kind, and the path length that it was trained for."""
    if model is None:
        return settings
    length = model.path_types.max_length if model.path_types else settings.max_length
    return replace(settings, model=model.model, max_length=length)


def left_to_wm(task: ResolveTask, model: TrainedModel | None) -> list[str]:
    """In words, the kinds of reference that are in doubt and that `auto` has learned nothing for."""
    if model is None or model.model != "auto":
        return []
    choices = task.references.choices
    kinds = np.unique(choices.kinds[uncovered(task.doubting(model.doubted), model)]).tolist()
    names = (choices.reference_kinds[kind].name for kind in kinds)
    return list(
        dict.fromkeys(f"the {name!r} references" if name else "the ready-made choices" for name in names)
    )


def _by_paths(
    task: ResolveTask,
    settings: ResolveSettings,
    learned: PathTypeModel | None,
    progress: Progress,
    engine: Engine,
) -> Iterator[IterationResult]:
    """Weighs by one of the papers' models. A reference with a verdict keeps only the option that it names."""
    references = task.references
    choices = task.references.choices
    verdicts = references.verdicts[choices.owners]
    kept = (verdicts == UNKNOWN) | (choices.options == verdicts)
    alone = (
        (choices.sizes[choices.owners] == 1)
        & ~(references.similarities < FITS)
        & (references.agreements >= 0)
    )
    for iteration in weigh_by_paths(
        task.graph, choices.keeping(kept), settings, task.graph_settings, learned, progress, engine.strengths
    ):
        weights = np.zeros(len(kept))
        strengths = np.full(len(kept), np.nan)
        supported = alone | (choices.options == verdicts)
        weights[kept] = iteration.weights
        strengths[kept] = iteration.strengths
        supported[kept] |= iteration.supported & (references.agreements >= 0)[kept]
        yield replace(iteration, weights=weights, strengths=strengths, supported=supported)


def _mixed(
    task: ResolveTask, rows: Bools, these: IterationResult, others: IterationResult
) -> IterationResult:
    """Takes the choices `rows` from `these`, and the rest from `others`."""
    places = rows[task.references.choices.owners]
    return replace(
        others,
        weights=np.where(places, these.weights, others.weights),
        strengths=np.where(places, these.strengths, others.strengths),
        supported=np.where(places, these.supported, others.supported),
        none_weights=np.where(rows, these.none_weights, others.none_weights),
        complete=np.where(rows, these.complete, others.complete),
        confident=np.where(rows, these.confident, others.confident),
    )
