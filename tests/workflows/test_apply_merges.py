import pytest
from pytest import approx

from reldc_neo4j import apply, plan_apply
from reldc_neo4j.applying.clusters import JudgedValues
from reldc_neo4j.applying.plan import ApplySettings
from reldc_neo4j.config import parse_config
from reldc_neo4j.errors import ConfigError
from reldc_neo4j.graph import NodeTable
from reldc_neo4j.store.results.clusters import renew_fingerprints
from reldc_neo4j.workflows.undo import undo
from tests.support.decisions import add_choice, add_cluster, links, node
from tests.support.example import option_values
from tests.support.snapshots import malformed_choices

OTHERS = '[duplicates.others]\nlabel = "Q"\nmatch = { name = "text" }\n'
PEOPLE = '[duplicates.people]\nlabel = "P"\nmatch = { name = "person" }\n'
VERDICT = "(a)<-[:RELDC_ABOUT]-(:ReldcVerdict {verdict: '%s'})-[:RELDC_ABOUT]->(b)"


def test_duplicates_linked_to_each_other_make_no_loop(cypher, applied):
    cypher(
        """CREATE (a:P {id: 'a'})-[:KNOWS {since: 1}]->(b:P {id: 'b'})-[:KNOWS]->(a),
        (b)-[:CITES]->(b), (a)-[:OWNS]->({id: 'x'})"""
    )
    add_cluster(cypher, "a b")
    assert applied().relationships_set_aside == 2
    assert links(cypher) == ["a CITES a", "a OWNS x"]


@pytest.mark.parametrize(("keep_parallel", "count"), [(False, 1), (True, 2)])
def test_duplicates_that_share_a_neighbour(cypher, applied, keep_parallel, count):
    cypher("CREATE (:P {id: 'a'})-[:AT]->({id: 'x'})<-[:AT]-(:P {id: 'b'})")
    add_cluster(cypher, "a b")
    applied(keep_parallel=keep_parallel)
    assert links(cypher) == ["a AT x"] * count


def test_parallel_relationships_that_differ_or_were_parallel_before_all_stay(cypher, applied):
    cypher(
        """CREATE (a:P {id: 'a'}), (b:P {id: 'b'}), (x {id: 'x'}),
        (a)-[:AT {n: 1}]->(x), (a)-[:AT {n: 2}]->(x), (a)-[:PAID]->(x), (a)-[:SAW]->(x),
        (b)-[:AT {n: 1.0}]->(x), (b)-[:PAID]->(x), (b)-[:PAID]->(x)"""
    )
    add_cluster(cypher, "a b")
    applied()
    assert links(cypher) == ["a AT x n=1", "a AT x n=1.0", "a AT x n=2", "a PAID x", "a PAID x", "a SAW x"]


def test_incoming_relationships_keep_their_direction(cypher, applied):
    cypher("CREATE (:P {id: 'a'})-[:LIKES]->({id: 'x'})-[:LIKES]->(:P {id: 'b'})")
    add_cluster(cypher, "a b")
    applied()
    assert links(cypher) == ["a LIKES x", "x LIKES a"]


@pytest.mark.parametrize("batch_size", [1, 100])
def test_two_clusters_linked_to_each_other(cypher, applied, batch_size):
    cypher(
        """CREATE (a:P {id: 'a'})-[:R]->(x:P {id: 'x'}), (b:P {id: 'b'})-[:R]->(y:P {id: 'y'}),
        (y)-[:S]->(a), (x)-[:S]->(b)"""
    )
    add_cluster(cypher, "a b")
    add_cluster(cypher, "x y")
    applied(batch_size=batch_size)
    assert links(cypher) == ["a R x", "x S a"]


def test_unique_values_pass_to_the_survivor_across_labels(cypher, applied):
    cypher("CREATE CONSTRAINT FOR (n:P) REQUIRE n.mail IS UNIQUE")
    cypher("CREATE CONSTRAINT FOR (n:Staff) REQUIRE (n.site, n.badge) IS UNIQUE")
    cypher("CREATE CONSTRAINT FOR ()-[r:SIGNED]-() REQUIRE r.number IS UNIQUE")
    cypher(
        """CREATE (a:P {id: 'a'})-[:AT]->(x {id: 'x'})<-[:OWNS]-(a),
        (:P:Staff {id: 'b', mail: 'b@x', site: 1, badge: 7})-[:SIGNED {number: 1}]->(x)"""
    )
    add_cluster(cypher, "a b")
    assert applied().skipped == []
    assert node(cypher, "a") == ({"P", "Staff"}, {"id": "a", "mail": "b@x", "site": 1, "badge": 7})


def test_a_merge_that_a_constraint_refuses_is_skipped_whole_and_alone(cypher, applied):
    cypher("CREATE CONSTRAINT FOR (n:Staff) REQUIRE n.badge IS UNIQUE")
    cypher(
        """CREATE (:P {id: 'a', badge: 1})-[:AT]->(:Staff {id: 'x', badge: 1})
        <-[:AT]-(:P:Staff {id: 'b', badge: 2}), (:P {id: 'c'}), (:P {id: 'd'})"""
    )
    add_cluster(cypher, "a b")
    add_cluster(cypher, "c d")
    result = applied()
    [skipped] = result.skipped
    assert (skipped.node, "badge" in skipped.detail) == ("a", True)
    assert [merge.survivor for merge in result.merges] == ["c"]
    assert links(cypher) == ["a AT x", "b AT x"]


@pytest.mark.parametrize(
    ("keep", "mail", "set_aside"),
    [("", "a@x", {"id": 1, "mail": 1}), ('keep = { mail = "all" }', ["a@x", "b@x"], {"id": 1})],
)
def test_a_list_on_one_node_and_a_single_value_on_the_other(cypher, applied, keep, mail, set_aside):
    cypher("CREATE (:P {id: 'a', mail: 'a@x'}), (:P {id: 'b', mail: ['b@x', 'a@x']})")
    add_cluster(cypher, "a b")
    assert applied(PEOPLE + keep).values_set_aside == set_aside
    assert node(cypher, "a")[1]["mail"] == mail
    kept = cypher("MATCH (old:ReldcOriginal {was_id: 'b'}) RETURN old.was_mail AS mail")
    assert kept == [{"mail": ["b@x", "a@x"]}]


def test_a_joined_value_that_is_too_long_for_an_index_stops_only_its_own_merge(cypher, applied):
    cypher("CREATE INDEX FOR (n:P) ON (n.sources)")
    cypher("CALL db.awaitIndexes()")
    rows = [["a", "x" * 5000], ["b", "y" * 5000], ["c", "x"], ["d", "y"]]
    cypher("UNWIND $rows AS row CREATE (:P {id: row[0], sources: row[1]})", rows=rows)
    add_cluster(cypher, "a b")
    add_cluster(cypher, "c d")
    result = applied(PEOPLE + 'separators = { sources = "|" }')
    assert [(skipped.node, "too large" in skipped.detail) for skipped in result.skipped] == [("a", True)]
    assert (node(cypher, "c")[1]["sources"], bool(node(cypher, "b"))) == ("x|y", True)


def test_a_rule_for_a_property_that_no_node_has_is_refused(database, cypher):
    cypher("CREATE (:P {id: 'a', name: 'A'}), (:P {id: 'b'})")
    add_cluster(cypher, "a b")
    with pytest.raises(ConfigError, match="Did you mean 'name'"):
        apply(database, parse_config(PEOPLE + 'keep = { nmae = "longest" }'))


def test_a_node_in_the_clusters_of_two_rules_joins_both(cypher, applied):
    cypher("CREATE (:P {id: 'a'}), (:P:Q {id: 'b'}), (:Q {id: 'c'}), (:Q {id: 'd'})")
    add_cluster(cypher, "a b")
    add_cluster(cypher, "b c", rule="others")
    add_cluster(cypher, "b c d", rule="unsure", status="uncertain")
    assert [merge.members for merge in applied().merges] == [3]
    assert [node(cypher, id) and node(cypher, id)[0] for id in "abcd"] == [{"P", "Q"}, None, None, {"Q"}]


def test_overlapping_clusters_do_not_join_nodes_that_must_differ(cypher, applied):
    cypher("CREATE (:P {id: 'a'})-[:WROTE]->({id: 'x'})<-[:WROTE]-(:P {id: 'c'}), (:P {id: 'b'})")
    add_cluster(cypher, "a b")
    add_cluster(cypher, "b c", rule="others")
    result = applied(OTHERS + PEOPLE + 'distinct_within = ["WROTE"]')
    assert (result.merges, ["must differ" in skipped.reason for skipped in result.skipped]) == ([], [True])


def test_merged_options_and_contexts_leave_choices_well_formed(database, cypher, applied):
    cypher("CREATE (:P {id: 'a'}), (:P {id: 'b'}), (:P {id: 'c'}), (:P {id: 'x'})")
    add_choice(cypher, "x", {"a": 0.2, "b": 0.4, "c": 0.3}, id="twice", status="uncertain")
    add_choice(cypher, "b", {"a": 0.5, "c": 0.4}, id="own", status="uncertain")
    add_cluster(cypher, "a b")
    applied()
    assert option_values(cypher) == approx({("twice", "a"): 0.6, ("twice", "c"): 0.3, ("own", "c"): 0.4})
    assert malformed_choices(database) == 0


def test_links_that_two_duplicates_get_become_one(cypher, applied):
    cypher("CREATE (:P {id: 'p'}), (:P {id: 'q'}), ({id: 'x'})")
    add_choice(cypher, "p", {"x": 0.91})
    add_choice(cypher, "q", {"x": 0.99})
    add_cluster(cypher, "p q")
    applied()
    assert cypher("MATCH ()-[r:WROTE]->() RETURN r.reldc_weight AS weight") == [{"weight": 0.99}]


def test_the_ties_of_a_verdict_move_to_the_survivor_and_back(database, cypher):
    cypher(
        """CREATE (:P {id: 'a'})<-[:RELDC_ABOUT]-(:ReldcVerdict)-[:RELDC_ABOUT]->(b:P {id: 'b'}),
        ({id: 'x'})<-[:RELDC_ABOUT]-(:ReldcVerdict)-[:RELDC_ANSWER]->(b)"""
    )
    add_cluster(cypher, "a b")

    def ties():
        rows = cypher("MATCH (:ReldcVerdict)-[r]->(n) RETURN substring(type(r), 6) + ' ' + n.id AS tie")
        return sorted(row["tie"] for row in rows)

    apply(database)
    assert ties() == ["ABOUT a", "ABOUT a", "ABOUT x", "ANSWER a"]
    undo(database)
    assert ties() == ["ABOUT a", "ABOUT b", "ABOUT x", "ANSWER b"]


@pytest.mark.parametrize(
    ("edit", "reason"),
    [
        ("SET b.name = 'Bo'", "changed since"),
        ("REMOVE b:P", "changed since"),
        ("SET b.source = [2, 1]", "changed since"),
        ("CREATE (a)-[:WROTE]->()<-[:WROTE]-(b)", "changed since"),
        (f"CREATE {VERDICT % 'different'}", "a verdict"),
        (f"CREATE (a)-[:WROTE]->()<-[:WROTE]-(b), {VERDICT % 'same'}", None),
        ("SET b.note = 'no evidence'", None),
    ],
)
def test_a_cluster_that_changed_since_it_was_judged_is_skipped(database, cypher, edit, reason):
    made = cypher(
        "UNWIND [1, 2] AS n CREATE (p:P {id: ['a', 'b'][n - 1], name: 'Ada', source: n}) RETURN"
        " elementId(p) AS id"
    )
    add_cluster(cypher, "a b")
    config = parse_config(PEOPLE + 'distinct_within = ["WROTE"]\nunique_per = "source"')
    table = NodeTable([row["id"] for row in made], {"name": ["Ada", "Ada"], "source": [1, 2]})
    renew_fingerprints(database, "people", JudgedValues(config.duplicates["people"], table), None)
    cypher(f"MATCH (a {{id: 'a'}}), (b {{id: 'b'}}) {edit}")
    result = apply(database, config)
    assert [reason in one.reason for one in result.skipped] == [True] * bool(reason)
    assert len(result.merges) == (reason is None)


def test_a_neighbour_that_a_merge_made_common_parts_nobody(database, cypher):
    cypher("CREATE (:P {id: 'a'})-[:WROTE]->({id: 'x'}), (:P {id: 'b'})-[:WROTE]->({id: 'y'})")
    for members, rule in (("x y", "others"), ("a b", "people")):
        add_cluster(cypher, members, rule)
        assert len(apply(database, parse_config(OTHERS + PEOPLE + 'distinct_within = ["WROTE"]')).merges) == 1


def test_a_node_with_100_000_relationships_stays_in_place(database, cypher):
    cypher("CREATE (:P {id: 'a'}), (:P {id: 'hub'})")
    cypher(
        """MATCH (hub {id: 'hub'}) UNWIND range(1, 2500) AS n CREATE (leaf:Leaf {n: n})
        FOREACH (_ IN range(1, 40) | CREATE (leaf)-[:IN]->(hub))"""
    )
    cypher(
        "MATCH (a:P {id: 'a'}), (leaf:Leaf) WHERE leaf.n <= 2 CREATE (leaf)-[:IN]->(a), (a)-[:HAS]->(leaf)"
    )
    add_cluster(cypher, "a hub")
    degrees = (
        "MATCH (n:P) RETURN n.id AS id, COUNT { (n)<-[:IN]-() } AS ins, COUNT { (n)-[:HAS]->() } AS outs"
    )
    before = cypher(degrees + " ORDER BY id")
    assert plan_apply(database, settings=ApplySettings(max_moves=4)).skipped[0].node == "hub"
    assert apply(database).relationships_moved == 2
    assert cypher(degrees) == [{"id": "hub", "ins": 100_000, "outs": 2}]
    undo(database)
    assert cypher(degrees + " ORDER BY id") == before


def test_what_changed_after_the_plan_is_skipped(database, cypher):
    cypher("CREATE (:P {id: 'a'}), (:P {id: 'b'}), (:P {id: 'c'}), (:P {id: 'p'})")
    add_cluster(cypher, "a b c")
    add_choice(cypher, "p", {"c": 1.0})
    plan = plan_apply(database)
    cypher("MATCH (n {id: 'c'}) DETACH DELETE n")
    result = apply(database, plan=plan)
    assert (result.links_created, result.merges, [one.node for one in result.skipped]) == (0, [], ["p", "a"])
