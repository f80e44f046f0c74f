"""Fits each rule's correction to verdicts or to a truth.

The nodes around the judged ones are clustered once without any answer. That shows how each judged pair looked
to the model when it was decided.
"""

from collections.abc import Mapping

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Ints, either
from reldc_neo4j.compute.threads import single_threaded_blas
from reldc_neo4j.duplicates.auto.barriers import parted
from reldc_neo4j.duplicates.auto.correction import Examples, correction_inputs, fit_correction
from reldc_neo4j.duplicates.auto.model import DuplicateModel
from reldc_neo4j.duplicates.auto.scoring import ScoredRound
from reldc_neo4j.duplicates.auto.solve import Solution, merge_in_rounds
from reldc_neo4j.duplicates.problem import Problem, RuleNodes
from reldc_neo4j.engine.sampling import pair_keys, sample_by_key
from reldc_neo4j.progress import SILENT, Progress

LEAST_VERDICTS = 5  # fewer teach next to nothing
_MOST_OF_A_ROUND = 2000  # examples
_NEAR_MISS = -4.0  # the log-odds above which an unmerged pair is still an example
_STEPS = 4  # from a judged node, along likely pairs


class _Lesson:
    """Watches the run on some places of one rule. `entities` holds each place's true entity, or -1."""

    def __init__(self, nodes: RuleNodes, entities: Ints | None, places: Ints) -> None:
        self._pairs = np.searchsorted(places, np.concatenate([nodes.must_link, nodes.cannot_link]))
        self._same = np.arange(len(self._pairs)) < len(nodes.must_link)
        self._sampling_keys = nodes.sampling_keys[places]
        self._entities = None if entities is None else entities[places]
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
        """Adds the judged pairs that the previous round joined or parted, as they looked in that round."""
        ends = np.ascontiguousarray(scored.state.pooled.labels[self._pairs])
        settled = np.equal(*ends.T) | parted(scored.state.barriers, ends)
        if (before := self._previous) is not None:
            self._add(before, before.state.pooled.labels[self._pairs[settled]], self._same[settled])
        self._pairs = self._pairs[~settled]
        self._same = self._same[~settled]

    def _note_true(self, scored: ScoredRound, pairs: Ints) -> None:
        """Adds those of the pairs whose true entities are known."""
        if self._entities is not None:
            entities = np.full(len(scored.state.sizes), -1)
            known = self._entities >= 0
            entities[scored.state.pooled.labels[known]] = self._entities[known]
            pairs = pairs[(entities[pairs] >= 0).all(axis=1)]
            self._add(scored, pairs, np.equal(*entities[pairs].T))

    def _add(self, scored: ScoredRound, pairs: Ints, same: Bools) -> None:
        """Adds pairs of clusters as examples. Many verdicts between the same two clusters count once."""
        rows = np.unique(np.column_stack([np.sort(pairs, axis=1), same])[np.not_equal(*pairs.T)], axis=0)
        cluster_keys = self._sampling_keys[scored.state.pooled.first_places()]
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


@single_threaded_blas()
def teach(
    problem: Problem, fitted: Solution, truth: Mapping[str, Ints] | None = None, progress: Progress = SILENT
) -> DuplicateModel:
    """`truth` holds, by rule, each place's entity or -1. A correction that the model has is the prior."""
    lessons = {}
    rules = {}
    for nodes in problem.rules:
        entities = (truth or {}).get(nodes.name)
        judged = np.concatenate([nodes.must_link, nodes.cannot_link])
        if entities is None and len(judged) < LEAST_VERDICTS:
            continue
        known = judged.ravel() if entities is None else np.append(judged, np.flatnonzero(entities >= 0))
        rule = fitted.rules[nodes.name]
        places = _places_around(known, rule.score(fitted.stand_ins))
        lessons[nodes.name] = _Lesson(nodes, entities, places)
        rules[nodes.name] = rule.among(places)
    if not lessons:
        return fitted.model

    def observe(scored: ScoredRound, merged: Ints) -> None:
        lessons[scored.state.data.name].note(scored, merged)

    corrections = dict(fitted.model.corrections)
    with progress.step("Learning from the answers"):
        merge_in_rounds(list(rules.values()), fitted.stand_ins.copy(), observe=observe)
        for name, lesson in lessons.items():
            if (final := rules[name].latest) and (examples := lesson.finish(final)):
                corrections[name] = fit_correction(examples, corrections.get(name))
    return fitted.model.model_copy(update={"corrections": corrections})


def _places_around(known: Ints, scored: ScoredRound) -> Ints:
    """The nodes that these may end up with, and the rivals of all those."""
    is_near = np.zeros(len(scored.state.sizes), np.bool_)
    is_near[known] = True
    for least in [0.0] * _STEPS + [_NEAR_MISS]:
        is_near[scored.pairs[(scored.log_odds > least) & either(is_near[scored.pairs])]] = True
    return np.flatnonzero(is_near)
