"""Guards against a fall in quality. The benchmarks give the figures."""

import pytest

from benchmarks.dedupe_data import DATA, left_out_model, load_set, score
from reldc_neo4j.duplicates.auto.solve import solve


@pytest.mark.parametrize(
    ("name", "least"), [("abt-buy", 0.92), ("chicago-sites", 0.85), ("citeseer", 0.96), ("cora", 0.85)]
)
def test_pairwise_f1_in_a_domain_that_the_model_has_not_seen(name, least):
    if not (DATA / name).is_dir():
        pytest.skip(f"RELDC_DATA has no {name}.")
    graph = load_set(name)
    problem = graph.problem(shuffle=1)
    assert score(graph.truth, problem, solve(problem, left_out_model(name)).clustering(0.97)).f1 >= least
