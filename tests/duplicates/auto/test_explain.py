import pytest
from pytest import approx
from scipy.special import expit

from reldc_neo4j.duplicates.auto.explain import explain_solution
from reldc_neo4j.duplicates.auto.solve import solve
from tests.duplicates.auto.worlds import companies
from tests.support.duplicates import AUTHORS, papers, problem_of, record_of


def test_the_pieces_add_up_to_the_odds_of_each_merge():
    world, label = companies(size=40)
    solution = solve(world.problem())[label]
    assert len(solution.merges[0]) > 30
    for (a, b), odds in zip(*solution.merges, strict=True):
        evidence = explain_solution(solution, a, b)
        assert (evidence.outcome, evidence.probability) == ("merged", approx(expit(odds), abs=1e-3))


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
    solution = solve(problem)["authors"]
    assert explain_solution(solution, record_of(problem, "r1"), record_of(problem, other)).outcome == outcome
