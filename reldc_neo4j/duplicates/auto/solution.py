"""One rule's merges, and the scores and doubts that follow from them."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from reldc_neo4j.compute.arrays import Floats, Ints
from reldc_neo4j.duplicates.auto.blocks import run_starts
from reldc_neo4j.duplicates.auto.candidates import Candidates
from reldc_neo4j.duplicates.auto.evidence import weigh_pairs
from reldc_neo4j.duplicates.auto.facts import Facts
from reldc_neo4j.duplicates.auto.merge import merge_pairs
from reldc_neo4j.duplicates.auto.model import Model
from reldc_neo4j.duplicates.result import RuleClusters

# Sure merges come first, so that the doubtful ones are judged between grown clusters.
_FLOORS = (3.0, 1.0, *[0.0] * 12)
_DOUBTFUL = 0.2
_MOST_DOUBTS = 3

Weighed = tuple[Ints, Floats]
"""Pairs of roots, and their log-odds."""


@dataclass(frozen=True, eq=False)
class Solution:
    facts: Facts
    model: Model
    start: Ints
    """The roots as the verdicts leave them."""
    labels: Ints
    merges: Weighed
    """In order: the root that stayed, and the root of the smaller cluster that joined it."""
    likely: Weighed
    """The pairs that were more likely than not before any merge."""
    doubtful: Weighed

    def partition(self) -> RuleClusters:
        return RuleClusters(self.labels, self._scores(), self.doubtful[0], expit(self.doubtful[1]))

    def _scores(self) -> Floats:
        """A member is as sure as the weakest merge that brought it to the core of its cluster."""
        merges, chances = self.merges[0], expit(self.merges[1])
        scores = [1.0] * len(self.labels)
        for (root, other), chance in zip(merges[::-1].tolist(), chances[::-1].tolist(), strict=True):
            scores[other] = min(scores[root], chance)
        core = np.zeros(len(self.labels))
        np.maximum.at(core, merges[:, 0], chances)
        is_core = (self.labels == np.arange(len(core))) & (core > 0)
        return (np.where(is_core, core, scores) * self._unrivalled())[self.start]

    def _unrivalled(self) -> Floats:
        """A node that fitted another cluster just as well is only half sure of its own."""
        pairs, odds = self.likely
        inside, outside = np.zeros(len(self.labels)), np.full(len(self.labels), -np.inf)
        together = self.labels[pairs[:, 0]] == self.labels[pairs[:, 1]]
        for end in pairs.T:
            np.maximum.at(inside, end[together], odds[together])
            np.maximum.at(outside, end[~together], odds[~together])
        is_free = np.bincount(self.start, minlength=len(inside)) == 1
        return np.where(is_free, np.maximum(expit(inside - outside), 0.5), 1.0)


def merge_all(facts: Facts, model: Model, start: Ints) -> Solution:
    labels, candidates = start.copy(), Candidates(facts)
    merges: list[Weighed] = []
    likely: list[Weighed] = []
    for floor in (*_FLOORS, np.inf):
        profiles, pairs = facts.profiles(labels), candidates.pairs(labels)
        odds = weigh_pairs(model, profiles, pairs, 0)[0]
        likely = likely or [(pairs[odds > 0], odds[odds > 0])]
        if floor == np.inf or not (odds > 0).any():
            break
        merges.append(merge_pairs(model, profiles, labels, pairs[odds > floor], odds[odds > floor], floor))
    merged = (
        np.concatenate([pairs[:0], *(m[0] for m in merges)]),
        np.concatenate([odds[:0], *(m[1] for m in merges)]),
    )
    return Solution(facts, model, start, labels, merged, likely[0], _closest_calls(pairs, odds))


def _closest_calls(pairs: Ints, odds: Floats) -> Weighed:
    """The doubtful pairs that are among the likeliest few of one of their two clusters."""
    doubtful = np.flatnonzero(expit(odds) >= _DOUBTFUL)
    ends, rows = pairs[doubtful].ravel(), np.repeat(doubtful, 2)
    order = np.lexsort((-odds[rows], ends))
    kept = np.unique(rows[order][np.arange(len(order)) - run_starts(ends[order]) < _MOST_DOUBTS])
    return pairs[kept], odds[kept]
