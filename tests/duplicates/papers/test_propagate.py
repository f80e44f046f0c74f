import pytest

from reldc_neo4j.duplicates.methods import cluster
from reldc_neo4j.duplicates.result import CONFIDENT
from reldc_neo4j.duplicates.settings import PropagateSettings
from tests.support.duplicates import groups, problem_of

CONFIG = """
[duplicates.people]
label = "Person"
match = { name = "person", email = "email" }
distinct_within = ["AUTHORED_BY"]

[duplicates.articles]
label = "Article"
match = { title = "text", pages = "code" }

[duplicates.conferences]
label = "Conference"
match = { name = "organization", year = "year", location = "text" }
"""
ARTICLE = {"title": "Distributed query processing in a relational data base system", "pages": "169-180"}
MANAGEMENT, SIGMOD = "ACM Conference on Management of Data", "ACM SIGMOD"
FIGURE_1C = {"a1 a2", "p1 p4", "p2 p5 p8 p9", "p3 p6 p7", "c1 c2"}


def figure_1b(p9="mike", co_authors=True):
    nodes = {
        "a1": ("Article", ARTICLE),
        "a2": ("Article", ARTICLE),
        "p1": ("Person", {"name": "Robert S. Epstein"}),
        "p2": ("Person", {"name": "Michael Stonebraker"}),
        "p3": ("Person", {"name": "Eugene Wong"}),
        "p4": ("Person", {"name": "Epstein, R.S."}),
        "p5": ("Person", {"name": "Stonebraker, M."}),
        "p6": ("Person", {"name": "Wong, E."}),
        "p7": ("Person", {"name": "Eugene Wong", "email": "eugene@berkeley.edu"}),
        "p8": ("Person", {"email": "stonebraker@csail.mit.edu"}),
        "p9": ("Person", {"name": p9, "email": "stonebraker@csail.mit.edu"}),
        "c1": ("Conference", {"name": MANAGEMENT, "year": "1978", "location": "Austin, Texas"}),
        "c2": ("Conference", {"name": SIGMOD, "year": "1978"}),
    }
    links = [("a1", "PUBLISHED_IN", "c1"), ("a2", "PUBLISHED_IN", "c2"), ("p7", "EMAIL_CONTACT", "p8")]
    for article, authors in (("a1", ["p1", "p2", "p3"]), ("a2", ["p4", "p5", "p6"])):
        links += [(article, "AUTHORED_BY", author) for author in authors]
        links += [(a, "CO_AUTHOR", b) for a in authors for b in authors if a != b and co_authors]
    return nodes, links


def found(nodes, links=(), **settings):
    problem = problem_of(CONFIG, nodes, links)
    return groups(problem, cluster(problem, PropagateSettings(threshold=0.85, **settings)))


def people(*pairs):
    return {f"p{n}": ("Person", {"name": name, "email": email}) for n, (name, email) in enumerate(pairs)}


@pytest.mark.parametrize("co_authors", [True, False])
def test_figure_1b_gives_figure_1c(co_authors):
    assert found(*figure_1b(co_authors=co_authors)) == FIGURE_1C


def test_matt_is_kept_apart_from_michael_by_the_constraint_alone():
    assert found(*figure_1b("Matt")) == FIGURE_1C - {"p2 p5 p8 p9"} | {"p2 p5", "p8 p9"}
    assert found(*figure_1b("Matt"), person_constraints=False) == FIGURE_1C


@pytest.mark.parametrize("feature", [{"enrichment": False}, {"cross_attributes": False}, {"gamma": 0}])
def test_the_mails_of_stonebraker_need_each_kind_of_evidence(feature):
    assert {"p2 p5", "p8 p9"} <= found(*figure_1b(), **feature)


def test_merged_articles_merge_their_conferences_only_as_their_owner():
    assert "c1 c2" not in found(*figure_1b(), propagation=False)
    assert "c1 c2" not in found(*figure_1b(), owners={"PUBLISHED_IN": "neither"})
    assert "c1 c2" in found(*figure_1b(), owners={"PUBLISHED_IN": "start"})


def test_two_names_of_one_conference_are_equal_elsewhere():
    nodes, links = figure_1b()
    nodes["c3"] = ("Conference", {"name": MANAGEMENT, "year": 1990})
    nodes["c4"] = ("Conference", {"name": SIGMOD, "year": 1990})
    assert found(nodes, links) == FIGURE_1C | {"c3 c4"}


def test_similar_authors_raise_the_score_of_their_articles():
    def with_second_author(name):
        nodes = people(("Ada Lovelace", None), (name, None))
        nodes["a1"] = ("Article", {"title": "Notes on the analytical engine"})
        nodes["a2"] = ("Article", {"title": "Notes on the analytcal engine"})
        return found(nodes, [("a1", "AUTHORED_BY", "p0"), ("a2", "AUTHORED_BY", "p1")])

    assert with_second_author("A. Lovelace") == {"a1 a2", "p0 p1"}
    assert with_second_author("Charles Babbage") == set()


def test_a_key_joins_whatever_else_differs():
    assert found(people(("Ann Lee", "ann@x.org"), ("Ann Meyer", "Ann@x.org"))) == {"p0 p1"}
    articles = {title: ("Article", {"title": title, "pages": "1-9"}) for title in ("cats", "dogs")}
    assert found(articles) == set()
    assert found(articles, keys=("pages",)) == {"cats dogs"}


def test_a_person_has_one_account_on_a_server():
    assert found(people(("Ann Lee", "ann@x.org"), ("Ann Lee", "al@x.org"))) == set()
    assert found(people(("Ann Lee", "ann@x.org"), ("Ann Lee", "al@y.org"))) == {"p0 p1"}


def test_a_name_alone_merges_people_without_confidence():
    for email, confident in ((None, False), ("ann@x.org", True)):
        partition = cluster(problem_of(CONFIG, people(*[("Ann Lee", email)] * 2)), PropagateSettings())[
            "people"
        ]
        assert (len(partition.clusters()), partition.scores.min() >= CONFIDENT) == (1, confident)


def books(*rows):
    config = '[duplicates.books]\nlabel = "Book"\n'
    config += 'match = { title = "text", year = "year", shelf = "code", pages = "number", isbn = "code" }'
    names = ("title", "year", "shelf", "pages", "isbn")
    nodes = {f"b{n}": ("Book", dict(zip(names, row, strict=False))) for n, row in enumerate(rows)}
    return problem_of(config, nodes)


def found_books(*rows, **settings):
    problem = books(*rows)
    return groups(problem, cluster(problem, PropagateSettings(threshold=0.7, **settings)))


def test_two_exact_values_that_clash_part_two_nodes_also_through_a_third():
    first, second, bare = ("Salt Roads", 1988, "QX-17"), ("Salt Roads", 2004, "BB-90"), ("Salt Roads",)
    assert found_books(first, second) == set()
    assert found_books(first, second, bare) in ({"b0 b2"}, {"b1 b2"})
    assert found_books(first, second, value_constraints=False) == {"b0 b1"}
    assert found_books(first, ("Salt Roads", 2004, "QX-17")) == {"b0 b1"}


def test_a_key_outranks_clashing_values():
    rows = ("Salt Roads", 1988, "QX-17", None, "978-3"), ("Salt Roads", 2004, "BB-90", None, "978-3")
    assert found_books(*rows, keys=("isbn",)) == {"b0 b1"}
