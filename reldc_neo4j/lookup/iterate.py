"""RelDC's iterative solution: strengths from weights, and weights from strengths, until they settle."""

from collections.abc import Callable, Iterator

import numpy as np

from reldc_neo4j.arrays import Floats, row_shares
from reldc_neo4j.lookup.decisions import Weighing
from reldc_neo4j.lookup.settings import ResolveSettings
from reldc_neo4j.progress import SILENT, Advance, Progress
from reldc_neo4j.strength.network import Network
from reldc_neo4j.strength.paths import PathStore
from reldc_neo4j.strength.wm import Measure

Model = Callable[[Network, Floats], Measure]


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
    paths: PathStore, model: Model, settings: ResolveSettings, progress: Progress = SILENT
) -> Iterator[Weighing]:
    """Starts from equal weights and updates all choices at once, by equation 5 or, with smoothing, 29."""
    choices = paths.network.choices
    weights = choices.uniform_weights()
    for number in range(1, settings.iterations + 1):
        with progress.step(f"Weighing, iteration {number}", paths.work) as advance:
            strengths = measure_strengths(paths, model, weights, advance)
        previous, weights = weights, row_shares(choices.starts, np.nan_to_num(strengths) + settings.smoothing)
        change = float(np.abs(weights - previous).max(initial=0))
        complete = np.ones(len(choices), np.bool_)
        complete[paths.network.open_choices] = paths.complete
        last = number == settings.iterations or change < settings.tolerance
        nobody = 1.0 * (choices.sizes == 0)
        yield Weighing(weights, strengths, strengths > 0, nobody, complete, settings.min_weight, change, last)
        if last:
            return
