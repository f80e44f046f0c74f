"""One row of numbers for each option."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from reldc_neo4j.arrays import Floats, Ints, take_rows
from reldc_neo4j.compiled import in_threads
from reldc_neo4j.lookup.auto import fit, walks
from reldc_neo4j.lookup.auto.plan import Plan, Step
from reldc_neo4j.lookup.auto.standing import COMPANY, Column, Names, changing_columns, fixed_columns
from reldc_neo4j.lookup.auto.web import Float32s, Web, weave
from reldc_neo4j.lookup.training.scene import Scene
from reldc_neo4j.lookup.training.stage import Stage

R = TypeVar("R")
_OPTIONS_PER_BATCH = 4000
_GROUP_NAMES = ("certain", "doubtful", "other")


@dataclass(frozen=True)
class Feature:
    evidence: str  # what people read; several features share it
    detail: str

    def __str__(self) -> str:
        return f"{self.evidence}: {self.detail}"


class Surveyor:
    """Holds what every scene of one kind of reference shares."""

    def __init__(self, stage: Stage, kind: int, plan: Plan, threads: int | None) -> None:
        self.stage, self.kind, self.plan, self.threads = stage, kind, plan, threads
        graph, facts, targets, choices = (
            stage.graph,
            stage.facts,
            stage.targets[kind],
            stage.everything.choices,
        )
        self.names = Names(graph, targets) if targets else None
        missing = np.full(graph.node_count, np.nan)
        self.numbers = [facts.numbers.get(scale.name, missing) / scale.gap for scale in plan.numbers]
        self.dates = self.numbers[0] if self.numbers else missing
        is_context = np.isin(graph.node_labels, graph.node_labels[choices.contexts[choices.kinds == kind]])
        # Words never come by the reference's own type, whose links are hidden in training.
        others = graph.keeping(~graph.has_type(plan.first_steps[0].type))
        self.words = [fit.word_vectors(others, facts.texts.get(name, {}), is_context) for name in plan.texts]

    def __getstate__(self) -> dict[str, object]:
        """A copy for a worker only measures. The stage can hold a connection, which must not travel."""
        return {name: value for name, value in vars(self).items() if name not in ("stage", "names")}


class Survey:
    """The features of one scene, under weights that change from round to round."""

    def __init__(self, surveyor: Surveyor, scene: Scene) -> None:
        self.scene, self._surveyor = scene, surveyor
        fixed = fixed_columns(scene, surveyor.stage, surveyor.kind, surveyor.plan, surveyor.names)
        self._fixed: list[Column] = [
            (evidence, detail, values.astype(np.float32)) for evidence, detail, values in fixed
        ]

    def measure(self, weights: Floats, far: bool) -> "Measurer":
        columns = [*self._fixed, *changing_columns(self.scene, weights)]
        web = weave(self.scene.graph, self.scene.choices, weights, self._surveyor.plan)
        return Measurer(self._surveyor, self.scene, web, columns, far)


@dataclass(frozen=True, eq=False)
class Measurer:
    surveyor: Surveyor
    scene: Scene
    web: Web
    columns: list[Column]
    far: bool

    def features(self) -> list[Feature]:
        plan = self.surveyor.plan
        firsts, lasts = [*plan.first_steps, None], [*plan.last_steps, None]
        named = [Feature(evidence, detail) for evidence, detail, _ in self.columns]
        for first in firsts:
            for last in lasts:
                named += (
                    Feature(
                        _path_name(plan, first, last, length),
                        f"{_step_name(first)}, {_step_name(last)}, {length}, {how}",
                    )
                    for length, how in walks.MEASURES
                )
        for place, first in enumerate(firsts):
            # The first two steps lead to what the other references here mean.
            evidence = COMPANY if place < 2 else f"{plan.context}-{first or '*'}-{plan.target}"
            named.append(Feature(evidence, _step_name(first)))
        for names, measures in (
            ([scale.name for scale in plan.numbers], fit.NUMBER_MEASURES),
            (plan.texts, fit.WORD_MEASURES),
        ):
            for name in names:
                named += (
                    Feature(f"fit of {name}", f"{group}, {how}") for group in _GROUP_NAMES for how in measures
                )
        return named

    def each(self, rows: Ints, use: Callable[[Float32s], R]) -> Iterator[R]:
        """Calls `use` on the table of each batch of the given choices, on all cores."""
        cuts = np.flatnonzero(np.diff(np.cumsum(self.scene.choices.sizes[rows]) // _OPTIONS_PER_BATCH)) + 1
        return in_threads(lambda batch: use(self.table(batch)), np.split(rows, cuts), self.surveyor.threads)

    def table(self, rows: Ints) -> Float32s:
        surveyor, choices, plan = self.surveyor, self.scene.choices, self.surveyor.plan
        starts, places = take_rows(choices.starts, rows)
        options, contexts, count = (
            choices.options[places],
            choices.contexts[choices.owners[places]],
            len(places),
        )
        sums = np.zeros(
            (count, len(plan.first_steps) + 1, len(plan.last_steps) + 1, len(walks.MEASURES)), np.float32
        )
        direct = np.zeros(sums.shape[:2], np.float32)
        walks.sum_walks(
            self.web, surveyor.dates, self.far, rows, choices.contexts[rows], starts, options, sums, direct
        )
        parts = [np.array([values[places] for _, _, values in self.columns], np.float32).T, sums, direct]
        for numbers in surveyor.numbers:
            parts.append(np.zeros((count, fit.GROUPS, len(fit.NUMBER_MEASURES)), np.float32))
            fit.fit_numbers(self.web.onward, numbers, contexts, options, parts[-1])
        for words in surveyor.words:
            parts.append(np.zeros((count, fit.GROUPS, len(fit.WORD_MEASURES)), np.float32))
            indexes = (words.indptr.astype(np.int32, copy=False), words.indices.astype(np.int32, copy=False))
            fit.fit_words(self.web.onward, *indexes, words.data, contexts, options, parts[-1])
        return np.hstack([part.reshape(count, np.prod(part.shape[1:])) for part in parts])


def _step_name(step: Step | None) -> str:
    return "any other" if step is None else f"{step} {step.way}"


def _path_name(plan: Plan, first: Step | None, last: Step | None, length: int) -> str:
    """Such as Paper-WROTE-Author-*-Paper-WROTE-Author. Doubtful links count with the certain ones."""
    near, far = ((step.type, step.label) if step else ("*", "*") for step in (first, last))
    middle = [] if length == 2 else ["*" if length == 3 else "…", far[1]]
    return "-".join([plan.context, *near, *middle, far[0], plan.target])
