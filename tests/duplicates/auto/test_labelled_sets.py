import pytest

from benchmarks.dedupe_data import DATA, load_problem, score
from reldc_neo4j.duplicates.auto import cluster_auto


@pytest.mark.parametrize(
    ("name", "least"), [("citeseer", 0.99), ("cora", 0.87), ("dblp-acm", 0.985), ("aminer", 0.88)]
)
def test_pairwise_f1(name, least):
    if not (DATA / name).is_dir():
        pytest.skip(f"RELDC_DATA has no {name}.")
    problem = load_problem(name, shuffle=1)
    assert score(name, problem, cluster_auto(problem)).f1 >= least
