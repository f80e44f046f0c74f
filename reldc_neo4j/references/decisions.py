"""From weights to an answer and a status for each choice."""

from dataclasses import dataclass

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Floats, Ints, row_maxima, row_sums, take_rows
from reldc_neo4j.graph.choices import Choices

STATUSES = ("resolved", "uncertain", "unmatched")
RESOLVED, UNCERTAIN, UNMATCHED = range(3)
# Sums of equal paths in another order differ by less than this.
TIE = 1e-9


@dataclass(frozen=True, eq=False)
class IterationResult:
    """The weights after one iteration of a model."""

    # For each option:
    weights: Floats
    strengths: Floats  # NaN where none is computed
    supported: Bools  # whether any evidence speaks for it
    # For each choice:
    none_weights: Floats
    complete: Bools  # false where a budget cut the search short

    confident: float | Floats  # the weight from which an answer is sure
    change: float  # the largest change of a weight
    last: bool

    @classmethod
    def of_answers(cls, choices: Choices, answers: Ints, confident: float) -> "IterationResult":
        """Each choice means its answer for sure, or nobody if that is none of its options."""
        is_answer = choices.options == answers[choices.owners]
        return cls(
            weights=1.0 * is_answer,
            strengths=np.full(len(is_answer), np.nan),
            supported=is_answer,
            none_weights=1 - row_sums(choices.starts, is_answer),
            complete=np.ones(len(choices), np.bool_),
            confident=confident,
            change=0.0,
            last=True,
        )

    def take(self, starts: Ints, rows: Ints) -> "IterationResult":
        places = take_rows(starts, rows)[1]
        confident = np.broadcast_to(self.confident, len(starts) - 1)
        on_options = self.weights[places], self.strengths[places], self.supported[places]
        on_choices = self.none_weights[rows], self.complete[rows], confident[rows]
        return IterationResult(*on_options, *on_choices, self.change, self.last)


@dataclass(frozen=True, eq=False)
class Decisions:
    """The first three hold a value for each option, the others for each choice."""

    weights: Floats
    strengths: Floats
    chosen: Bools
    none_weights: Floats
    statuses: Ints
    exact: Bools

    def take(self, starts: Ints, rows: Ints) -> "Decisions":
        places = take_rows(starts, rows)[1]
        on_options = (self.weights[places], self.strengths[places], self.chosen[places])
        return Decisions(*on_options, self.none_weights[rows], self.statuses[rows], self.exact[rows])

    def counts(self) -> dict[str, int]:
        return dict(zip(STATUSES, np.bincount(self.statuses, minlength=len(STATUSES)).tolist(), strict=True))


def leading_options(choices: Choices, weights: Floats) -> Bools:
    """Marks the options that have, or tie for, the highest weight of their choice."""
    return weights >= row_maxima(choices.starts, weights)[choices.owners] - TIE


def decide(choices: Choices, iteration: IterationResult, tie_order: Floats) -> Decisions:
    """An answer is sure if its weight is high enough, evidence supports it, and nothing ties with it.

    Among tied options, the one highest in `tie_order` is marked as chosen.
    """
    owners = choices.owners
    count = len(choices)
    best = row_maxima(choices.starts, iteration.weights)
    leading = leading_options(choices, iteration.weights)
    nobody = iteration.none_weights > best + TIE
    places = np.flatnonzero(leading & ~nobody[owners])
    places = places[np.lexsort((-tie_order[places], owners[places]))]
    chosen = np.zeros(len(owners), np.bool_)
    chosen[places[np.diff(owners[places], prepend=-1) != 0]] = True

    alone = np.bincount(owners, leading, count) == 1
    backed = np.bincount(owners, chosen & iteration.supported, count) > 0
    statuses = np.full(count, UNCERTAIN)
    statuses[alone & backed & (best >= iteration.confident - TIE)] = RESOLVED
    statuses[nobody & (iteration.none_weights >= iteration.confident - TIE)] = UNMATCHED
    return Decisions(
        iteration.weights, iteration.strengths, chosen, iteration.none_weights, statuses, iteration.complete
    )
