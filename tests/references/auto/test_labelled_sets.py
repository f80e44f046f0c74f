"""Guards against a fall in quality, on the sets that are quick to run. The benchmarks give the figures."""

import pytest

from benchmarks.resolve_data import DATA, load_case, read_truth, run, score
from reldc_neo4j.references.settings import ResolveSettings

LEAST_ACCURACY = {"acl-new-papers": 0.87, "movie-directors": 0.79, "lgl-cold": 0.77, "football-warm": 0.94}


@pytest.mark.parametrize("name", LEAST_ACCURACY)
def test_accuracy_with_default_settings(name):
    if not (DATA / name).is_dir():
        pytest.skip(f"RELDC_DATA has no {name}.")
    case = load_case(name)
    assert score(case, read_truth(name), run(case, ResolveSettings())).accuracy >= LEAST_ACCURACY[name]


def test_a_list_of_companies_is_linked_to_a_register(data_folder):
    case = load_case("sec-suppliers")
    metrics = score(case, read_truth("sec-suppliers"), run(case, ResolveSettings()))
    assert metrics.accuracy >= 0.985
    assert metrics.resolved_share >= 0.96
    assert metrics.resolved_precision >= 0.995
