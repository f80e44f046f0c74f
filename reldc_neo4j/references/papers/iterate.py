"""RelDC's iterative solution: strengths from weights, and weights from strengths, until they settle."""

from collections.abc import Iterator

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Floats, row_shares, row_sums
from reldc_neo4j.graph.choices import Choices
from reldc_neo4j.progress import SILENT, Progress
from reldc_neo4j.references.decisions import TIE, IterationResult
from reldc_neo4j.references.papers.strengths import Strengths
from reldc_neo4j.references.settings import ResolveSettings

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
    nobody, complete = 1.0 * (source.choices.sizes == 0), source.complete.copy()
    return IterationResult(
        weights, strengths, strengths > 0, nobody, complete, settings.min_weight, change, last
    )


def iterate(
    source: Strengths, settings: ResolveSettings, progress: Progress = SILENT
) -> Iterator[IterationResult]:
    """Starts from equal weights and updates all choices at once. An option that is cut keeps its strength."""
    choices = source.choices
    weights = choices.uniform_weights()
    live, strengths = np.ones(len(weights), np.bool_), np.zeros(len(weights))
    for number in range(1, settings.iterations + 1):
        with progress.step(f"Weighing, iteration {number}", source.work) as advance:
            strengths = np.where(live, source.measure(weights, live, advance), strengths)
        previous, weights = weights, weights_from(choices, strengths, settings.smoothing, live)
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
