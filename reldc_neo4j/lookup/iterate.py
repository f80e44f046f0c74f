"""RelDC's iterative solution: strengths from weights, and weights from strengths, until they settle."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from reldc_neo4j.arrays import Bools, Floats, row_shares
from reldc_neo4j.progress import SILENT, Advance, Progress
from reldc_neo4j.strength.network import Network
from reldc_neo4j.strength.paths import PathStore
from reldc_neo4j.strength.wm import Measure

Model = Callable[[Network, Floats], Measure]


@dataclass(frozen=True, eq=False)
class Weighing:
    """The state after one iteration. The first three hold a value for each option."""

    weights: Floats
    strengths: Floats  # NaN where none is computed
    supported: Bools  # whether any evidence speaks for the option
    none_weights: Floats  # for each choice, like `complete`
    complete: Bools  # false where a budget cut the search short
    change: float  # the largest change of a weight
    last: bool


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


def iterate(
    paths: PathStore,
    model: Model,
    iterations: int,
    tolerance: float,
    smoothing: float,
    progress: Progress = SILENT,
) -> Iterator[Weighing]:
    """Starts from equal weights and updates all choices at once, by equation 5 or, with smoothing, 29."""
    choices = paths.network.choices
    weights = choices.uniform_weights()
    for number in range(1, iterations + 1):
        with progress.step(f"Weighing, iteration {number}", paths.work) as advance:
            strengths = measure_strengths(paths, model, weights, advance)
        previous, weights = weights, row_shares(choices.starts, np.nan_to_num(strengths) + smoothing)
        change = float(np.abs(weights - previous).max(initial=0))
        complete = np.ones(len(choices), np.bool_)
        complete[paths.network.open_choices] = paths.complete
        last = number == iterations or change < tolerance
        yield Weighing(weights, strengths, strengths > 0, 1.0 * (choices.sizes == 0), complete, change, last)
        if last:
            return
