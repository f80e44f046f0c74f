"""`apply`, `undo` and `clean` give back the original graph."""

import random

import pytest

from reldc_neo4j import apply
from reldc_neo4j.applying.plan import ApplySettings
from reldc_neo4j.config import parse_config
from reldc_neo4j.workflows.clean import clean
from reldc_neo4j.workflows.undo import undo
from scripts.round_trip import round_trip
from tests.support.random_graphs import random_decisions, random_graph
from tests.support.snapshots import malformed_choices, users_graph, whole_graph

RULES = ["survivor", "longest", "most_common", "min", "max", "all", "best", "sum"]


@pytest.mark.parametrize("seed", range(12))
def test_on_random_graphs(database, cypher, seed):
    rng = random.Random(seed)
    random_graph(cypher, rng, rng.randint(12, 24))
    keep = f'keep = {{ a = "{rng.choice(RULES)}", b = "{rng.choice(RULES)}" }}'
    rule = 'label = "P"\nmatch = { a = "text" }'
    config = parse_config(f"[duplicates.others]\n{rule}\n[duplicates.people]\n{rule}\n{keep}")
    original, runs = whole_graph(database), []
    for _ in range(2):
        random_decisions(cypher, rng)
        settings = ApplySettings(batch_size=rng.choice([1, 1000]), keep_parallel=rng.random() < 0.2)
        before, result = users_graph(database), apply(database, config, settings=settings)
        assert result.merges and not [one for one in result.skipped if "refused" in one.reason]
        assert malformed_choices(database) == 0
        runs.append((before, result))
    for before, result in reversed(runs):
        assert undo(database, merge=rng.choice(result.merges).uid).conflicts == []
        assert undo(database, batch_size=rng.choice([1, 1000])).conflicts == []
        assert (users_graph(database), malformed_choices(database)) == (before, 0)
    clean(database)
    assert whole_graph(database) == original


def test_on_a_graph_with_no_keys_or_properties(database, cypher):
    cypher("CREATE (a:P)-[:R]->(b:P)-[:R]->(c:P)-[:R]->(d), (a)-[:R]->(d), (d)-[:R]->(b)")
    original = whole_graph(database)
    cypher(
        """CREATE (cluster:ReldcCluster {status: 'resolved'})
        WITH cluster MATCH (n:P) CREATE (n)-[:RELDC_MEMBER_OF]->(cluster)"""
    )
    assert apply(database).nodes_removed == 2
    undo(database)
    clean(database)
    assert whole_graph(database) == original


def test_on_cora(database, data_folder):
    trip = round_trip(database, data_folder, "cora")
    assert (trip.applied.nodes_removed > 1000, trip.undone.conflicts, trip.exact) == (True, [], True)
