"""A run's merges, each with what every piece of evidence added to it."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from reldc_neo4j.compute.arrays import Float32s, Floats, Ints
from reldc_neo4j.duplicates.auto.rounds import RuleClustering
from reldc_neo4j.duplicates.auto.scoring import ScoredRound, in_batches


class MergeLog(NamedTuple):
    """In the order of merging."""

    places: Ints  # the first of each side
    log_odds: Floats
    rounds: Ints
    names: list[str]  # of the pieces
    added: Float32s  # [merge, piece]

    def joining(self, start: Ints, members: Ints, a: int, b: int) -> tuple[int, Ints, Ints]:
        """The merge that joined two `members` of a cluster, with the places of its sides; that of `a` first.

        In a round, a host takes in several clusters. The later of the two nodes' merges joined them.
        """
        rows = np.flatnonzero(np.isin(self.places[:, 0], members))
        labels, (a, b) = start[members], np.searchsorted(members, [a, b])
        for own in np.split(rows, np.flatnonzero(np.diff(self.rounds[rows])) + 1):
            before, ends = labels.copy(), np.searchsorted(members, self.places[own])
            for one, other in ends.tolist():
                labels[labels == labels[other]] = labels[one]
            if labels[a] == labels[b]:
                break
        row = max(np.flatnonzero((before[ends] == before[place]).any(axis=1))[0] for place in (a, b))
        one, other = before[ends[row]]
        if before[a] == other or before[b] == one:
            one, other = other, one
        return int(own[row]), members[before == one], members[before == other]


class MergeNotes:
    """An observer of the rounds."""

    def __init__(self) -> None:
        self._names = defaultdict[str, list[str]](list)
        self._added = defaultdict[str, list[Float32s]](list)

    def __call__(self, scored: ScoredRound, merged: Ints) -> None:
        rule, parts = scored.state.data.name, {}

        def note(rows: Ints) -> None:
            self._names[rule], added = scored.pieces(scored.pairs[merged[rows]])
            parts[rows[0]] = added.astype(np.float32)

        in_batches(note, np.arange(len(merged)))
        self._added[rule] += [parts[first] for first in sorted(parts)]

    def log_of(self, rule: RuleClustering) -> MergeLog:
        names, added = self._names[rule.data.name], self._added[rule.data.name]
        places, log_odds = map(np.concatenate, zip(*rule.merges, strict=True))
        rounds = np.repeat(np.arange(len(rule.merges)), [len(part.places) for part in rule.merges])
        return MergeLog(
            places, log_odds, rounds, names, np.vstack([np.zeros((0, len(names)), np.float32), *added])
        )
