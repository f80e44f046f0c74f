"""`apply`, `undo` and `clean` give back the original graph."""

import random

import pytest

from reldc_neo4j.applying.plan import ApplySettings
from reldc_neo4j.config import parse_config
from reldc_neo4j.workflows.apply import apply
from reldc_neo4j.workflows.clean import clean
from reldc_neo4j.workflows.undo import undo
from scripts.round_trip import round_trip
from tests.support.decisions import add_choice, add_cluster
from tests.support.snapshots import malformed_choices, users_graph, whole_graph

VALUES = """[1, 1.0, true, '1', '', 'Zoë `x` \\\\u0060', -0.0, 0.0 / 0.0, 9223372036854775807,
    [], [1, 2], [1.0], ['a', '1'],
    date('2020-02-29'), [date('1066-10-14')], localtime('01:02:03.000000004'), time('01:02+05:30'),
    localdatetime('2020-01-01T00:00'), datetime('2021-10-31T02:30+01:00[Europe/Oslo]'),
    datetime('2021-10-31T02:30+02:00[Europe/Oslo]'), datetime('2021-10-31T02:30+01:00'),
    duration('P1M2DT-3.5S'), point({x: 1, y: 2}), [point({latitude: 1, longitude: 2, height: 3})], $bytes]"""
KINDS_OF_VALUE = 25
NAMES = ["a", "b", "was_a", "odd `name`"]
LABELS = ["P", "Q", "odd:`label`"]
TYPES = ["R", "WROTE", "odd `type`"]
RULES = ["survivor", "longest", "most_common", "min", "max", "all"]


def random_graph(cypher, rng, size):
    def values(most):
        return [[name, rng.randrange(KINDS_OF_VALUE)] for name in rng.sample(NAMES, rng.randint(0, most))]

    cypher(
        f"""WITH {VALUES} AS pool UNWIND $nodes AS given
        CREATE (node {{id: given.id}}) SET node:$(given.labels)
        FOREACH (value IN given.values | SET node[value[0]] = pool[value[1]])
        WITH pool, collect(node) AS nodes UNWIND $links AS given
        WITH pool, given, nodes[given.ends[0]] AS a, nodes[given.ends[1]] AS b
        CREATE (a)-[link:$(given.type)]->(b)
        FOREACH (value IN given.values | SET link[value[0]] = pool[value[1]])""",
        bytes=b"\0\xff",
        nodes=[
            {"id": f"n{n}", "labels": rng.sample(LABELS, rng.randint(0, 3)), "values": values(4)}
            for n in range(size)
        ],
        links=[
            {
                "ends": rng.choices(range(size), k=2),
                "type": rng.choice(TYPES),
                "values": values(rng.random() < 0.4),
            }
            for _ in range(5 * size)
        ],
    )
    cypher("CREATE (:P {a: 1, b: 1})")


def random_decisions(cypher, rng):
    ids = sorted(row["id"] for row in cypher("MATCH (n) WHERE n.id IS NOT NULL RETURN n.id AS id"))
    for _ in range(4):
        context, *options = rng.sample(ids, min(4, len(ids)))
        weights = dict(zip(options, [0.5, 0.3, 0.1], strict=False))
        add_choice(cypher, context, weights, status=rng.choice(["resolved", "uncertain"]))
    for rule, count in (("people", 3), ("others", 1)):
        chosen = rng.sample(ids, len(ids) // 2)
        for number in range(count):
            if len(members := chosen[number::count][: rng.randint(2, 3)]) > 1:
                add_cluster(cypher, " ".join(members), rule)


@pytest.mark.parametrize("seed", range(12))
def test_on_random_graphs(database, cypher, seed):
    rng = random.Random(seed)
    random_graph(cypher, rng, rng.randint(12, 24))
    keep = f'keep = {{ a = "{rng.choice(RULES)}", b = "{rng.choice(RULES)}" }}'
    config = parse_config(f'[duplicates.people]\nlabel = "P"\nmatch = {{ a = "text" }}\n{keep}')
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
