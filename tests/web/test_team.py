"""Two people on the review page at once, in a real Chromium. All tests share one server and two tabs."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from playwright.sync_api import expect

from reldc_neo4j import decide_same, list_verdicts, parse_config, serve_review, withdraw
from reldc_neo4j.connection import connect
from reldc_neo4j.store.lock import LockError, writer_lock
from reldc_neo4j.store.results.clusters import read_clusters
from reldc_neo4j.store.results.samples import read_samples
from reldc_neo4j.store.runs import recorded_run
from reldc_neo4j.workflows.decide import turns
from reldc_neo4j.workflows.entities.ids import store_ids
from reldc_neo4j.workflows.review.patterns import traits_of
from reldc_neo4j.workflows.review.queue import ReviewQueue
from reldc_neo4j.workflows.review.rerun import Rerun
from tests.support.doubts import MARKUP
from tests.support.review_tab import Tab, watched_context
from tests.support.server import empty

CONFIG = parse_config("""
    duplicates.sites = { label = "Site", match = { name = "organization", phone = "code" } }
    references.host = { context = "Event", property = "host", target = "Person", match = { name = "person" } }
""")
ELM = [f"elm{number}" for number in range(1, 8)]
OAK = [f"oak{number}" for number in range(1, 8)]
# Each member's key, name, phone and score. The members with the score 1 are the cluster's core.
CLUSTERS = {
    "uncertain": [
        [
            *([key, "Maple House", "111", 1.0] for key in ("maple1", "maple2", "maple3")),
            ["annex", "Maple Annex", "111", 0.5],
            ["lodge", "Maple Lodge", "112", 0.7],
        ],
        [["birch1", "Birch School", "222", 1.0], ["birch2", "Birch Nursery", "222", 0.6]],
        [["cedar1", "Cedar Club", "333", 1.0], ["cedar2", f"Cedar {MARKUP}", "333", 0.8]],
    ],
    "resolved": [
        [[key, "Elm Street Daycare", "444", 1.0] for key in ELM[:3]]
        + [[key, "Little Stars Academy", "555", 1.0] for key in ELM[3:]],
        [[key, "Oak Park Learning", "666", 1.0] for key in OAK],
    ],
}
GRAPH = """
    UNWIND keys($clusters) AS status
    UNWIND $clusters[status] AS members
    CREATE (cluster:ReldcCluster {uid: members[0][0], rule: 'sites', status: status})
    FOREACH (member IN members |
      CREATE (:Site {id: member[0], name: member[1], phone: member[2]})
             -[:RELDC_MEMBER_OF {score: member[3], core: CASE member[3] WHEN 1.0 THEN 0 END}]->(cluster))
    WITH count(*) AS done
    MATCH (elm {id: 'elm1'}), (oak {id: 'oak1'})
    CREATE (elm)-[:RELDC_MAYBE_SAME {rule: 'sites', score: 0.45}]->(oak)
    CREATE (jo:Person {id: 'jo', name: 'Jo Lee'}), (jim:Person {id: 'jim', name: 'Jim Lee'}),
           (:Person {id: 'p-7731', name: 'Jun Li', town: 'Leeds'}), (:Person {id: 'p-9', name: 'Mei Li'})
    FOREACH (event IN [['fair', 'J. Lee'], ['gala', 'J. Lee'], ['show', 'j. lee'], ['talk', 'Lee']] |
      CREATE (:Event {id: event[0], host: event[1]})-[:RELDC_CHOICE]->(choice:ReldcChoice {
               generated: true, reference: 'host', position: 0, text: event[1],
               status: 'uncertain', none_weight: 0.0
             }),
             (choice)-[:RELDC_OPTION {weight: 0.9, chosen: true}]->(jo),
             (choice)-[:RELDC_OPTION {weight: 0.1, chosen: false}]->(jim))
"""
MAPLE = "/decision?kind=cluster&node=maple1"
BIRCH = "/decision?kind=cluster&node=birch1&node=birch2"
ELM_AND_OAK = "/decision?kind=pair&node=elm1&node=oak1"


@pytest.fixture(scope="module")
def sites(server):
    with connect(server.uri, server.username, server.password) as database:
        empty(database)
        yield database


@pytest.fixture(scope="module")
def tabs(sites, browser):
    with serve_review(sites, CONFIG, by="ada") as address, watched_context(browser, address) as context:
        # The evidence takes most of a page's time, and has its own tests.
        context.route("**/evidence?*", lambda route: route.abort())
        first = Tab(context, address)
        second = Tab(context, address)
        second["#by"].fill("Bożena")
        second.press("Enter")
        yield first, second


@pytest.fixture
def ada(sites, tabs):
    """The first tab, over stored results that are as new."""
    sites.driver.execute_query("MATCH (node) DETACH DELETE node")
    # The server notices the new results by this run.
    with recorded_run(sites, "import", {}):
        sites.driver.execute_query(GRAPH, clusters=CLUSTERS)
    return tabs[0]


@pytest.fixture
def bozena(ada, tabs):
    yield tabs[1]
    # So that this tab holds no question in the next test.
    tabs[1].press("v")


@pytest.fixture
def verdicts(sites):
    def standing():
        rows = list_verdicts(sites, CONFIG)
        return sorted((row.verdict, *(node.key for node in (*row.about, row.answer) if node)) for row in rows)

    return standing


def rerun(tab, database):
    """The page repeats the latest `dedupe`, so the stored results need the record of one."""
    with recorded_run(database, "dedupe", {}):
        store_ids(database, CONFIG, "dedupe", None)
    tab.press("r")
    expect(tab[".changes"]).to_contain_text("in doubt")


def test_a_cluster_opened_from_search_shows_its_own_verdict_and_takes_that_back(ada, verdicts):
    ada.open(MAPLE)
    ada.press("a")
    ada.open(BIRCH)
    ada.press("x")
    ada.search("cedar")
    ada.press("Enter", "u")
    assert len(verdicts()) == 4
    expect(ada["#toast"]).to_contain_text("No verdict on this question")

    ada.search("maple")
    ada.press("Enter")
    expect(ada[".case .verdict"]).to_contain_text("ada decided")
    ada.press("u")
    assert verdicts() == [("different", "birch1", "birch2")]


def test_the_later_of_two_answers_to_one_question_is_told_of_the_earlier(ada, bozena, verdicts):
    bozena.open(ELM_AND_OAK)
    bozena.press("a")
    bozena.open(BIRCH)
    ada.open(BIRCH)
    expect(ada[".company"]).to_have_text("This is also open in a tab of Bożena.")
    ada.press("a")
    bozena.press("a")
    expect(bozena["#toast"]).to_contain_text("ada has answered this question meanwhile")
    expect(bozena[".case .verdict"]).to_contain_text("ada decided")
    bozena.press("u")
    assert {key for _, *keys in verdicts() for key in keys} == {*ELM, *OAK}


def test_a_number_marks_the_side_that_bears_it(ada, verdicts):
    ada.open(MAPLE)
    ada.press("2")
    expect(ada[".sides th:has(:checked)"]).to_contain_text("annex")
    assert ada.fits_the_window(".sides", ".sides label:has(:checked)", "[data-action=split]", "#by")
    ada.press("a")
    expect(ada["#toast"]).to_contain_text("Only one node is marked")
    assert verdicts() == []
    expect(ada["[data-action=split]"]).to_contain_text("Split off side 2")
    ada.press("x")
    assert verdicts() == [("different", "annex", key) for key in ("lodge", "maple1", "maple2", "maple3")]


def test_two_groups_that_are_the_same_become_one_cluster_and_one_entity(ada, sites):
    ada.open(ELM_AND_OAK)
    expect(ada["h1"]).to_have_text("Are these 7 Site nodes the same as those 7?")
    ada.press("a")
    rerun(ada, sites)
    assert 14 in [len(cluster.members) for cluster in read_clusters(sites)]

    ada.search("oak7")
    ada[".records a"].click()
    expect(ada[".opening"]).to_contain_text("14 records")
    expect(ada[".spread tbody tr"]).to_have_count(14)
    expect(ada[".golden"]).to_contain_text("Oak Park Learning")
    expect(ada[".spread mark"].first).to_be_visible()
    assert ada.fits_the_window(".golden", ".halves > :last-child", ".spread tbody tr")
    expect(ada[".history"]).to_contain_text("joined this entity")
    expect(ada[".verdicts"]).to_contain_text("Take back all 13")


def test_a_second_click_does_not_judge_the_next_question(ada, verdicts):
    ada.open("/decision?node=talk")
    accept = ada["footer .primary"].bounding_box()
    ada.page.clock.pause_at(ada.page.evaluate("Date.now() / 1000") + 60)
    try:
        for _ in range(2):
            ada.page.mouse.click(accept["x"] + 20, accept["y"] + 10)
            ada.wait_until_loaded()
            ada.page.clock.run_for(240)
        assert "node=Event:talk" not in ada.page.url
        assert verdicts() == [("option", "talk", "jo")]
    finally:
        ada.page.clock.resume()


def test_a_cluster_can_be_split_twice_and_each_split_is_found_after_a_rerun(ada, sites, verdicts):
    ada.open(MAPLE)
    for key in ("annex", "maple3"):
        ada[".members summary"].click()
        ada.page.get_by_label(f"Mark {key}").check()
        ada.press("x")
    assert len(verdicts()) == 7
    rerun(ada, sites)
    ada.page.reload()
    ada.look()

    ada.search("annex")
    expect(ada[".records"]).to_contain_text("Maple Annex")
    expect(ada[".verdicts > li"]).to_have_count(1)
    ada.click("Take back all 4")
    assert verdicts() == [("different", *sorted([key, "maple3"])) for key in ("lodge", "maple1", "maple2")]
    ada.press("v")
    ada[".verdicts summary"].click()
    ada[".verdicts details button"].first.click()
    ada.look()
    assert len(verdicts()) == 2


def test_a_second_tab_joins_the_audit_that_is_under_way(ada, bozena, sites):
    ada.open("/")
    bozena.open("/")
    ada.click("Audit the merges")
    drawn = read_samples(sites)
    bozena.click("Audit the merges")
    expect(bozena["#toast"]).to_contain_text("joined the audit")
    expect(bozena["aside .kicker"]).to_have_text("A random sample")
    assert read_samples(sites) == drawn
    assert ada.page.url != bozena.page.url


def test_two_tabs_judge_different_questions_at_once_under_their_own_names(ada, bozena, sites):
    ada.open("/queue")
    bozena.open("/queue")
    assert ada.page.url != bozena.page.url
    # Both verdicts arrive while a third is being written.
    with writer_lock(sites, "decide"):
        for tab in (ada, bozena):
            with tab.page.expect_request("**/verdict?*"):
                tab.page.keyboard.press("a")
    ada.look()
    bozena.look()
    assert {row.by for row in list_verdicts(sites)} == {"ada", "Bożena"}
    assert ada.page.url != bozena.page.url


def test_other_searches_all_targets(ada, verdicts):
    ada.open("/decision?node=talk")
    ada.press("o")
    ada.page.keyboard.type("li jun")
    ada.press("Enter")
    expect(ada[".targets button:focus"]).to_contain_text("town: Leeds")
    expect(ada[".targets button"]).to_have_count(1)
    assert ada.fits_the_window("#targets")
    assert verdicts() == []
    ada.press("Enter")
    assert verdicts() == [("option", "talk", "p-7731")]


def test_one_answer_covers_the_ticked_questions_of_a_pattern_and_is_taken_back_whole(ada, verdicts):
    ada.open(BIRCH)
    ada.press("p")
    expect(ada[".context"]).to_contain_text("name is different, phone is equal")
    expect(ada["tbody tr"]).to_contain_text(["Birch Nursery", "Maple Annex", MARKUP])
    assert ada.fits_the_window("table", "footer")
    assert verdicts() == []
    ada["tr:has-text('Annex') input"].uncheck()
    ada.press("x")
    assert verdicts() == [("different", "birch1", "birch2"), ("different", "cedar1", "cedar2")]
    ada.open(BIRCH)
    ada.click("Take back all 2 given together")
    assert verdicts() == []


def test_a_pattern_of_references_records_nothing_if_its_list_is_stale(ada, bozena, verdicts):
    ada.open("/pattern?node=fair")
    expect(ada["tbody tr"]).to_have_count(3)
    bozena.open("/decision?node=show")
    bozena.press("n")
    ada["select"].select_option(label="2. Jim Lee (jim)")
    ada.click("Give this answer")
    expect(ada["#toast"]).to_contain_text("Nothing was recorded")
    ada["tr:has-text('show') input"].uncheck()
    ada.click("Give this answer")
    assert verdicts() == [("none", "show"), ("option", "fair", "jim"), ("option", "gala", "jim")]
    ada.press("u")
    assert verdicts() == [("none", "show")]


def test_a_question_returns_to_the_queue_when_an_older_verdict_is_taken_back(ada, sites):
    [verdict] = decide_same(sites, CONFIG, ["birch1", "birch2"]).recorded
    queue = ReviewQueue(sites, CONFIG)

    def is_birch(entry):
        return entry.names[0].key == "birch1"

    assert queue.next_open(accept=is_birch) is None
    withdraw(sites, CONFIG, [verdict.uid])
    assert queue.next_open(accept=is_birch).address.keys == ["Site:birch1", "Site:birch2"]


def test_without_an_equal_property_a_pattern_needs_the_same_differing_words():
    def pattern(a, b):
        return traits_of(["name"], {"name": a}, {"name": b})

    assert pattern("Acme Inc.", "ACME") == pattern("Zenith", "Zenith, Inc")
    assert pattern("Acme Inc.", "ACME") != pattern("Zenith", "Zenith Bank")


def test_a_verdict_waits_for_a_rerun_that_another_tab_started(ada, bozena, verdicts, monkeypatch):
    has_begun = threading.Event()
    may_end = threading.Event()

    def long_rerun(database, config, progress):
        with writer_lock(database, "dedupe"):
            has_begun.set()
            may_end.wait(60)
        return Rerun({}, [], 0, 0)

    monkeypatch.setattr("reldc_neo4j.web.session.rerun", long_rerun)
    monkeypatch.setattr("reldc_neo4j.web.session._PATIENCE_SECONDS", 0.05)
    ada.open(BIRCH)
    bozena.press("r")
    assert has_begun.wait(60)
    ada.page.keyboard.press("x")
    expect(ada["#toast"]).to_contain_text("A run is under way")
    may_end.set()
    ada.look()
    assert verdicts() == [("different", "birch1", "birch2")]


def test_a_verdict_waits_for_another_verdict_but_not_for_a_run(ada, sites, monkeypatch):
    is_waiting = threading.Event()
    monkeypatch.setattr(turns, "sleep", lambda seconds: is_waiting.set())
    with ThreadPoolExecutor(1) as other_process:
        with writer_lock(sites, "dedupe"), pytest.raises(LockError, match="reldc dedupe"):
            other_process.submit(decide_same, sites, CONFIG, ["birch1", "birch2"]).result()
        with writer_lock(sites, "decide"):
            waiting = other_process.submit(decide_same, sites, CONFIG, ["birch1", "birch2"])
            assert is_waiting.wait(60)
        assert len(waiting.result().recorded) == 1
