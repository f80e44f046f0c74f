import inspect
import json
import pkgutil
from importlib import import_module
from pathlib import Path

import pytest

from benchmarks.dedupe_data import left_out_model
from reldc_neo4j.duplicates.auto import features
from reldc_neo4j.duplicates.auto.features.registry import EVIDENCE_INPUTS, FEATURE_NAMES
from reldc_neo4j.duplicates.auto.model import (
    Correction,
    load_duplicate_model,
    parse_duplicate_model,
    starting_model,
)
from reldc_neo4j.duplicates.auto.solve import solve
from reldc_neo4j.errors import DataError
from tests.duplicates.auto.worlds import companies

RELEASED = Path(__file__).parents[2] / "formats/1-8f2ee65/duplicates.json"


def test_every_feature_says_what_it_detects():
    names = {name.split(":")[0] for family in FEATURE_NAMES.values() for name in family}
    modules = [
        import_module(f"{features.__name__}.{it.name}") for it in pkgutil.iter_modules(features.__path__)
    ]
    functions = [
        function
        for module in modules
        for name, function in inspect.getmembers(module, inspect.isfunction)
        if name in names
    ]
    assert {function.__name__ for function in functions} == names
    assert [function.__name__ for function in functions if not function.__doc__] == []


def test_a_model_with_one_feature_fewer_is_refused_by_its_name():
    stored = json.loads(starting_model().model_dump_json())
    stored["weights"]["features"]["property"].remove("unmatched_word_rarity: lower")
    with pytest.raises(DataError, match="lacks the property feature 'unmatched_word_rarity: lower'"):
        parse_duplicate_model(json.dumps(stored))


@pytest.mark.parametrize("network", ["first_guess", "evidence"])
def test_a_network_with_one_input_fewer_is_refused(network):
    stored = json.loads(starting_model().model_dump_json())
    stored["weights"][network]["encoders"]["record"]["inner"].pop()
    with pytest.raises(DataError, match=r"its record network has \d+ inputs for \d+ features"):
        parse_duplicate_model(json.dumps(stored))


def test_a_file_holds_networks_only_if_they_are_its_own(tmp_path):
    for model, has_networks in ((starting_model(), False), (left_out_model("cora"), True)):
        model.save(tmp_path / "model.json")
        assert ("weights" in json.loads((tmp_path / "model.json").read_text())) == has_networks
        assert load_duplicate_model(tmp_path / "model.json") == model


def test_a_released_file_keeps_each_taught_weight():
    unnamed = json.loads(RELEASED.read_text())["corrections"]["firms"]
    correction = load_duplicate_model(RELEASED).corrections["firms"]
    assert correction.cases == unnamed["cases"]
    assert {name: list(weights.values()) for name, weights in correction.weights.items()} == unnamed[
        "weights"
    ]
    assert list(correction.weights["unit"]) == ["agrees", "is_present", *EVIDENCE_INPUTS["property"]]


def test_a_taught_weight_of_a_feature_that_is_gone_is_ignored():
    world, label = companies(size=40)
    problem = world.problem()

    def log_odds(weights):
        corrections = {label: Correction(weights={"any pair": weights}, cases=10)}
        model = starting_model().model_copy(update={"corrections": corrections})
        return solve(problem, model).rules[label].latest.log_odds.tolist()

    assert log_odds({"bias": -3, "gone": 5}) == log_odds({"bias": -3}) != log_odds({})
