"""Fits each rule's correction to verdicts or to a truth.

A first run knows no answer. It shows how each judged pair looked to the model when it was decided.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Ints
from reldc_neo4j.duplicates.auto.barriers import parted
from reldc_neo4j.duplicates.auto.comparing import BlockMap
from reldc_neo4j.duplicates.auto.correction import Examples, correction_inputs, fit_correction
from reldc_neo4j.duplicates.auto.model import DuplicateModel
from reldc_neo4j.duplicates.auto.scoring import ScoredRound
from reldc_neo4j.duplicates.auto.solve import solve
from reldc_neo4j.duplicates.problem import Problem, RuleNodes, no_pairs
from reldc_neo4j.engine.sampling import pair_keys, sample_by_key
from reldc_neo4j.progress import SILENT, Progress

LEAST_VERDICTS = 5  # fewer are not worth a second run
_MOST_OF_A_ROUND = 2000
_NEAR_MISS = -4.0  # log-odds


class _Lesson:
    """Watches one rule. `entities` holds each place's true entity, or -1."""

    def __init__(self, nodes: RuleNodes, entities: Ints | None) -> None:
        self._pairs = np.concatenate([nodes.must_link, nodes.cannot_link])
        self._same = np.arange(len(self._pairs)) < len(nodes.must_link)
        self._nodes = nodes
        self._entities = entities
        self._examples: list[Examples] = []
        self._previous: ScoredRound | None = None

    def note(self, scored: ScoredRound, merged: Ints) -> None:
        self._note_settled(scored)
        self._previous = scored
        self._note_true(scored, scored.pairs[merged])

    def finish(self, final: ScoredRound) -> list[Examples]:
        self._note_settled(final)
        self._add(final, final.state.pooled.labels[self._pairs], self._same)
        self._note_true(final, final.pairs[final.log_odds > _NEAR_MISS])
        return self._examples

    def _note_settled(self, scored: ScoredRound) -> None:
        """The judged pairs that the round before has joined, or has parted by a constraint."""
        ends = np.ascontiguousarray(scored.state.pooled.labels[self._pairs])
        settled = np.equal(*ends.T) | parted(scored.state.barriers, ends)
        if (before := self._previous) is not None:
            self._add(before, before.state.pooled.labels[self._pairs[settled]], self._same[settled])
        self._pairs, self._same = self._pairs[~settled], self._same[~settled]

    def _note_true(self, scored: ScoredRound, pairs: Ints) -> None:
        if self._entities is not None:
            entities, known = np.full(len(scored.state.sizes), -1), self._entities >= 0
            entities[scored.state.pooled.labels[known]] = self._entities[known]
            pairs = pairs[(entities[pairs] >= 0).all(axis=1)]
            self._add(scored, pairs, np.equal(*entities[pairs].T))

    def _add(self, scored: ScoredRound, pairs: Ints, same: Bools) -> None:
        """Many verdicts between two clusters are one example."""
        rows = np.unique(np.column_stack([np.sort(pairs, axis=1), same])[np.not_equal(*pairs.T)], axis=0)
        cluster_keys = self._nodes.sampling_keys[scored.state.pooled.first_places()]
        rows = rows[sample_by_key(pair_keys(cluster_keys, rows[:, :2]), _MOST_OF_A_ROUND)]
        if len(rows):
            evidence, log_odds = scored.weigh(np.ascontiguousarray(rows[:, :2]))
            self._examples.append(
                Examples(
                    list(correction_inputs(evidence, log_odds, scored.state.sizes[rows[:, :2]])),
                    log_odds,
                    rows[:, 2] > 0,
                )
            )


def teach(
    problem: Problem,
    model: DuplicateModel,
    truth: Mapping[str, Ints] | None = None,
    *,
    relationships: bool = True,
    progress: Progress = SILENT,
    map_blocks: BlockMap = map,
) -> DuplicateModel:
    """`truth` holds, by rule, each place's entity or -1. A correction that `model` has is the prior."""
    lessons = {
        nodes.name: _Lesson(nodes, entities)
        for nodes in problem.rules
        if (entities := (truth or {}).get(nodes.name)) is not None
        or len(nodes.must_link) + len(nodes.cannot_link) >= LEAST_VERDICTS
    }
    if not lessons:
        return model

    def observe(scored: ScoredRound, merged: Ints) -> None:
        if lesson := lessons.get(scored.state.data.name):
            lesson.note(scored, merged)

    rules = tuple(replace(nodes, must_link=no_pairs(), cannot_link=no_pairs()) for nodes in problem.rules)
    with progress.step("Learning from the answers"):
        solution = solve(
            replace(problem, rules=rules),
            model,
            relationships=relationships,
            map_blocks=map_blocks,
            observe=observe,
        )
        corrections = dict(model.corrections)
        for name, lesson in lessons.items():
            if (final := solution.rules[name].latest) and (examples := lesson.finish(final)):
                corrections[name] = fit_correction(examples, corrections.get(name))
    return solution.model.model_copy(update={"corrections": corrections})
