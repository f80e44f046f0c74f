"""Guards against a fall in quality. The benchmarks give the figures."""

import pytest

from benchmarks.dedupe_data import DATA, left_out_model, load_set, score
from reldc_neo4j.duplicates.auto.solve import solve

LEAST_F1 = {
    "abt-buy": 0.92,
    "amazon-google": 0.65,
    "historical": 0.91,
    "chicago-sites": 0.85,
    "dwie": 0.95,
    "dbpedia-fr-en": 0.95,
    "citeseer": 0.96,
    "cora": 0.85,
    "dblp-acm": 0.985,
    "aminer": 0.75,  # a few merges of large clusters move it between 0.76 and 0.83
    "affiliations": 0.58,
    "biored": 0.68,
    "novels": 0.6,
    "uk-donors": 0.7,
    "union-army": 0.66,
    "letters": 0.87,
    "fincen-banks": 0.75,
    "graphrag-carol": 0.2,
    "graphrag-finance": 0.45,
    "lightrag-computing": 0.22,
}


@pytest.mark.parametrize("name", LEAST_F1)
def test_pairwise_f1_in_a_domain_that_the_model_has_not_seen(name):
    if not (DATA / name).is_dir():
        pytest.skip(f"RELDC_DATA has no {name}.")
    graph = load_set(name)
    problem = graph.problem(shuffle=1)
    clustering = solve(problem, left_out_model(name)).clustering(0.97)
    assert score(graph.truth, problem, clustering).f1 >= LEAST_F1[name]
