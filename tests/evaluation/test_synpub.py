from collections import Counter

import numpy as np
import pytest
from rapidfuzz import process
from rapidfuzz.distance import OSA

from benchmarks.synpub import Size, synpub1, synpub2
from reldc_neo4j.errors import ConfigError
from reldc_neo4j.matching.options import OptionIndex

SMALL = Size().scaled(0.2)


def values(graph, label, name):
    return {node.properties["id"]: node.properties[name] for node in graph.nodes if node.labels == (label,)}


def links(graph, type):
    ids = [node.properties["id"] for node in graph.nodes]
    return {ids[link.start]: ids[link.end] for link in graph.relationships if link.type == type}


def options(made):
    """The text, the true author and the matcher's options of each reference."""
    names, bylines = values(made.graph, "Author", "name"), values(made.graph, "Paper", "authors")
    texts = [bylines[paper][position] for paper, position, _ in made.truth]
    starts, targets, _ = OptionIndex("person", list(names.values())).find(texts)
    found = np.split(np.array(list(names))[targets], starts[1:-1])
    return [(text, row[2], set(ids)) for text, row, ids in zip(texts, made.truth, found, strict=True)]


def test_the_default_has_the_papers_counts():
    graph, truth = synpub1()
    assert Counter(node.labels[0] for node in graph.nodes) == {
        "Paper": 5000,
        "Author": 1000,
        "Department": 125,
        "Organization": 25,
    }
    assert Counter(link.type for link in graph.relationships) == {"MEMBER_OF": 1000, "PART_OF": 125}
    assert set(Counter(links(graph, "MEMBER_OF").values()).values()) == {8}
    assert len({node.properties["id"] for node in graph.nodes}) == len(graph.nodes)
    assert len(truth) == sum(map(len, values(graph, "Paper", "authors").values()))
    assert len(truth) == pytest.approx(15_000, rel=0.02)
    assert len({(paper, author) for paper, _, author in truth}) == len(truth)


def test_coauthors_come_from_the_stated_circles():
    graph, truth = synpub1()
    department, organization = links(graph, "MEMBER_OF"), links(graph, "PART_OF")
    papers = {}
    for paper, _, author in truth:
        papers.setdefault(paper, []).append(department[author])
    pairs = [pair for pair in papers.values() if len(pair) == 2]
    assert np.mean([a == b for a, b in pairs]) == pytest.approx(0.7, abs=0.04)
    assert np.mean([organization[a] != organization[b] for a, b in pairs]) == pytest.approx(0.1, abs=0.03)


def test_author_k_has_name_k_modulo_the_number_of_names():
    names = values(synpub1(4 / 3).graph, "Author", "name")
    assert len(set(names.values())) == 750
    assert names["author1"] == names["author751"]


def test_family_names_are_three_edits_apart():
    families = [name.split()[1] for name in values(synpub1(1).graph, "Author", "name").values()]
    distances = process.cdist(families, families, scorer=OSA.distance)
    assert distances[np.triu_indices(len(families), 1)].min() >= 3


@pytest.mark.parametrize("unc1", [1, 2, 4])
def test_synpub1_references_fit_unc1_authors(unc1):
    assert all(
        author in found and len(found) == unc1 for _, author, found in options(synpub1(unc1, size=SMALL))
    )


def test_synpub2_initials_fit_two_authors_and_full_names_one():
    references = options(synpub2(0.3, size=SMALL))
    assert all(
        author in found and len(found) == (2 if "." in text else 1) for text, author, found in references
    )
    assert sum("." in text for text, _, _ in references) == round(0.3 * len(references))


def test_a_seed_fixes_the_papers_whatever_is_hidden():
    full, partial = synpub1(size=SMALL), synpub2(0.5, known_affiliations=0.8, size=SMALL)
    assert full == synpub1(size=SMALL)
    assert full.truth == partial.truth != synpub1(size=SMALL, seed=1).truth
    assert len(links(partial.graph, "MEMBER_OF")) == 160
    assert links(partial.graph, "MEMBER_OF").items() < links(full.graph, "MEMBER_OF").items()


@pytest.mark.parametrize("size", [Size(30, 1, 1, 1), Size(30, 4, 4, 4), Size(30, 11, 4, 3)])
def test_tiny_and_uneven_sizes(size):
    graph, truth = synpub1(1, size=size)
    assert len({paper for paper, _, _ in truth}) == 30
    assert len(set(links(graph, "MEMBER_OF").values())) == size.departments


@pytest.mark.parametrize(
    "make",
    [
        lambda: synpub1(0.5),
        lambda: synpub2(1.5),
        lambda: synpub1(known_affiliations=80),
        lambda: synpub2(size=Size(10, 11, 2, 1)),
        lambda: Size(authors=10),
    ],
)
def test_impossible_parameters_are_refused(make):
    with pytest.raises(ConfigError):
        make()
