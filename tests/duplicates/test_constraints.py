import random

import pytest

from reldc_neo4j.duplicates.constraints import Clusters
from reldc_neo4j.errors import DataError
from tests.support.duplicates import AUTHORS, papers, problem_of, random_papers, record_of


@pytest.mark.parametrize("seed", range(5))
def test_clusters_may_join_unless_some_two_members_are_parted(seed):
    rng = random.Random(seed)
    nodes, links = random_papers(seed)
    paper = {author: end for author, _, end in links}
    source = {author: rng.choice([None, rng.randrange(8)]) for author in paper}
    for author, value in source.items():
        nodes[author][1]["source"] = value
    different = [tuple(rng.sample(sorted(paper), 2)) for _ in range(10)]
    problem = problem_of(AUTHORS + 'unique_per = "source"', nodes, links, different={"authors": different})
    clusters, members = Clusters(problem, problem.rules[0]), {author: {author} for author in paper}

    def parted(x, y):
        same_source = source[x] is not None and source[x] == source[y]
        return paper[x] == paper[y] or same_source or (x, y) in different or (y, x) in different

    for _ in range(300):
        a, b = rng.sample(sorted(paper), 2)
        allowed = b not in members[a] and not any(parted(x, y) for x in members[a] for y in members[b])
        assert clusters.can_join(record_of(problem, a), record_of(problem, b)) == allowed
        if allowed:
            clusters.join(record_of(problem, a), record_of(problem, b))
            members |= dict.fromkeys(joined := members[a] | members[b], joined)


def test_a_constraint_holds_where_its_relationships_are_no_evidence():
    problem = problem_of("relationships = []\n" + AUTHORS, *papers(["A. Li", "A. Li"]))
    assert len(problem.graph.sources) == 0
    assert Clusters(problem, problem.rules[0]).are_separated(0, 1)


def test_a_verdict_outranks_the_configuration():
    problem = problem_of(AUTHORS, *papers(["A. Li", "A. Li"]), same={"authors": [("r1", "r2")]})
    assert Clusters(problem, problem.rules[0]).labels().tolist() == [0, 0]


def test_verdicts_that_contradict_through_a_chain_are_refused():
    same, different = {"authors": [("r1", "r2"), ("r2", "r3")]}, {"authors": [("r3", "r1")]}
    problem = problem_of(AUTHORS, *papers(["A"], ["B"], ["C"]), same, different)
    with pytest.raises(DataError, match="same and different"):
        Clusters(problem, problem.rules[0])
