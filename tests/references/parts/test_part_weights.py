import numpy as np
import pytest

from reldc_neo4j.compute.arrays import starts_of
from reldc_neo4j.graph.choices import Choices
from reldc_neo4j.references.decisions import IterationResult
from reldc_neo4j.references.parts.part_weights import CollectedWeights, PartWeights

FIRSTS = [0, 10, 10, 25, 40]


@pytest.mark.parametrize("seed", range(5))
def test_each_weight_is_handed_over_once_whenever_the_pages_are_taken(seed):
    draw, count = np.random.default_rng(seed), FIRSTS[-1]
    starts = starts_of(draw.integers(1, 4, count))
    choices = Choices(np.arange(count), starts, np.arange(starts[-1]), np.zeros(count, np.int64))
    whole = IterationResult.of_answers(choices, starts[:-1], 1.0)
    whole.weights[:] = draw.random(starts[-1])
    collected, taken = CollectedWeights(FIRSTS), []

    def take(most):
        for page in list(collected.waiting)[:most]:
            own = choices.take(np.arange(FIRSTS[page], FIRSTS[page + 1]))
            iteration, is_weighed = collected.take_page(page, own)
            places = is_weighed[own.owners]
            taken.extend(zip(own.options[places].tolist(), iteration.weights[places].tolist(), strict=True))

    for rows in map(np.sort, np.array_split(draw.permutation(count), 8)):
        collected.add(PartWeights(rows, choices.take(rows).starts, whole.take(starts, rows), [], []))
        take(draw.integers(3))
    take(len(FIRSTS))
    assert sorted(taken) == list(enumerate(whole.weights.tolist()))
    assert not collected.waiting
