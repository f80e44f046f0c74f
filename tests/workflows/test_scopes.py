"""`scope`, `must_agree` and several labels from command to command, and what `apply` keeps and warns of."""

from pathlib import Path

import pytest

import reldc_neo4j as api
from reldc_neo4j import parse_config
from reldc_neo4j.errors import DataError
from tests.support.decisions import add_cluster
from tests.support.snapshots import whole_graph

RULE = '[duplicates.ships]\nlabel = "Ship"\nmatch = { name = "text" }\n'
PORTS = """[references.home]
context = "Ship"
property = "home"
target = "Port"
match = { name = "text" }
relationship = "FROM"
direction = "to_target"
"""


@pytest.fixture
def fleet(cypher):
    cypher(
        """UNWIND [['a', 'north', 1], ['b', 'north', 2], ['c', 'south', 1]] AS row
        CREATE (:Ship {id: row[0], name: 'Morning Star of Bergen',
        fleet: row[1], imo: row[2], home: 'Stavanger'})"""
    )


def ships(cypher):
    return cypher("MATCH (s:Ship) RETURN count(s) AS n")[0]["n"]


def test_a_verdict_across_scopes_is_refused_and_explain_names_the_scope(database, fleet):
    config = parse_config(RULE + 'scope = ["fleet"]')
    api.dedupe(database, config)
    with pytest.raises(DataError, match=r"differ in fleet, the scope of \[duplicates.ships\]"):
        api.decide_same(database, config, ["a", "c"])
    assert not api.list_verdicts(database)
    [constraint] = api.explain_pair(database, config, "a", "c").rules[0].constraints
    assert str(constraint).endswith("differ in fleet (scope).")


@pytest.mark.parametrize(
    ("key", "reason"), [('scope = ["fleet"]', "is the scope"), ('must_agree = ["imo"]', "must agree")]
)
def test_apply_checks_the_constraints_of_a_cluster_that_no_run_made(database, cypher, fleet, key, reason):
    add_cluster(cypher, "a b c", rule="ships")
    [remark] = api.apply(database, parse_config(RULE + key)).skipped
    assert (reason in remark.reason, ships(cypher)) == (True, 3)


def test_a_verdict_lets_apply_merge_what_must_agree(database, cypher, fleet):
    config = parse_config(RULE + 'scope = ["fleet"]\nmust_agree = ["imo"]')
    api.decide_same(database, config, ["a", "b"])
    api.dedupe(database, config)
    assert (api.apply(database, config).nodes_removed, ships(cypher)) == (1, 2)


@pytest.mark.parametrize("query", ["", 'options = "MATCH (option:Port) RETURN option"'])
def test_a_reference_stays_in_its_scope(database, cypher, fleet, query):
    cypher(
        "CREATE (:Port {id: 'p', name: 'Stavanger', fleet: 'north'}), (:Port {id: 'q', name: 'Stavanger'})"
    )
    config = parse_config(f'{PORTS}scope = ["fleet"]\n{query}')
    result = api.resolve(database, config)
    assert (result.options, result.unmatched) == (2, 1)
    with pytest.raises(DataError, match="No verdict reaches across scopes"):
        api.decide_reference(database, config, "c", "p")
    for ship in "ab":
        api.decide_reference(database, config, ship, "p")
    cypher("MATCH (s {id: 'b'}) SET s.fleet = 'south'")
    api.apply(database, config, settings=api.ApplySettings(create_unmatched=True))
    links = cypher("MATCH (s)-[:FROM]->(p) RETURN s.id AS ship, p.fleet AS fleet ORDER BY ship")
    assert links == [{"ship": "a", "fleet": "north"}, {"ship": "c", "fleet": "south"}]


def test_one_rule_over_two_labels_merges_and_is_undone(database, cypher):
    cypher(
        "CREATE (:Ship {id: 'a', name: 'Fram'}), (:Vessel {id: 'b', name: 'Fram'}),"
        " (:Ship:Vessel {id: 'c', name: 'Maud'})"
    )
    config, before = (
        parse_config(RULE.replace('label = "Ship"', 'labels = ["Ship", "Vessel"]')),
        whole_graph(database),
    )
    api.decide_same(database, config, ["a", "b"])
    [rule] = api.dedupe(database, config).rules
    assert (rule.label, rule.nodes, rule.resolved) == ("Ship|Vessel", 3, 1)
    api.apply(database, config)
    assert cypher("MATCH (n:Ship:Vessel) RETURN count(n) AS n") == [{"n": 2}]
    api.undo(database, config)
    api.clean(database)
    assert whole_graph(database) == before


def test_lists_of_sources_are_kept_and_the_plan_warns(database, cypher, reldc):
    cypher(
        """UNWIND range(1, 7) AS n CREATE (:Ship {id: 's' + n, name: 'Fram',
        logs: 'log' + n + '|log0', seen: 'x' + n,
        story: reduce(text = '', word IN range(1, 40) | text + ' day ' + n)})"""
    )
    cypher("CREATE (:Ship {id: 'z', name: 'Maud', seen: 'y1<SEP>y2'})")
    Path("reldc.toml").write_text(RULE + 'separators = { logs = "|" }')
    reldc("dedupe", "--method", "propagate")
    shown = " ".join(reldc("apply", "--yes").stdout.split())
    assert "[duplicates.ships] would remove 6 of the 8 Ship nodes" in shown
    assert "in 1 of the merges, 'story' holds different long texts" in shown
    [merged] = cypher(
        "MATCH (s:Ship {name: 'Fram'}) RETURN split(s.logs, '|') AS logs, split(s.seen, '<SEP>') AS seen"
    )
    assert (sorted(merged["logs"]), len(merged["seen"])) == ([f"log{n}" for n in range(8)], 7)
