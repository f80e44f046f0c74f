"""Graphs with every type of value and odd names, and decisions on them."""

from tests.support.decisions import add_choice, add_cluster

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
