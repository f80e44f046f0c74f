"""What a merge keeps of the members' values and relationships."""

import json
import random
from pathlib import Path

import pytest

from reldc_neo4j import ApplySettings, ReldcError, apply, clean, parse_config, plan_apply, undo
from tests.support.decisions import add_cluster, links, node
from tests.support.snapshots import users_graph, whole_graph

PEOPLE = '[duplicates.people]\nlabel = "P"\nmatch = { name = "person" }\n'


def test_a_flag_that_differs_holds_the_merge_back_until_keep_decides(reldc, cypher):
    cypher("CREATE (:P {id: 'a', no_mail: false}), (:P {id: 'b', no_mail: true})")
    add_cluster(cypher, "a b")
    Path("reldc.toml").write_text(PEOPLE)
    assert 'For no_mail, "max" keeps true and "min" keeps false.' in reldc("apply", "--yes").stdout
    assert node(cypher, "b")
    Path("reldc.toml").write_text(PEOPLE + 'keep = { no_mail = "max" }')
    reldc("apply", "--yes")
    assert (node(cypher, "a")[1]["no_mail"], node(cypher, "b")) == (True, None)


def test_a_flag_that_changes_after_the_plan_holds_the_merge_back(database, cypher):
    cypher("CREATE (:P {id: 'a', no_mail: false}), (:P {id: 'b', no_mail: false})")
    add_cluster(cypher, "a b")
    plan = plan_apply(database)
    cypher("MATCH (n {id: 'b'}) SET n.no_mail = true")
    result = apply(database, plan=plan)
    assert (result.merges, "no_mail" in result.skipped[0].reason) == ([], True)


@pytest.mark.parametrize(("third", "merges"), [(1, 0), (3, 1)])
def test_zero_and_one_are_a_flag_where_the_label_has_no_other_number(cypher, applied, third, merges):
    cypher("CREATE (:P {id: 'a', n: 0}), (:P {id: 'b', n: 1}), (:P {id: 'c', n: $third})", third=third)
    add_cluster(cypher, "a b")
    assert len(applied(PEOPLE).merges) == merges


def test_prefer_picks_the_survivor_and_the_other_rules_their_values(cypher, applied):
    cypher(
        """CREATE (:P {id: 'a', source: 'crm', name: 'Ann Lee', town: 'Ulm', seen: 9, spent: 5})
        -[:R]->({id: 'x'}),
        (:P {id: 'b', source: 'register', name: 'LEE, A', town: 'Ely', seen: 2, spent: 7})"""
    )
    add_cluster(cypher, "a b")
    applied(
        PEOPLE
        + """updated = "seen"
        prefer = { source = ["register", "crm"] }
        keep = { name = "preferred", town = "newest", spent = "sum" }"""
    )
    kept = {"id": "b", "source": "register", "name": "LEE, A", "town": "Ulm", "seen": 9, "spent": 12}
    assert (node(cypher, "b")[1], links(cypher)) == (kept, ["b R x"])


def test_an_id_stays_with_the_survivor_and_a_foreign_key_is_updated(cypher, applied):
    cypher(
        """UNWIND [['a', 1, 7, 2010], ['b', 2, 8, 2020], ['c', 3, 8, 2020]] AS row
        CREATE (:P {id: row[0], crm_id: row[1], shop_id: row[2], updated_at: date({year: row[3]})})"""
    )
    add_cluster(cypher, "a b")
    applied(PEOPLE)
    assert [node(cypher, "a")[1][name] for name in ("crm_id", "shop_id")] == [1, 8]


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ('keep = { name = "newest" }', "updated = "),
        ('keep = { name = "preferred" }', "needs 'prefer'"),
        ('updated = "nmae"', "Did you mean 'name'"),
        ('prefer = { origin = ["crm"] }', "'origin'"),
        ("prefer = { name = [] }", "at least 1 item"),
    ],
)
def test_a_setting_that_has_nothing_to_go_by_is_refused(database, cypher, setting, message):
    cypher("CREATE (:P {id: 'a', name: 'A'}), (:P {id: 'b'})")
    add_cluster(cypher, "a b")
    with pytest.raises(ReldcError, match=message):
        apply(database, parse_config(PEOPLE + setting))


def add_shop(cypher, each):
    """40 other customers, who have each bought some of ten items, and none twice."""
    rng = random.Random(0)
    baskets = [rng.sample(range(10), each) for _ in range(40)]
    cypher(
        """UNWIND $baskets AS basket CREATE (customer:Other) WITH customer, basket UNWIND basket AS n
        MERGE (item:Item {n: n}) CREATE (customer)-[:BOUGHT {count: 2}]->(item)""",
        baskets=baskets,
    )


@pytest.mark.parametrize(
    ("each", "repeat", "purchases"), [(0, False, 2), (1, False, 2), (4, True, 2), (4, False, 1)]
)
def test_equal_facts_are_folded_only_where_the_graph_allows_one_to_a_pair(
    reldc, cypher, applied, each, repeat, purchases
):
    add_shop(cypher, each)
    if repeat:
        cypher("MATCH (a:Other)-->(item) WITH a, item LIMIT 1 CREATE (a)-[:BOUGHT {count: 1}]->(item)")
    cypher(
        """CREATE (a:P {id: 'a'})-[:BOUGHT {count: 2}]->(x {id: 'x'})<-[:BOUGHT {count: 2}]-(b:P {id: 'b'}),
        (a)-[:LIKES]->(x)<-[:LIKES]-(b), (a)-[:KNOWS]->(b)"""
    )
    add_cluster(cypher, "a b")
    assert json.loads(reldc("apply", "--dry-run", "--json").stdout)["plan"]["relationships"] == {
        "folded": {"LIKES": 1} | ({"BOUGHT": 1} if purchases == 1 else {}),
        "loops": {"KNOWS": 1},
        "joined": {},
        "left_parallel": {"BOUGHT": 1} if purchases == 2 else {},
    }
    assert "LIKES (1)." in reldc("apply", "--dry-run").stdout
    applied()
    assert cypher("MATCH (:P)-[r:BOUGHT]->() RETURN count(r) AS n") == [{"n": purchases}]


def add_lightrag(cypher, *relationships):
    cypher(
        """UNWIND $relationships AS given
        MERGE (a:P {id: left(given, 1)}) MERGE (b:P {id: right(given, 1)})
        CREATE (a)-[:DIRECTED {description: 'about ' + given, source_id: 'chunk<SEP>' + given, weight: 1.0,
                               keywords: 'tie,' + given, created_at: 5}]->(b)""",
        relationships=relationships,
    )


def texts(cypher):
    rows = cypher("MATCH ()-[link:DIRECTED]->() RETURN link.description AS text")
    return sorted(sorted(part.removeprefix("about ") for part in row["text"].split("<SEP>")) for row in rows)


def test_lightrags_relationships_are_joined_in_either_direction(cypher, applied):
    add_lightrag(cypher, "ax", "xb")
    add_cluster(cypher, "a b")
    applied()
    assert links(cypher) == [
        "a DIRECTED x created_at=5 description=about ax<SEP>about xb keywords=tie,ax,xb"
        " source_id=chunk<SEP>ax<SEP>xb weight=2.0"
    ]


@pytest.mark.parametrize("batch_size", [1, 100])
@pytest.mark.parametrize("detached", [False, True])
def test_joined_texts_follow_each_merge_that_is_undone(database, cypher, batch_size, detached):
    add_lightrag(cypher, "ax", "bx", "ya", "ap", "xq")
    original = whole_graph(database)
    add_cluster(cypher, "a b")
    add_cluster(cypher, "x y")
    apply(database, settings=ApplySettings(batch_size=batch_size))
    if detached:
        clean(database, keep_undo=True)
    assert texts(cypher) == [["ap"], ["ax", "bx", "ya"], ["xq"]]
    assert undo(database, merge="b").conflicts == []
    assert texts(cypher) == [["ap"], ["ax", "ya"], ["bx"], ["xq"]]
    assert undo(database).conflicts == []
    clean(database)
    assert whole_graph(database) == original


@pytest.mark.parametrize("seed", range(4))
def test_random_joins_leave_one_relationship_to_a_pair_and_come_apart_again(database, cypher, seed):
    rng = random.Random(seed)
    pairs = rng.sample([a + b for a in "abcdefgh" for b in "abcdefgh" if a < b], 18)
    add_lightrag(cypher, *(pair[:: rng.choice([1, -1])] for pair in pairs))
    states = []
    for _ in range(3):
        states.append(users_graph(database))
        ids = rng.sample(sorted(row["id"] for row in cypher("MATCH (n:P) RETURN n.id AS id")), 4)
        add_cluster(cypher, " ".join(ids[:2]))
        add_cluster(cypher, " ".join(ids[2:]))
        apply(database, settings=ApplySettings(batch_size=rng.choice([1, 100])))
        assert not cypher("MATCH (a)-[:DIRECTED]-(b)-[:DIRECTED]-(a) RETURN a")
    for state in reversed(states):
        assert undo(database, batch_size=rng.choice([1, 100])).conflicts == []
        assert users_graph(database) == state


def test_a_joined_relationship_that_was_edited_stays(database, cypher):
    add_lightrag(cypher, "ax", "bx")
    add_cluster(cypher, "a b")
    apply(database)
    cypher("MATCH ()-[link:DIRECTED]->() SET link.description = link.description + '<SEP>new'")
    assert [conflict.detail for conflict in undo(database).conflicts] == ["DIRECTED"]
    assert texts(cypher) == [["ax"], ["ax", "bx", "new"], ["bx"]]
