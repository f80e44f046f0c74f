"""Trains the model that the settings name, on hidden links and on answers that people gave."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from reldc_neo4j.compute.arrays import Ints
from reldc_neo4j.errors import ConfigError
from reldc_neo4j.progress import SILENT, Progress
from reldc_neo4j.references.auto.cases import ChosenCases, choose_cases, within_budget
from reldc_neo4j.references.auto.feature_plan import make_plan
from reldc_neo4j.references.auto.features import FeatureSource
from reldc_neo4j.references.auto.learn import ROUNDS, HeldOut, learn
from reldc_neo4j.references.auto.ranker import TOLERATED_MISMATCH
from reldc_neo4j.references.mixture.fitting import MixtureFitter
from reldc_neo4j.references.mixture.model import Mixture
from reldc_neo4j.references.papers import learn_path_types
from reldc_neo4j.references.patterns import learn_patterns
from reldc_neo4j.references.settings import ResolveSettings
from reldc_neo4j.references.settled import settle
from reldc_neo4j.references.task import ResolveTask
from reldc_neo4j.references.trained_model import TrainedModel
from reldc_neo4j.references.training.hiding import LinkHider
from reldc_neo4j.references.training.namesakes import has_namesakes
from reldc_neo4j.references.training.prepared import PreparedReferences
from reldc_neo4j.references.training.rewording import mismatch
from reldc_neo4j.references.training.training_graph import UNKNOWN, TrainingGraph, renumbered_answers

# Fewer answers than this would cost a training graph of their own and teach next to nothing.
LEAST_ANSWERS = 10
# One answer from a person counts as this many hidden links.
_ANSWER_IMPORTANCE = 3.0
# Where this share of the texts that equal one name mean something else, no such text is sure.
_MISLEADING = 0.03

# Is told the answers that no learning will change, with UNKNOWN for the other references.
OnSettled = Callable[[Ints], None]


@dataclass(frozen=True, eq=False)
class Training:
    model: TrainedModel
    held_out: dict[int, list[HeldOut]]  # by kind, for auto


def train(
    task: ResolveTask,
    settings: ResolveSettings,
    truth: Ints | None = None,
    progress: Progress = SILENT,
    on_settled: OnSettled | None = None,
) -> Training:
    """`truth` holds a node, NOBODY or UNKNOWN for each reference. Only `auto` calls `on_settled`."""
    require_learning(settings)
    kinds = range(len(task.references.targets))
    if settings.model == "auto":
        return _train_auto(task, settings, truth, progress, on_settled)
    with progress.step("Hiding links to learn from"):
        graphs = [
            training_graph
            for kind in kinds
            for training_graph in within_budget(training_graphs(task, task.prepared, kind, truth))
        ]
    path_types = learn_path_types(graphs, settings, task.graph_settings, progress)
    return Training(TrainedModel(model=path_types.model, path_types=path_types), {})


def _train_auto(
    task: ResolveTask,
    settings: ResolveSettings,
    truth: Ints | None,
    progress: Progress,
    on_settled: OnSettled | None,
) -> Training:
    kinds = task.references.choices.reference_kinds
    prepared = task.prepared_lifted
    with progress.step("Studying the references"):
        agreements = task.references.agreements[prepared.places]
        used = np.unique(prepared.all_references.choices.kinds).tolist()
        mixtures = {kind: MixtureFitter(prepared, kind, agreements).fit() for kind in used}
        mixtures = {kind: learn_patterns(task, kind, mixture) for kind, mixture in mixtures.items()}
    doubted = tuple(
        str(kinds[kind].name)
        for kind, mixture in mixtures.items()
        if mixture.misleading > _MISLEADING or has_namesakes(task.prepared, kind)
    )
    prepared = task.doubting(doubted).prepared_lifted
    rankers = []
    held_out = {}
    in_doubt = np.unique(prepared.all_references.choices.kinds[~prepared.settled]).tolist()
    with progress.step("Hiding links to learn from"):
        cases = {
            kind: chosen
            for kind in in_doubt
            if (chosen := choose_cases(training_graphs(task, prepared, kind, truth, mixtures[kind]), kind))
        }
        mismatches = {kind: _mismatch(prepared, kind, chosen) for kind, chosen in cases.items()}
    if on_settled and cases:
        # Beside a ranker that is off target, the mixture weighs even an equal name.
        off_target = [kind for kind, distance in mismatches.items() if distance > TOLERATED_MISMATCH]
        answers = settle(task.graph, task.references, doubted).answers
        on_settled(np.where(np.isin(task.references.choices.kinds, off_target), UNKNOWN, answers))
    for kind, chosen in cases.items():
        source = FeatureSource(prepared, kind, make_plan(prepared, kind), settings.threads)
        ranker, held_out[kind] = learn(source, chosen, min(ROUNDS, settings.iterations), progress)
        rankers.append(ranker.model_copy(update={"mismatch": mismatches[kind]}))
    model = TrainedModel(model="auto", rankers=rankers, doubted=doubted, mixtures=list(mixtures.values()))
    return Training(model, held_out)


def _mismatch(prepared: PreparedReferences, kind: int, cases: ChosenCases) -> float:
    """How unlike the references in doubt the hidden links are."""
    if (names := prepared.target_names[kind]) is None:
        return 0.0
    references = prepared.all_references
    real = references.take(np.flatnonzero((references.choices.kinds == kind) & ~prepared.settled))
    return round(mismatch(names, real, cases.graphs[-1].take(cases.rows[-1])), 4)


def require_learning(settings: ResolveSettings) -> None:
    if not settings.learns:
        raise ConfigError(f"The model {settings.model} learns nothing. Train auto, ptm, hm1 or hm2.")


def training_graphs(
    task: ResolveTask,
    prepared: PreparedReferences,
    kind: int,
    truth: Ints | None = None,
    mixture: Mixture | None = None,
) -> Iterator[TrainingGraph]:
    """People's answers first, then hidden links."""
    given = (
        task.references.verdicts
        if truth is None
        else np.where(truth == UNKNOWN, task.references.verdicts, truth)
    )
    answers = renumbered_answers(given[prepared.rows], prepared.numbers)
    answers[(prepared.all_references.choices.kinds != kind) | prepared.sure] = UNKNOWN
    if (answered := answers != UNKNOWN).sum() >= LEAST_ANSWERS:
        training_graph = prepared.all_references
        links = prepared.links[kind]
        visible = np.ones(len(training_graph.graph.sources), np.bool_)
        visible[links.relationships[np.isin(links.references, np.flatnonzero(answered))]] = False
        posed = replace(
            training_graph,
            graph=training_graph.graph.keeping(visible),
            answers=answers,
            importance=training_graph.importance * _ANSWER_IMPORTANCE,
        )
        yield posed.take(np.flatnonzero(answered | ~prepared.settled))
    yield from LinkHider(prepared, kind, mixture).labelled_graphs()
