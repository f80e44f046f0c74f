"""RelDC's iterative solution: strengths from weights, and weights from strengths, until they settle."""

from collections.abc import Callable, Iterator

import numpy as np

from reldc_neo4j.arrays import Bools, Floats, row_shares, row_sums
from reldc_neo4j.graph.choices import Choices
from reldc_neo4j.lookup.decisions import TIE, Weighing
from reldc_neo4j.lookup.settings import ResolveSettings
from reldc_neo4j.progress import SILENT, Advance, Progress
from reldc_neo4j.strength.network import Network
from reldc_neo4j.strength.paths import PathStore
from reldc_neo4j.strength.wm import Measure

Model = Callable[[Network, Floats], Measure]
# The first weights rest on equal ones everywhere else, which is too little to drop an option for good.
_FIRST_CUT = 2


def measure_strengths(
    paths: PathStore, model: Model, weights: Floats, advance: Advance = lambda amount: None
) -> Floats:
    """The strength of each option under the given weights; NaN for a choice's only option."""
    network = paths.network
    measure, sums = model(network, weights), np.zeros(len(network.open_options))
    paths.visit(lambda records: measure(records, sums), advance)
    strengths = np.full(len(weights), np.nan)
    strengths[network.open_options] = sums
    return strengths


def weights_from(choices: Choices, strengths: Floats, smoothing: float, live: Bools | None = None) -> Floats:
    """Equation 5 or, with smoothing, 29. Options that are not `live` get nothing."""
    values = np.nan_to_num(strengths) + smoothing
    if live is not None:
        values = np.where(row_sums(choices.starts, values * live)[choices.owners] > 0, values, 1) * live
    return row_shares(choices.starts, values)


def as_weighing(
    network: Network,
    complete: Bools,
    weights: Floats,
    strengths: Floats,
    settings: ResolveSettings,
    change: float,
    last: bool,
) -> Weighing:
    """`complete` is given for the open choices."""
    choices, searched = network.choices, np.ones(len(network.choices), np.bool_)
    searched[network.open_choices] = complete
    nobody = 1.0 * (choices.sizes == 0)
    return Weighing(weights, strengths, strengths > 0, nobody, searched, settings.min_weight, change, last)


def iterate(
    paths: PathStore, model: Model, settings: ResolveSettings, progress: Progress = SILENT
) -> Iterator[Weighing]:
    """Starts from equal weights and updates all choices at once. An option that is cut keeps its strength."""
    network, choices = paths.network, paths.network.choices
    weights = choices.uniform_weights()
    live, strengths = np.ones(len(weights), np.bool_), np.zeros(len(weights))
    paths.compile(lambda records: model(network, weights)(records, strengths), progress)
    for number in range(1, settings.iterations + 1):
        with progress.step(f"Weighing, iteration {number}", paths.work) as advance:
            strengths = np.where(live, measure_strengths(paths, model, weights, advance), strengths)
        previous, weights = weights, weights_from(choices, strengths, settings.smoothing, live)
        if settings.cutoff and number >= _FIRST_CUT:
            sizes = np.bincount(choices.owners, live)[choices.owners]
            cut = live & (weights * sizes < settings.cutoff - TIE)
            if cut.any():
                live &= ~cut
                weights = weights_from(choices, strengths, settings.smoothing, live)
                paths.keep_only(live[network.open_options])
        change = float(np.abs(weights - previous).max(initial=0))
        last = number == settings.iterations or change < settings.tolerance
        yield as_weighing(network, paths.complete, weights, strengths, settings, change, last)
        if last:
            return
