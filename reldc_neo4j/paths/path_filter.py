"""Restricts the search to the allowed path types, with a finite automaton for each end of the search.

A state is a number of steps and the set of patterns that those steps still fit, as the bits of an integer.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reldc_neo4j.compute.arrays import Bools, Int32s, Ints
from reldc_neo4j.paths.step_types import FIRST_CODE, StepTypes

DEAD = -1
_State = tuple[int, int]


class Pattern(NamedTuple):
    steps: Sequence[Sequence[int]]  # the codes that fit each step
    reference: int | None = None  # the only kind of reference that it holds for


class PathFilter(NamedTuple):
    """A half-path from an option starts in state 0."""

    codes: Int32s  # of each arc; empty if every path passes
    moves: Int32s  # [state, code]: the next state, or DEAD
    joins: Bools  # [state from the context, state from the option]
    starts: Ints  # the state at the context, for each kind of reference
    references: Ints  # the kind of each open choice


_NO_NUMBERS = np.zeros(0, np.int64)
EVERY_PATH = PathFilter(
    np.zeros(0, np.int32), np.zeros((0, 0), np.int32), np.zeros((0, 0), np.bool_), _NO_NUMBERS, _NO_NUMBERS
)


def build_path_filter(
    types: StepTypes, required: Sequence[Sequence[Pattern]], excluded: Sequence[Pattern], length: int
) -> PathFilter:
    """A path passes if it fits a pattern of each required group, and no excluded one."""
    if not required and not excluded:
        return EVERY_PATH
    patterns = [pattern for group in (*required, excluded) for pattern in group]
    groups = np.repeat(np.arange(len(required) + 1), [len(group) for group in (*required, excluded)])
    needs = [_bits(groups == number) for number in range(len(required))]
    firsts = [
        (0, _bits([pattern.reference in (None, kind) for pattern in patterns]))
        for kind in range(len(types.references))
    ]
    width = FIRST_CODE + len(types.by_code)
    backwards = [[[code ^ 1 for code in codes] for codes in pattern.steps[::-1]] for pattern in patterns]
    option_states, option_moves = _explore([(0, (1 << len(patterns)) - 1)], backwards, needs, width, length)
    context_states, context_moves = _explore(
        firsts, [pattern.steps for pattern in patterns], needs, width, length
    )

    sizes = np.array([len(pattern.steps) for pattern in patterns], np.int64)
    joins = np.zeros((len(option_states) + len(context_states), len(option_states)), np.bool_)
    front = _by_steps_left(context_states, sizes)
    back = _alive(option_states, len(patterns))
    for depth in range(length + 1):
        columns = np.flatnonzero([state[0] == depth for state in option_states])
        completes = (front == depth).astype(np.float32)
        fits = [completes @ (back[columns] * (groups == group)).T > 0 for group in range(len(required) + 1)]
        joins[len(option_states) :, columns] = np.logical_and.reduce([*fits[:-1], ~fits[-1]])
    moves = np.concatenate(
        [option_moves, np.where(context_moves == DEAD, DEAD, context_moves + len(option_states))]
    )
    starts = np.array([len(option_states) + context_states.index(first) for first in firsts], np.int64)
    return PathFilter(types.codes, moves.astype(np.int32), joins, starts, types.open_references)


def usable_arcs(path_filter: PathFilter) -> Bools | None:
    """Those that some half-path may take; None if all."""
    return (path_filter.moves != DEAD).any(axis=0)[path_filter.codes] if len(path_filter.codes) else None


def _explore(
    firsts: list[_State],
    patterns: Sequence[Sequence[Sequence[int]]],
    needs: list[int],
    width: int,
    length: int,
) -> tuple[list[_State], Int32s]:
    fitting: defaultdict[tuple[int, int], int] = defaultdict(int)
    for number, steps in enumerate(patterns):
        for depth, codes in enumerate(steps):
            for code in codes:
                fitting[depth, code] |= 1 << number
    states = list(dict.fromkeys(firsts))
    numbers = {state: number for number, state in enumerate(states)}
    moves = []
    for number, (depth, alive) in enumerate(states):
        row = [number] * FIRST_CODE + [DEAD] * (width - FIRST_CODE)
        for code in range(FIRST_CODE, width if depth < length else 0):
            left = alive & fitting[depth, code]
            if all(left & need for need in needs):
                row[code] = numbers.setdefault((depth + 1, left), len(states))
                if row[code] == len(states):
                    states.append((depth + 1, left))
        moves.append(row)
    return states, np.array(moves, np.int32).reshape(-1, width)


def _bits(flags: Sequence[bool] | Bools) -> int:
    return sum(1 << place for place in np.flatnonzero(flags).tolist())


def _alive(states: list[_State], count: int) -> NDArray[np.float32]:
    size = count // 8 + 1
    packed = np.frombuffer(b"".join(alive.to_bytes(size, "little") for _, alive in states), np.uint8)
    return np.unpackbits(packed.reshape(-1, size), axis=1, bitorder="little")[:, :count].astype(np.float32)


def _by_steps_left(states: list[_State], sizes: Ints) -> Ints:
    """[state, pattern]: the steps that would complete the pattern; -1 where it no longer fits."""
    depths = np.array([depth for depth, _ in states], np.int64)
    return np.where(_alive(states, len(sizes)) > 0, sizes - depths[:, None], -1)
