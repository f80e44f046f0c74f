"""Words hidden links as the real references are worded, and measures how alike the two sets are."""

from collections import defaultdict

import numpy as np

from reldc_neo4j.compute.arrays import Floats, Ints
from reldc_neo4j.references import wording
from reldc_neo4j.references.mixture.model import Mixture
from reldc_neo4j.references.training.training_graph import TrainingGraph
from reldc_neo4j.references.wording import WORDINGS, TargetNames, best_wordings

REWORDED = (wording.ALIAS_WITHIN, wording.ALIAS, wording.PART, wording.DERIVED, wording.ABBREVIATION)
_MOST_COMPARED = 5000


class Reworder:
    """For the wordings that no style of writing a name gives: aliases, parts and abbreviations."""

    def __init__(
        self, real: TrainingGraph, names: TargetNames, mixture: Mixture, rng: np.random.Generator
    ) -> None:
        self._names = names
        self._rng = rng
        self._shares = np.array([mixture.written[name] for name in WORDINGS])
        wordings = names.wordings(real.choices, real.texts, real.similarities)[0]
        choices = real.choices
        self._real = defaultdict[tuple[int, int], list[str]](list)
        for place in np.flatnonzero(np.isin(wordings, REWORDED)).tolist():
            self._real[int(choices.options[place]), int(wordings[place])].append(
                str(real.texts[choices.owners[place]])
            )

    def reword(self, texts: list[str], targets: Ints) -> None:
        """Replaces some of the texts. A target that has no text of the drawn wording keeps its own."""
        drawn = self._rng.choice(len(WORDINGS), len(texts), p=self._shares / self._shares.sum())
        for place in np.flatnonzero(np.isin(drawn, REWORDED)).tolist():
            target = int(targets[place])
            how = int(drawn[place])
            if possible := self._real.get((target, how)) or self._names.worded(target, how):
                texts[place] = possible[self._rng.integers(len(possible))]


def mismatch(names: TargetNames, real: TrainingGraph, hidden: TrainingGraph) -> float:
    """How far two sets of references differ in their best wording.

    It is the total variation distance: 0 for equal populations, and 1 for those with nothing in common.
    Aliases are never in common, because no link shows by which of them a target really goes.
    """
    common = np.minimum(_population(names, real), _population(names, hidden))
    return max(1 - float(np.delete(common, (wording.ALIAS_WITHIN, wording.ALIAS)).sum()), 0)


def _population(names: TargetNames, references: TrainingGraph) -> Floats:
    rows = np.flatnonzero(references.choices.sizes > 0)
    some = references.take(rows[:: len(rows) // _MOST_COMPARED + 1])
    best = best_wordings(some.choices, names.wordings(some.choices, some.texts, some.similarities)[0])
    counts = np.bincount(best, some.importance, len(WORDINGS))
    return np.asarray(counts / max(counts.sum(), 1e-9), np.float64)
