"""Wrong options for hidden links, where the real choices are ready-made and have no text to look up."""

from collections import Counter, defaultdict

import numpy as np

from reldc_neo4j.compute.arrays import Floats, Ints, starts_of
from reldc_neo4j.graph.choices import Choices
from reldc_neo4j.references.training.prepared import CertainLinks

_RECURRING = 0.3


class Decoys:
    """Real option sets are either groups of namesakes, which recur, or draws from a pool of nodes."""

    def __init__(self, real: Choices, links: CertainLinks, node_count: int, rng: np.random.Generator) -> None:
        self._rng = rng
        self._sizes = real.sizes
        sets = [tuple(options.tolist()) for options in np.split(real.options, real.starts[1:-1])]
        counts = Counter(sets)
        self._groups: dict[int, list[tuple[int, ...]]] = defaultdict(list)
        if np.mean([counts[options] > 1 for options in sets]) >= _RECURRING:
            for options in sets:
                for node in options:
                    self._groups[node].append(options)
        self._pool = np.union1d(real.options, links.targets)
        self._chances = _decoy_chances(real, links, self._pool, node_count)

    def options(self, contexts: Ints, targets: Ints) -> tuple[Ints, Ints]:
        """The starts, and each link's options in order. A target that no group holds stays alone."""
        rng = self._rng
        if self._groups:
            groups = [self._groups.get(target, [(target,)]) for target in targets.tolist()]
            sets = [set(group[rng.integers(len(group))]) for group in groups]
        else:
            wanted = rng.choice(self._sizes, len(targets)) - 1
            drawn = np.split(rng.choice(self._pool, wanted.sum(), p=self._chances), np.cumsum(wanted)[:-1])
            sets = [
                {target, *decoys.tolist()} for target, decoys in zip(targets.tolist(), drawn, strict=False)
            ]
        rows = [sorted(options - {context}) for options, context in zip(sets, contexts.tolist(), strict=True)]
        sizes = np.array([len(row) for row in rows], np.int64)
        return starts_of(sizes), np.array([node for row in rows for node in row], np.int64)


def _decoy_chances(real: Choices, links: CertainLinks, pool: Ints, node_count: int) -> Floats:
    """The chance of drawing each node as a wrong option, by its degree.

    Drawing by how often a node is a real option would let the model spot the true option as the rarer one.
    """
    degrees = np.bincount(links.targets, minlength=node_count)
    bands = np.ceil(np.log2(degrees + 1)).astype(np.int64)
    size = bands.max() + 1
    # A true option has as many links as the target of a link has other links.
    true_bands = np.ceil(np.log2(degrees[links.targets])).astype(np.int64)
    true_options = np.bincount(true_bands, minlength=size) * len(real) / len(true_bands)
    offered = np.bincount(bands[real.options], minlength=size)
    wrong_options = np.maximum(offered - true_options, 0.05 * offered) + 1e-9
    chances = wrong_options[bands[pool]] / np.bincount(bands[pool], minlength=size)[bands[pool]]
    shares: Floats = chances / chances.sum()
    return shares
