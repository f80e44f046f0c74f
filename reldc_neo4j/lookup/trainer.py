"""Trains the model that the settings name, on hidden links and on answers that people gave."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from reldc_neo4j.arrays import Ints
from reldc_neo4j.config import GraphSettings
from reldc_neo4j.errors import ConfigError
from reldc_neo4j.graph import Graph
from reldc_neo4j.lookup.auto.cases import enough_of
from reldc_neo4j.lookup.auto.features import Surveyor
from reldc_neo4j.lookup.auto.learn import ROUNDS, HeldOut, learn
from reldc_neo4j.lookup.auto.plan import make_plan
from reldc_neo4j.lookup.papers import learn_path_types
from reldc_neo4j.lookup.references import References
from reldc_neo4j.lookup.saved import TrainedModel
from reldc_neo4j.lookup.settings import ResolveSettings
from reldc_neo4j.lookup.training.exercise import UNKNOWN
from reldc_neo4j.lookup.training.facts import Facts
from reldc_neo4j.lookup.training.hiding import Hider
from reldc_neo4j.lookup.training.mentions import lift_mentions
from reldc_neo4j.lookup.training.namesakes import has_namesakes
from reldc_neo4j.lookup.training.scene import Scene
from reldc_neo4j.lookup.training.stage import Stage, set_stage
from reldc_neo4j.progress import SILENT, Progress

# Fewer answers than this would cost a scene of their own and teach next to nothing.
LEAST_ANSWERS = 10
# One answer from a person counts as this many hidden links.
_ANSWER_IMPORTANCE = 3.0


@dataclass(frozen=True, eq=False)
class Task:
    """Everything that weighing works on."""

    graph: Graph
    references: References
    facts: Facts
    graph_settings: GraphSettings
    doubted: tuple[str, ...] = ()  # the rules under which an equal name is not sure

    def doubting(self, rules: tuple[str, ...]) -> "Task":
        """Kept, because its stage takes a while to set."""
        return (
            self if rules == self.doubted else self._variants.setdefault(rules, replace(self, doubted=rules))
        )

    @cached_property
    def _variants(self) -> dict[tuple[str, ...], "Task"]:
        return {}

    @cached_property
    def stage(self) -> Stage:
        return set_stage(self.graph, self.references, self.facts, self.doubted)

    @cached_property
    def lifted_stage(self) -> Stage:
        stage = self.stage
        for kind in range(len(stage.links)):
            stage = lift_mentions(stage, kind)
        return stage


@dataclass(frozen=True, eq=False)
class Training:
    model: TrainedModel
    held_out: dict[int, list[HeldOut]]  # by kind, for auto


def train(
    task: Task, settings: ResolveSettings, truth: Ints | None = None, progress: Progress = SILENT
) -> Training:
    """`truth` holds a node, NOBODY or UNKNOWN for each reference."""
    require_learning(settings)
    kinds = range(len(task.references.targets))
    if settings.model == "auto":
        names = (str(kind.name) for kind in task.references.choices.reference_kinds)
        doubted = tuple(name for kind, name in enumerate(names) if has_namesakes(task.stage, kind))
        stage, rankers, held_out = task.doubting(doubted).lifted_stage, [], {}
        for kind in kinds:
            if not ((stage.everything.choices.kinds == kind) & ~stage.settled).any():
                continue
            surveyor = Surveyor(stage, kind, make_plan(stage, kind), settings.threads)
            if learned := learn(
                surveyor,
                scenes_to_learn_from(task, stage, kind, truth),
                min(ROUNDS, settings.iterations),
                progress,
            ):
                rankers.append(learned[0])
                held_out[kind] = learned[1]
        return Training(TrainedModel(model="auto", rankers=rankers, doubted=doubted), held_out)
    with progress.step("Hiding links to learn from"):
        scenes = [
            scene
            for kind in kinds
            for scene in enough_of(scenes_to_learn_from(task, task.stage, kind, truth))
        ]
    path_types = learn_path_types(scenes, settings, task.graph_settings, progress)
    return Training(TrainedModel(model=path_types.model, path_types=path_types), {})


def require_learning(settings: ResolveSettings) -> None:
    if not settings.learns:
        raise ConfigError(f"The model {settings.model} learns nothing. Train auto, ptm, hm1 or hm2.")


def scenes_to_learn_from(task: Task, stage: Stage, kind: int, truth: Ints | None = None) -> Iterator[Scene]:
    """People's answers first, then hidden links."""
    given = (
        task.references.verdicts
        if truth is None
        else np.where(truth == UNKNOWN, task.references.verdicts, truth)
    )
    answers = stage.renumber(given[stage.rows])
    answers[(stage.everything.choices.kinds != kind) | stage.sure] = UNKNOWN
    if (answered := answers != UNKNOWN).sum() >= LEAST_ANSWERS:
        scene, links = stage.everything, stage.links[kind]
        visible = np.ones(len(scene.graph.sources), np.bool_)
        visible[links.relationships[np.isin(links.references, np.flatnonzero(answered))]] = False
        posed = replace(
            scene,
            graph=scene.graph.keeping(visible),
            answers=answers,
            importance=scene.importance * _ANSWER_IMPORTANCE,
        )
        yield posed.take(np.flatnonzero(answered | ~stage.settled))
    yield from Hider(stage, kind).exercises()
