import pytest
from pytest import approx
from scipy.special import expit

from reldc_neo4j.duplicates.auto.model import parse_duplicate_model
from reldc_neo4j.duplicates.auto.solve import solve
from reldc_neo4j.errors import DataError
from tests.duplicates.auto.worlds import companies
from tests.support.duplicates import AUTHORS, papers, problem_of, record_of
from tests.support.local_runs import WholeRun


def test_a_stored_model_repeats_each_merge_and_its_pieces_add_up():
    world, label = companies(size=40)
    problem = world.problem()
    first = solve(problem)
    history = WholeRun(problem, parse_duplicate_model(first.model.model_dump_json()))
    merges = [merge for part in first.rules[label].merges for merge in zip(*part, strict=True)]
    assert len(merges) > 30
    for (a, b), odds in merges:
        evidence = history.explain(label, a, b)
        assert (evidence.outcome, evidence.probability) == ("merged", approx(expit(odds), abs=1e-3))


def test_a_given_model_is_not_estimated_again():
    model = solve(companies(size=40)[0].problem()).model
    assert solve(companies(size=20, seed=1)[0].problem(), model).model.rules == model.rules


@pytest.mark.parametrize(
    ("text", "message"), [('{"format": 99}', "Upgrade"), ('{"format": 1}', "damaged"), ("[", "damaged")]
)
def test_a_model_that_cannot_be_read_is_named(text, message):
    with pytest.raises(DataError, match=message):
        parse_duplicate_model(text)


@pytest.mark.parametrize(
    ("other", "outcome"),
    [("r3", "merged"), ("r2", "parted by a constraint"), ("r5", "apart"), ("r6", "same by verdict")],
)
def test_each_outcome_is_told(other, outcome):
    bylines = (
        ["Ada Lovelace", "Charles Babbage"],
        ["A. Lovelace", "C. Babbage"],
        ["Alan Turing"],
        ["Ada King"],
    )
    problem = problem_of(AUTHORS, *papers(*bylines), {"authors": [("r1", "r6")] * (other == "r6")})
    evidence = WholeRun(problem).explain("authors", record_of(problem, "r1"), record_of(problem, other))
    assert evidence.outcome == outcome
    assert evidence.pieces[0].name == "name"
