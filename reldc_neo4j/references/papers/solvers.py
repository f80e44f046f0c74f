"""The two solvers of RelDC, which turn the options' strengths into their weights."""

from collections.abc import Callable, Iterator

import numpy as np
from scipy import sparse

from reldc_neo4j.compute.arrays import Bools, Floats, row_shares, row_sums
from reldc_neo4j.errors import ConfigError
from reldc_neo4j.graph.choices import Choices
from reldc_neo4j.progress import SILENT, Progress
from reldc_neo4j.references.decisions import TIE, IterationResult
from reldc_neo4j.references.papers.strengths import Strengths
from reldc_neo4j.references.settings import ResolveSettings

# RelDC's iterative solution: strengths from weights, and weights from strengths, until they settle.

# The first weights rest on equal ones everywhere else, which is too little to drop an option for good.
_FIRST_CUT = 2


def weights_from(choices: Choices, strengths: Floats, smoothing: float, live: Bools | None = None) -> Floats:
    """Equation 5 or, with smoothing, 29. Options that are not `live` get nothing."""
    values = np.nan_to_num(strengths) + smoothing
    if live is not None:
        values = np.where(row_sums(choices.starts, values * live)[choices.owners] > 0, values, 1) * live
    return row_shares(choices.starts, values)


def as_iteration(
    source: Strengths,
    weights: Floats,
    strengths: Floats,
    settings: ResolveSettings,
    change: float,
    last: bool,
) -> IterationResult:
    nobody = 1.0 * (source.choices.sizes == 0)
    complete = source.complete.copy()
    return IterationResult(
        weights, strengths, strengths > 0, nobody, complete, settings.min_weight, change, last
    )


def iterate(
    source: Strengths, settings: ResolveSettings, progress: Progress = SILENT
) -> Iterator[IterationResult]:
    """Starts from equal weights and updates all choices at once. An option that is cut keeps its strength."""
    choices = source.choices
    weights = choices.uniform_weights()
    live = np.ones(len(weights), np.bool_)
    strengths = np.zeros(len(weights))
    for number in range(1, settings.iterations + 1):
        with progress.step(f"Weighing, iteration {number}", source.work) as advance:
            strengths = np.where(live, source.measure(weights, live, advance), strengths)
        previous = weights
        weights = weights_from(choices, strengths, settings.smoothing, live)
        if settings.cutoff and number >= _FIRST_CUT:
            sizes = np.bincount(choices.owners, live)[choices.owners]
            cut = live & (weights * sizes < settings.cutoff - TIE)
            if cut.any():
                live &= ~cut
                weights = weights_from(choices, strengths, settings.smoothing, live)
        change = float(np.abs(weights - previous).max(initial=0))
        last = number == settings.iterations or change < settings.tolerance
        yield as_iteration(source, weights, strengths, settings, change, last)
        if last:
            return


# RelDC's solver form (system 8): the weights with the least total slack, the sum of |w - f(w)|.

# Each step measures every path once for each option.
MOST_OPTIONS = 1_000
_STEPS = 30
_NUDGE = 1e-7
_SOLVED = 1e-9


def solve_system(
    source: Strengths, settings: ResolveSettings, progress: Progress = SILENT
) -> IterationResult:
    """Starts from the iterative solution. `change` is the largest slack that is left."""
    choices = source.choices
    free = np.flatnonzero(choices.sizes[choices.owners] > 1)
    live = np.ones(len(choices.options), np.bool_)
    if len(free) > MOST_OPTIONS:
        raise ConfigError(
            f"--solver system takes at most {MOST_OPTIONS:,} options in choices that have several,"
            f" and this graph has {len(free):,}. Use --solver iterative."
        )
    if settings.cutoff:
        raise ConfigError("The weight cut-off works only with --solver iterative.")
    *_, first = iterate(source, settings, progress)

    def strengths_at(point: Floats) -> Floats:
        weights = first.weights.copy()
        weights[free] = point
        return source.measure(weights, live)

    def slacks_at(point: Floats) -> Floats:
        return point - weights_from(choices, strengths_at(point), settings.smoothing)[free]

    with progress.step("Solving for the weights"):
        point = _least_slack(slacks_at, first.weights[free])
    strengths = strengths_at(point)
    weights = weights_from(choices, strengths, settings.smoothing)
    slack = float(np.abs(point - weights[free]).max(initial=0))
    return as_iteration(source, weights, strengths, settings, slack, True)


def _least_slack(slacks_at: Callable[[Floats], Floats], point: Floats) -> Floats:
    """Sequential linear programming: each step solves the linearised system within a trusted radius."""
    slacks = slacks_at(point)
    radius = 1.0
    slopes = None
    unit = sparse.eye_array(len(point), format="csr")
    for _ in range(_STEPS):
        if np.abs(slacks).max(initial=0) < _SOLVED:
            break
        if slopes is None:
            nudges = np.diag(np.where(point < 0.5, _NUDGE, -_NUDGE))
            slopes = np.column_stack([(slacks_at(point + nudge) - slacks) / nudge.sum() for nudge in nudges])
        # In units of the largest slack, so that the solver's tolerances do not end the descent.
        scale = np.abs(slacks).max()
        moves = np.column_stack([-np.minimum(point, radius), np.minimum(1 - point, radius)]) / scale
        from scipy.optimize import linprog  # slow to import, and most runs need none of it

        result = linprog(  # type: ignore[call-overload]  # the stubs lack sparse arrays
            np.repeat([0.0, 1.0, 1.0], len(point)),
            A_eq=sparse.hstack([sparse.csr_array(slopes), -unit, unit]),
            b_eq=-slacks / scale,
            bounds=np.vstack([moves, np.tile([0, np.inf], (2 * len(point), 1))]),
        )
        if result.x is None:
            break
        move = result.x[: len(point)] * scale
        tried = np.clip(point + move, 0, 1)
        left = slacks_at(tried)
        if np.abs(left).sum() < np.abs(slacks).sum():
            point = tried
            slacks = left
            slopes = None
        else:
            radius = np.abs(move).max() / 4
    return point
