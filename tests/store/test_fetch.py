"""Fetching only what lies near some nodes."""

import random

import pytest

from reldc_neo4j import dedupe, parse_config
from reldc_neo4j.config import GraphSettings
from reldc_neo4j.store.graph.fetch import fetch_near, scan_graph
from reldc_neo4j.store.graph.schema import read_schema


def described(graph):
    ids = graph.element_ids
    ends = zip(graph.sources, graph.types, graph.targets, strict=True)
    return sorted(ids), sorted((ids[a], graph.type_names[kind], ids[b]) for a, kind, b in ends)


@pytest.mark.parametrize(("seed", "radius"), [(0, 2), (1, 2), (2, 2), (3, 0), (4, 1), (5, 3), (6, 4), (7, 5)])
def test_a_search_and_a_trimmed_scan_give_what_a_path_query_gives(database, cypher, seed, radius):
    rng = random.Random(seed)
    cypher(
        """UNWIND range(0, 39) AS n CREATE (node:N {n: n}) WITH collect(node) AS nodes UNWIND $links AS link
        WITH nodes[link[0]] AS a, nodes[link[1]] AS b, link[2] AS type CREATE (a)-[:$(type)]->(b)""",
        links=[[rng.randrange(40), rng.randrange(40), rng.choice("RS")] for _ in range(45)],
    )
    schema, settings = read_schema(database), GraphSettings()
    seeds = [row["id"] for row in cypher("MATCH (node) WHERE node.n < 3 RETURN elementId(node) AS id")]
    whole = scan_graph(database, schema, settings)
    near = described(fetch_near(database, schema, settings, seeds, radius, 40, degrees=False))
    assert near == described(whole.within(radius, whole.numbers(seeds)))
    found = cypher(
        f"MATCH (a)-[*0..{radius}]-(b) WHERE a.n < 3 RETURN DISTINCT elementId(b) AS id ORDER BY id"
    )
    assert near[0] == [row["id"] for row in found]


def test_dedupe_reads_nothing_of_an_unrelated_part(database, cypher, monkeypatch):
    cypher("UNWIND range(1, 50) AS n CREATE (:Log {name: 'unrelated'})-[:NEXT]->(:Log)")
    cypher(
        "CREATE (log:Log {name: 'near'}) FOREACH (n IN [1, 2] | CREATE (:Firm {name: 'Cork'})-[:NEXT]->(log))"
    )
    unrelated = [row["id"] for row in cypher("MATCH (n:Log {name: 'unrelated'}) RETURN elementId(n) AS id")]
    seen, read = [], database.read
    monkeypatch.setattr(
        database, "read", lambda *what, **given: seen.append(read(*what, **given)) or seen[-1]
    )
    config = parse_config('[duplicates.firms]\nlabel = "Firm"\nmatch = { name = "organization" }')
    assert dedupe(database, config).rules[0].clusters == 1
    assert not any(repr(node) in repr(seen) for node in unrelated)
