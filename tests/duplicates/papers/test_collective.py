from collections import Counter, defaultdict
from itertools import combinations

import pytest
from pytest import approx

from reldc_neo4j.duplicates.methods import cluster
from reldc_neo4j.duplicates.papers.collective.graph_similarity import (
    edge_detail_similarity,
    neighbourhood_similarity,
)
from reldc_neo4j.duplicates.papers.collective.greedy import Collective, Greedy
from reldc_neo4j.duplicates.papers.collective.soft_tfidf import SoftTfIdf
from reldc_neo4j.duplicates.papers.common.attributes import PropertyValues
from reldc_neo4j.duplicates.settings import CollectiveSettings
from tests.support.duplicates import AUTHORS, groups, papers, problem_of, random_papers, record_of

# Figures 2 and 4, with the spellings that the text mentions.
FIGURE_2 = (
    ["Alfred Aho", "S.C. Johnson", "Jeffrey Ullman"],
    ["A. Aho", "J. D. Ullman"],
    ["Alfred V. Aho", "Jeffrey D. Ullman"],
    ["A.V Aho", "S.C. Johnson", "J. D. Ullman"],
)
AHO, JOHNSON, ULLMAN = "r1 r4 r6 r8", "r2 r9", "r10 r3 r5 r7"


def found(*bylines, **settings):
    problem = problem_of(AUTHORS, *papers(*bylines))
    return groups(problem, cluster(problem, CollectiveSettings(**{"threshold": 0.5} | settings)))


@pytest.mark.parametrize("linkage", ["single", "representative"])
@pytest.mark.parametrize("graph_similarity", ["neighbourhood", "edge_detail"])
@pytest.mark.parametrize("secondary", ["jaro_winkler", "jaro", "levenshtein"])
def test_figure_2_resolves_to_three_authors(linkage, graph_similarity, secondary):
    settings = {"linkage": linkage, "graph_similarity": graph_similarity, "secondary": secondary}
    assert found(*FIGURE_2, common_names=("Johnson",), **settings) == {AHO, JOHNSON, ULLMAN}


def test_a_common_name_waits_for_its_co_authors():
    assert found(["S.C. Johnson"], ["S.C. Johnson"], common_names=("Johnson",)) == set()
    assert found(["S.C. Johnson"], ["S.C. Johnson"]) == {"r1 r2"}


def test_the_similarities_of_section_5_2():
    same = [pair for group in (AHO, ULLMAN) for pair in combinations(group.split(), 2)]
    problem = problem_of(AUTHORS, *papers(*FIGURE_2), same={"authors": same})
    entities = Greedy(Collective(problem, CollectiveSettings())).entities
    aho, ullman, first, second = (entities.find(record_of(problem, r)) for r in ("r1", "r3", "r2", "r9"))
    assert neighbourhood_similarity(entities, first, second) == 1
    assert edge_detail_similarity(entities, first, second) == 2 / 4
    entities.merge(first, second, 1.0)
    assert entities.neighbours[aho] == {ullman: 4, entities.find(first): 2}


def test_bootstrapping_learns_from_the_graph_which_names_are_ambiguous():
    def bootstrapped(*bylines):
        return found(*bylines, threshold=1)

    assert bootstrapped(["K. Zabrinsky"], ["Ken Zabrinsky"]) == {"r1 r2"}
    assert bootstrapped(["K. Zabrinsky"], ["Ken Zabrinsky"], ["Karen Zabrinsky"]) == set()
    others = ["Q. Wang"], ["Z. Wang"]
    assert bootstrapped(["X. Wang"], ["X. Wang"], *others) == set()
    assert bootstrapped(["X. Wang", "Y. Li"], ["X. Wang", "Y. Li"], *others) == {"r1 r3", "r2 r4"}


def test_co_authors_stay_apart_however_alike():
    assert found(["M. Faloutsos", "Michalis Faloutsos"], threshold=0) == set()


def test_soft_tfidf_knows_initials_typos_and_rare_words():
    def soft(kind, *values):
        return SoftTfIdf(PropertyValues("name", kind, values), CollectiveSettings()).compare

    names = soft("person", "Alfred Aho", "A. Aho", "B. Aho", "Alfred Ahoo")
    assert 1 > names(0, 1) > 0.75 > names(0, 2)
    assert 1 > names(0, 3) > 0.9
    titles = soft("text", "neural parsing", "neural tagging", "robust parsing", "neural nets", "neural codes")
    assert titles(0, 2) > titles(0, 1)
    assert soft("text", "alpha beta", "alpha gamma")(0, 1) == approx(0.2847, abs=1e-4)  # ln²2 / (ln²2 + ln²3)


@pytest.mark.parametrize("graph_similarity", ["neighbourhood", "edge_detail"])
@pytest.mark.parametrize("seed", range(6))
def test_every_merge_is_the_best_of_all_pairs_computed_afresh(seed, graph_similarity):
    nodes, links = random_papers(seed, 14)
    problem = problem_of(AUTHORS, nodes, links)
    settings = CollectiveSettings(threshold=0.45, graph_similarity=graph_similarity)
    method = Collective(problem, settings)
    method.records.restart({"authors": settings.threshold})
    greedy = Greedy(method)
    entities, merge = greedy.entities, greedy.entities.merge
    likeness = {frozenset((c.a, c.b)): c.similarity for c in entities.all_candidates()}
    edges = defaultdict(list)
    for author, _, paper in links:
        edges[paper].append(record_of(problem, author))

    def scores():
        labelled = [{entities.find(record) for record in edge} for edge in edges.values()]
        attributes = defaultdict(float)
        for pair, value in likeness.items():
            roots = frozenset(map(entities.find, pair))
            attributes[roots] = max(attributes[roots], value)
        for roots, value in attributes.items():
            if not any(roots <= edge for edge in labelled):
                these, those = ([edge for edge in labelled if root in edge] for root in roots)
                x, y = (Counter(n for edge in side for n in edge - roots) for side in (these, those))
                graph = (x & y).total() / max((x | y).total(), 1)
                if graph_similarity == "edge_detail":
                    graph = max(len(p & q) / len(p | q) for p in these for q in those)
                yield roots, (value + graph) / 2

    merges = []

    def checked_merge(a, b, score):
        afresh = dict(scores())
        merges.append(afresh[frozenset((a, b))] == approx(max(afresh.values())))
        return merge(a, b, score)

    entities.merge = checked_merge
    greedy.run()
    assert merges and all(merges)
    assert all(score <= settings.threshold + 1e-9 for _, score in scores())
