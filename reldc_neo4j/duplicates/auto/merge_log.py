"""A run's merges, each with what every piece of evidence added to it."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from reldc_neo4j.compute.arrays import Float32s, Floats, Ints
from reldc_neo4j.duplicates.auto.rounds import Merges, RuleClustering
from reldc_neo4j.duplicates.auto.scoring import ScoredRound, in_batches


class MergeLog(NamedTuple):
    """In the order of merging."""

    places: Ints  # the first of each side
    log_odds: Floats
    rounds: Ints
    names: list[str]  # of the pieces
    added: Float32s  # [merge, piece]

    def joining(self, start: Ints, members: Ints, a: int, b: int) -> tuple[int, Ints, Ints]:
        """The row of the merge that joined places `a` and `b`, and the places of its sides, `a`'s first.

        `members` are the places of their final cluster. The merges are replayed round by round. In one round
        a host may take in several clusters, and then the later of the two nodes' merges joined them.
        """
        rows = np.flatnonzero(np.isin(self.places[:, 0], members))
        labels = start[members]
        a, b = np.searchsorted(members, [a, b])
        for round_rows in np.split(rows, np.flatnonzero(np.diff(self.rounds[rows])) + 1):
            before = labels.copy()
            ends = np.searchsorted(members, self.places[round_rows])
            for left, right in ends.tolist():
                labels[labels == labels[right]] = labels[left]
            if labels[a] == labels[b]:
                break
        row = max(np.flatnonzero((before[ends] == before[place]).any(axis=1))[0] for place in (a, b))
        side_a, side_b = before[ends[row]]
        if before[a] == side_b or before[b] == side_a:
            side_a, side_b = side_b, side_a
        return int(round_rows[row]), members[before == side_a], members[before == side_b]


class MergeNotes:
    """Observes the rounds, and notes what each piece of evidence added to each merge."""

    def __init__(self) -> None:
        self._names = defaultdict[str, list[str]](list)
        self._added = defaultdict[str, list[Float32s]](list)

    def __call__(self, scored: ScoredRound, merged: Ints) -> None:
        rule = scored.state.data.name
        parts = {}

        def note(rows: Ints) -> None:
            self._names[rule], added = scored.pieces(scored.pairs[merged[rows]])
            parts[rows[0]] = added.astype(np.float32)

        in_batches(note, np.arange(len(merged)))
        self._added[rule] += [parts[first] for first in sorted(parts)]

    def log_of(self, rule: RuleClustering) -> MergeLog:
        names = self._names[rule.data.name]
        added = self._added[rule.data.name]
        places, log_odds = Merges.joined(rule.merges)
        rounds = np.repeat(np.arange(len(rule.merges)), [len(part.places) for part in rule.merges])
        return MergeLog(
            places, log_odds, rounds, names, np.vstack([np.zeros((0, len(names)), np.float32), *added])
        )
