import numpy as np
import pytest
from pytest import approx

from reldc_neo4j.compute import interpreting, kernels
from reldc_neo4j.compute.kernels import kernel
from reldc_neo4j.compute.keys import text_keys
from reldc_neo4j.duplicates.methods import cluster
from reldc_neo4j.duplicates.settings import parse_settings
from reldc_neo4j.references.settings import ResolveSettings
from reldc_neo4j.workflows.resolve.run import resolve
from tests.support import example
from tests.support.duplicates import AUTHORS, problem_of, random_papers

PLENTY = 10**9


@pytest.fixture
def interpreted(monkeypatch):
    """`interpreted(work)` runs it as on the day of installing."""

    def run(work, steps=PLENTY):
        with monkeypatch.context() as patch:
            patch.setattr(interpreting, "steps_left", steps)
            patch.setattr(kernels._Kernel, "_is_on_disk", property(lambda self: False))
            found = work()
            assert interpreting.steps_left < steps
        return found

    return run


@pytest.mark.parametrize("method", ["auto", "partition"])
def test_clusters_are_those_of_the_compiled_code(interpreted, method):
    def find():
        return cluster(problem_of(AUTHORS, *random_papers(1, 8)), parse_settings(method))["authors"]

    slow, fast = interpreted(find), find()
    assert slow.labels.tolist() == fast.labels.tolist()
    assert slow.scores == approx(fast.scores, abs=1e-5)


@pytest.mark.parametrize("model", ["auto", "wm", "pm"])
def test_weights_are_those_of_the_compiled_code(interpreted, database, cypher, model):
    def weights():
        resolve(database, example.CONFIG, ResolveSettings(model=model, full=True))
        return example.option_values(cypher)

    example.load_example(database)
    assert interpreted(weights) == approx(weights(), abs=1e-5)


def test_keys_are_those_of_the_compiled_code(interpreted, monkeypatch):
    texts = ["", "a", "Zoë", *(f"4:975fa2bf-bf3e:{number}" for number in range(50))]
    slow = interpreted(lambda: text_keys(texts))
    monkeypatch.setattr(interpreting, "steps_left", 0)
    assert slow.tolist() == text_keys(texts).tolist()


def test_work_that_takes_too_long_is_undone_and_compiled(interpreted):
    @kernel
    def count_up(counts):
        for place in range(len(counts)):
            counts[place] += 1

    counts = np.zeros(100, np.int32)
    interpreted(lambda: count_up(counts), steps=50)
    assert counts.tolist() == [1] * 100
