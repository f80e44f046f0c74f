import random
from itertools import combinations

import numpy as np
import pytest

from reldc_neo4j.duplicates.methods import cluster, cluster_as_published, published_method
from reldc_neo4j.duplicates.papers.thresholds import PairAgreement, choose_thresholds
from reldc_neo4j.duplicates.settings import METHODS
from tests.support.duplicates import AUTHORS, groups, papers, problem_of, random_papers

each_method = pytest.mark.parametrize("name", ["collective", "partition", "propagate"])


@pytest.mark.parametrize("seed", range(5))
def test_agreement_counts_pairs(seed):
    these, those = np.array(random.Random(seed).choices(range(-2, 4), k=40)).reshape(2, -1)
    votes = [int(these[a] == these[b]) + int(those[a] == those[b]) for a, b in combinations(range(20), 2)]
    assert PairAgreement.of(these, those) == (votes.count(2), votes.count(1))


@each_method
def test_a_run_leaves_nothing_to_the_next(name):
    problem = problem_of(AUTHORS, *random_papers(0))
    method = published_method(problem, METHODS[name]())
    for threshold in (*method.thresholds_to_try[::3], method.usual_threshold):
        afresh = cluster(problem, METHODS[name](threshold=threshold))
        assert groups(problem, method.cluster({"authors": threshold})) == groups(problem, afresh)


@each_method
@pytest.mark.parametrize("end", [0, -1])
def test_the_choice_finds_the_threshold_that_gives_the_guide(name, end):
    problem = problem_of(AUTHORS, *random_papers(1, 60))
    method = published_method(problem, METHODS[name]())
    guide = method.cluster({"authors": method.thresholds_to_try[end]})
    found = method.cluster(choose_thresholds(method, guide, {}))
    assert PairAgreement.of(found["authors"].labels, guide["authors"].labels).in_one < 10


@each_method
def test_a_few_nodes_keep_the_usual_threshold_and_a_given_one_is_not_chosen(name):
    problem = problem_of(AUTHORS, *papers(["Ann Lee", "Bo Kim"], ["A. Lee"]))
    usual = published_method(problem, METHODS[name]()).usual_threshold
    assert cluster_as_published(problem, METHODS[name]())[1] == {"authors": usual}
    for given in ({"threshold": 0.3}, {"thresholds": {"authors": 0.3}}):
        assert cluster_as_published(problem, METHODS[name](**given))[1] == {}
