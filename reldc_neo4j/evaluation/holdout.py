"""Estimates accuracy with no truth file, on certain links that were hidden and posed as references."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from reldc_neo4j.compute.arrays import Floats, Ints, row_maxima, row_shares, row_sums, take_rows
from reldc_neo4j.evaluation.metrics import top_credit
from reldc_neo4j.progress import SILENT, Progress
from reldc_neo4j.references.auto.learn import HeldOut
from reldc_neo4j.references.auto.network import probabilities
from reldc_neo4j.references.auto.rounds import starting_weights
from reldc_neo4j.references.decisions import IterationResult
from reldc_neo4j.references.papers import weigh_by_paths
from reldc_neo4j.references.settings import ResolveSettings
from reldc_neo4j.references.task import ResolveTask
from reldc_neo4j.references.train import train, training_graphs
from reldc_neo4j.references.trained_model import TrainedModel
from reldc_neo4j.references.training.training_graph import NOBODY, UNKNOWN, TrainingGraph
from reldc_neo4j.references.weigh import weigh

# Enough for an error of about half a point.
_ENOUGH = 6000
_WM_ITERATIONS = 3


@dataclass(frozen=True)
class MethodEstimate:
    method: str
    accuracy: float  # "nobody" included
    contested_accuracy: float | None  # where the target is one of several options


@dataclass(frozen=True)
class KindEstimate:
    """`methods` are scored on hidden links, without those whose text would fit one name exactly, or none."""

    reference: str
    cases: int
    methods: list[MethodEstimate]
    references: int = 0
    accuracy: float | None = None  # of `auto` over all references: the mean weight of its answers
    caution: str | None = None  # why that may be far off


def estimate(task: ResolveTask, settings: ResolveSettings, progress: Progress = SILENT) -> list[KindEstimate]:
    """`auto` is scored by networks that did not train on the case."""
    training = train(task, replace(settings, model="auto"), progress=progress)
    estimates = []
    choices = task.references.choices
    *_, final = weigh(task, settings, training.model, progress)
    confidence = answer_weights(choices.starts, final)
    for kind, reference in enumerate(choices.reference_kinds):
        if (is_of_kind := choices.kinds == kind).any():
            count, methods = _on_hidden_links(task, settings, kind, training.held_out.get(kind), progress)
            caution = caution_for(training.model, reference.name)
            name = reference.name or "choices"
            accuracy = float(confidence[is_of_kind].mean())
            estimates.append(KindEstimate(name, count, methods, int(is_of_kind.sum()), accuracy, caution))
    return estimates


def answer_weights(starts: Ints, iteration: IterationResult) -> Floats:
    """For each reference, the chance that its answer is right, as the model sees it."""
    return np.maximum(row_maxima(starts, iteration.weights), iteration.none_weights)


def caution_for(model: TrainedModel, reference: str | None) -> str | None:
    ranker = next((candidate for candidate in model.rankers if candidate.reference == reference), None)
    if ranker is None:
        return "Too few links could be hidden to test the model."
    return "The real texts are worded otherwise than the hidden links." if ranker.is_off_target else None


def _on_hidden_links(
    task: ResolveTask,
    settings: ResolveSettings,
    kind: int,
    held_out: list[HeldOut] | None,
    progress: Progress,
) -> tuple[int, list[MethodEstimate]]:
    posed = held_out or [
        HeldOut(hidden, np.flatnonzero((hidden.answers != UNKNOWN) & (hidden.choices.sizes > 0)), np.zeros(0))
        for hidden in training_graphs(task, task.prepared_lifted, kind)
    ]
    marks: dict[str, list[Floats]] = {}
    count = 0
    for part in posed:
        if count >= _ENOUGH or not len(part.rows):
            continue
        cases = part.training_graph.take(part.rows)
        count = count + len(part.rows)
        with progress.step("Running the baselines"):
            for method, weights in _methods(task, settings, part, learned=held_out is not None):
                marks.setdefault(method, []).append(_marks(cases, weights))
    return count, [_summary(*item) for item in marks.items()]


def _methods(
    task: ResolveTask, settings: ResolveSettings, part: HeldOut, learned: bool
) -> Iterator[tuple[str, Floats]]:
    training_graph = part.training_graph
    starts, places = take_rows(training_graph.choices.starts, part.rows)
    yield "guess", row_shares(starts, np.zeros(len(places)))
    yield "most relationships", starting_weights(training_graph)[places]
    by_wm = replace(settings, model="wm", iterations=min(settings.iterations, _WM_ITERATIONS))
    *_, iteration = weigh_by_paths(training_graph.graph, training_graph.choices, by_wm, task.graph_settings)
    yield "wm", iteration.weights[places]
    if learned:
        yield "auto", probabilities(starts, part.scores, part.none_possible)[0]


def _marks(cases: TrainingGraph, weights: Floats) -> Floats:
    """Four rows: importance, credit for the answer, being contested, and credit among the options."""
    starts: Ints = cases.choices.starts
    credit = top_credit(starts, weights, cases.right)
    says_nobody = 1 - row_sums(starts, weights) > row_maxima(starts, weights)
    contested = (row_sums(starts, 1.0 * cases.right) > 0) & (cases.choices.sizes > 1)
    return np.array(
        [cases.importance, np.where(says_nobody, cases.answers == NOBODY, credit), contested, credit]
    )


def _summary(method: str, marks: Sequence[Floats]) -> MethodEstimate:
    importance, right, contested, credit = np.hstack(marks)
    among = float(np.average(credit, weights=contested)) if contested.any() else None
    return MethodEstimate(method, float(np.average(right, weights=importance)), among)
