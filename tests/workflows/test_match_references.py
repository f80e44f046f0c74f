"""`Matcher.resolve` on a real server."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from pytest import approx

from reldc_neo4j import Matcher, Neighbour, ReldcError, parse_config, resolve
from reldc_neo4j.store.activity import read_activity
from tests.duplicates.auto.worlds import Words
from tests.support.bibliography import CONFIG, add_papers, answers, bibliography, load_bibliography

PLACES = parse_config("""
[graph]
key = "id"
[references.places]
context = "Report"
property = "places"
target = "Town"
match = { name = "text" }
scope = ["team"]
""")


def test_it_answers_as_a_later_run_does_and_writes_nothing(database, cypher):
    world = bibliography()
    load_bibliography(cypher, world)
    arriving = world.papers[-8:]
    cypher("MATCH (p:Paper) WHERE p.id IN $keys DETACH DELETE p", keys=[paper["id"] for paper in arriving])
    resolve(database, CONFIG)
    before, matcher, found = read_activity(database).bookmark, Matcher(database, CONFIG), {}

    def ask(paper):
        authors = list(map(world.text_of, paper["by"]))
        return matcher.resolve(
            {"year": paper["year"], "title": paper["title"], "authors": authors}, count=100
        )

    one_by_one = list(map(ask, arriving))
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(ask, arriving * 2)) == one_by_one * 2
    for paper, texts in zip(arriving, one_by_one, strict=True):
        found |= {(paper["id"], one.position): one for one in texts}
    assert read_activity(database).bookmark == before
    add_papers(cypher, world, arriving)
    assert not resolve(database, CONFIG).trained
    stored, gaps = answers(cypher), []
    for reference, one in found.items():
        author, weight, status = stored[reference]
        chances = {option.values["id"]: option.probability for option in one.options} | {
            None: one.none_probability
        }
        assert sum(chances.values()) == approx(1)
        assert status == "uncertain" or max(chances, key=chances.get) == author
        gaps.append(abs(chances[author] - weight))
    assert len(gaps) == 24
    assert sum(gaps) / len(gaps) < 0.03
    assert any(one.options[0].evidence for one in found.values() if len(one.options) > 1)


@pytest.fixture
def towns(database, cypher):
    """No link to learn from, so the mixture weighs. A report names towns of its region."""
    cypher(
        """UNWIND range(0, 3) AS region CREATE (r:Region {id: 'region' + region})
        WITH region, r, ['Aston', 'Burford', 'Colby', 'Denholm', 'Elmley'] AS shared
        FOREACH (name IN shared | CREATE (:Town {id: name + region, name: name, team: 'a'})-[:IN]->(r))
        FOREACH (n IN range(0, 19) |
          CREATE (:Town {id: $own[20 * region + n], name: $own[20 * region + n], team: 'a'})-[:IN]->(r)
          CREATE (:Report {team: 'a', places: [shared[n % 5], $own[20 * region + n]]})-[:ABOUT]->(r))""",
        own=[draw.word() + draw.word() for draw in [Words(0)] for _ in range(80)],
    )
    return Matcher(database, PLACES)


def best(matcher, places, neighbours=(), team="a"):
    options = matcher.resolve({"places": places, "team": team}, neighbours)[0].options
    return [option.values["id"] for option in options if option.probability > 0.6]


def test_neighbours_and_the_scope_count_without_an_earlier_run(cypher, towns):
    [region] = cypher("MATCH (n {id: 'region2'}) RETURN elementId(n) AS id")
    assert best(towns, ["Colby"]) == []
    assert best(towns, ["Colby"], [Neighbour("ABOUT", region["id"])]) == ["Colby2"]
    assert towns.resolve({"places": "Colby", "team": "b"})[0].none_probability == 1
    assert towns.resolve({"places": [" "]}) == []


def test_it_takes_in_new_targets_and_notices_those_that_have_gone(cypher, towns):
    [row] = cypher("CREATE (n:Town {id: 'new', name: 'Yarm', team: 'a'}) RETURN elementId(n) AS id")
    assert best(towns, "Yarm") == []
    towns.add(row["id"])
    assert best(towns, "Yarm") == ["new"]
    cypher("MATCH (n:Town) WHERE n.id IN ['new', 'Colby0', 'Colby1', 'Colby2'] DETACH DELETE n")
    assert (best(towns, "Yarm"), best(towns, "Colby")) == ([], ["Colby3"])


def test_bad_questions_name_their_fault(cypher, towns):
    [region] = cypher("MATCH (n {id: 'region1'}) RETURN elementId(n) AS id")
    for arguments, message in (
        ({"values": {"plcaes": "x"}}, "lacks 'places'"),
        ({"rule": "place"}, "places"),
        ({"neighbours": [Neighbour("ABOUT", "nowhere")]}, "No node has the element id 'nowhere'"),
        ({"neighbours": [Neighbour("ABOUT", region["id"], weight=3)]}, "weight 3"),
    ):
        with pytest.raises(ReldcError, match=message):
            towns.resolve(**{"values": "Colby"} | arguments)
    with pytest.raises(ReldcError, match="asked by `resolve`"):
        towns.match("Colby")
