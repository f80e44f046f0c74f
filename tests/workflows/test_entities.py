"""Lasting ids, `apply --entities`, the exports, and `erase`."""

import json
from pathlib import Path

import pytest

import reldc_neo4j as api
from reldc_neo4j.errors import UnknownKeyError
from reldc_neo4j.store.templates import CYPHER_FOLDER
from tests.support.snapshots import users_graph, whole_graph

RULE = """
[duplicates.people]
labels = ["Customer", "Lead"]
match = { name = "person", email = "email" }
keep = { spent = "sum" }
"""
CONFIG = api.parse_config(RULE)
ENTITIES = api.ApplySettings(entities=True)


@pytest.fixture
def people(database, cypher):
    """Maria is a customer twice and a lead once. Verdicts join her, so that no test rests on the model."""
    Path("reldc.toml").write_text(RULE)
    cypher("""
        CREATE (a:Customer {id: 'a', name: 'M. Keller', email: 'mk@post.example', spent: 1}),
               (b:Customer {id: 'b', name: 'Maria Keller', phone: '0341 555 019', spent: 2}),
               (:Lead {id: 'c', name: 'Maria Keller', email: 'mk@post.example', spent: 4}),
               (:Customer {id: 'd', name: 'Robert Novak', email: 'rn@post.example'}),
               (:Lead {id: 'd', name: 'Priya Raman'}),
               (:Order {id: 'o1'})-[:BY]->(a), (:Order {id: 'o2'})-[:BY]->(b), (:Order {id: 'o3'})-[:BY]->(a)
    """)
    api.decide_same(database, CONFIG, ["a", "b", "c"])
    api.dedupe(database, CONFIG)
    return ids(database)


def ids(database):
    return {f"{row.label}:{row.key}": row.entity for row in api.crosswalk_rows(database, CONFIG)}


def recipe(name):
    return (CYPHER_FOLDER / "recipes" / f"{name}.cypher").read_text()


def texts(cypher):
    return str(cypher("MATCH (node) RETURN properties(node)"))


def test_one_id_across_labels_and_another_for_an_equal_key(people, cypher):
    assert people["Customer:a"] == people["Customer:b"] == people["Lead:c"]
    assert len(set(people.values())) == 3
    assert cypher("MATCH (node:ReldcEntity) RETURN node") == []


def test_an_old_id_leads_to_todays_and_the_change_is_exported(people, database, cypher, reldc):
    first_run = api.status(database).runs[0].uid
    cypher("CREATE (:Customer {id: 'e', name: 'Bob N.', note: 'x', town: 'Graz'})<-[:BY]-(:Order {id: 'o4'})")
    api.dedupe(database, CONFIG)
    newcomer = ids(database)["Customer:e"]
    api.decide_same(database, CONFIG, ["e", "Customer:d"])
    api.dedupe(database, CONFIG)
    applied = api.apply(database, CONFIG)

    # The newcomer has more relationships and more values, but the older key is the one that is known.
    assert sorted(merge.survivor for merge in applied.merges) == ["M. Keller (a)", "Robert Novak (d)"]
    assert ids(database) == people | {"Customer:e": people["Customer:d"]}
    assert cypher(recipe("current_id"), id=newcomer) == [{"entity": people["Customer:d"]}]
    assert api.EntityDirectory(database).describe(newcomer).entity == people["Customer:d"]
    [change] = json.loads(reldc("export", "--what", "changes", "--since", first_run, "--json").stdout)
    assert (change["change"], change["entity"], change["successor"]) == (
        "joined",
        newcomer,
        people["Customer:d"],
    )
    assert api.change_frame(database, since=change["run"]).empty
    assert "No run has the uid" in reldc("export", "--what", "changes", "--since", "never").stderr


def test_entities_have_the_values_of_a_merge_and_change_nothing_of_the_users(people, database, cypher, reldc):
    before = users_graph(database)
    golden = api.golden_frame(database, CONFIG).set_index("entity").loc[people["Lead:c"]]
    assert "Entities: 1 created" in reldc("apply", "--entities", "--yes").stdout
    assert users_graph(database) == before
    [found] = cypher(recipe("entity_records"))
    assert {one["record"]["id"]: one["gave"] for one in found["records"]} == {
        "a": ["email", "reldc_key", "spent"],
        "b": ["name", "phone", "spent"],
        "c": ["spent"],
    }
    [entity] = cypher(
        "MATCH (e:ReldcEntity) RETURN e.uid AS uid, e {.name, .email, .phone, .spent} AS values"
    )
    assert (entity["uid"], entity["values"]) == (people["Lead:c"], golden[list(entity["values"])].to_dict())
    assert {row["target"]["uid"] for row in cypher(recipe("through_entities"))} == {entity["uid"]}
    assert "Nothing to apply" in reldc("apply", "--entities", "--yes").stdout

    api.apply(database, CONFIG)
    assert cypher("MATCH (c {id: 'a'}) RETURN c {.name, .email, .phone, .spent} AS values") == [
        {"values": entity["values"]}
    ]
    assert api.golden_frame(database, CONFIG).set_index("entity").loc[entity["uid"]].equals(golden)


def test_undo_puts_entities_back_run_by_run(people, database, cypher):
    def stored():
        return {node: count for node, count in whole_graph(database).items() if "ReldcRun" not in node[0]}

    states, runs = [], []
    for change in ("RETURN 1", "MATCH (c {id: 'b'}) SET c.spent = 20"):
        cypher(change)
        states.append(stored())
        runs.append(api.apply(database, CONFIG, settings=ENTITIES).run)
    assert cypher("MATCH (e:ReldcEntity) RETURN e.spent") == [{"e.spent": 25}]
    assert "undo the later run first" in api.undo(database, CONFIG, run=runs[0]).conflicts[0].reason
    api.undo(database, CONFIG)
    assert stored() == states[1]
    api.undo(database, CONFIG)
    cypher("MATCH (c {id: 'b'}) SET c.spent = 2")
    assert stored() == states[0]


def test_a_merged_away_key_works_as_a_key(people, database, reldc):
    api.apply(database, CONFIG)
    assert api.explain_pair(database, CONFIG, "b", "Customer:d").rules
    assert api.decide_same(database, CONFIG, ["b", "c"]).known == 1
    assert "undo --merge" in reldc("decide", "different", "b", "c").stderr
    assert str(api.decide_different(database, CONFIG, ["c", "Lead:d"]).recorded[0]).startswith(
        "Maria Keller (a)"
    )
    Path("truth.csv").write_text("node,entity\na,1\nb,1\nc,2\nLead:d,3\n")
    scores = api.evaluate(database, CONFIG, truth="truth.csv").rules[0].metrics
    assert (scores.precision, scores.recall) == (pytest.approx(1 / 3), 1)
    view = api.EntityDirectory(database).describe(people["Lead:c"])
    assert [(one.key, one.merged_away, one.values["spent"]) for one in view.records] == [
        ("a", False, 1),
        ("b", True, 2),
        ("c", True, 4),
    ]


def test_an_undone_merge_can_be_recorded_as_wrong(people, database, reldc):
    api.apply(database, CONFIG)
    assert "The next `apply` repeats this merge" in reldc("undo", "--merge", "c", "--yes").stdout
    api.apply(database, CONFIG)
    assert "Customer:a and Lead:c" in reldc("undo", "--merge", "c", "--different", "--yes").stdout
    api.dedupe(database, CONFIG)
    assert [merge.members for merge in api.apply(database, CONFIG).merges] == [2]
    now = ids(database)
    assert now["Customer:a"] == now["Customer:b"] == people["Customer:a"] != now["Lead:c"]


@pytest.mark.parametrize("keep_undo", [False, True])
def test_erase_takes_a_record_out_of_a_merged_node_and_its_entity(people, database, cypher, reldc, keep_undo):
    cypher("MATCH (c {id: 'b'}) DETACH DELETE c")
    expected = users_graph(database)
    cypher(
        """MATCH (o {id: 'o2'})
        CREATE (o)-[:BY]->(:Customer {id: 'b', name: 'Maria Keller', phone: '0341 555 019', spent: 2})"""
    )
    api.decide_same(database, CONFIG, ["a", "b"])
    api.dedupe(database, CONFIG)
    for settings in (ENTITIES, None, ENTITIES):
        api.apply(database, CONFIG, settings=settings)
    if keep_undo:
        api.clean(database, CONFIG, keep_undo=True)

    assert reldc("erase", "b").exit_code == reldc("erase", "b", "typo", "--yes").exit_code == 1
    assert "0341" in texts(cypher)
    assert "merged with a, c; those stay" in reldc("erase", "b", "--yes").stdout
    assert "0341" not in texts(cypher)
    assert cypher(
        "MATCH (node:Customer|ReldcEntity) WHERE node.spent > 0 RETURN collect(node.spent) AS all"
    ) == [{"all": [5, 5]}]
    assert api.plan_clean(database, keep_undo=True).empty == keep_undo
    while not api.plan_undo(database, CONFIG).empty:
        assert api.undo(database, CONFIG).conflicts == []
    assert users_graph(database) == expected


def test_erasing_the_survivor_leaves_the_others_with_their_id(people, database, cypher):
    api.apply(database, CONFIG)
    api.erase(database, None, ["a"])
    assert ids(database) == {key: entity for key, entity in people.items() if key != "Customer:a"}
    assert cypher("MATCH (o)-[:BY]->(c) RETURN o.id, c.id, c.spent") == [
        {"o.id": "o2", "c.id": "b", "c.spent": 6}
    ]
    assert "M. Keller" not in texts(cypher)


def test_a_node_that_is_deleted_in_cypher_leaves_no_copy_after_the_next_run(
    people, database, cypher, monkeypatch, tmp_path
):
    monkeypatch.setenv("RELDC_SNAPSHOTS", str(tmp_path / "cache"))
    monkeypatch.setattr("reldc_neo4j.workflows.cache.FEWEST_CACHED", 1)
    api.dedupe(database, CONFIG)
    api.decide_next(database, CONFIG, sample=True, count=2)
    for settings in (ENTITIES, None):
        api.apply(database, CONFIG, settings=settings)

    def copies():
        return texts(cypher).lower() + str(
            [path.read_bytes().lower() for path in (tmp_path / "cache").iterdir()]
        )

    cypher("MATCH (c {id: 'a'}) DETACH DELETE c")
    assert "keller" in copies()
    api.dedupe(database, CONFIG)
    assert "keller" not in copies()
    assert "customer:a" not in copies()
    assert api.list_verdicts(database) == []
    assert cypher(recipe("current_id"), id=people["Lead:c"]) == [{"entity": None}]
    with pytest.raises(UnknownKeyError):
        api.EntityDirectory(database).describe(people["Lead:c"])
