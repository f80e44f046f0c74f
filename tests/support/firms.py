"""A generated graph of firms in Neo4j, large enough to learn from."""

from reldc_neo4j import parse_config
from tests.duplicates.auto.worlds import companies

TOML = """
[graph]
key = "id"
[duplicates.firms]
label = "Company"
match = { name = "organization", city = "text" }
"""
CONFIG = parse_config(TOML)


def load_firms(cypher):
    world, _ = companies(size=150)
    for label, nodes in world.nodes.items():
        rows = [{"id": node, **values} for node, values in nodes.items()]
        cypher(f"UNWIND $rows AS row CREATE (node:{label}) SET node = row", rows=rows)
    ids = element_ids(cypher)
    cypher(
        "UNWIND $links AS link MATCH (a), (b) WHERE elementId(a) = link[0] AND elementId(b) = link[1]"
        " CREATE (a)-[:LINK]->(b)",
        links=[[ids[a], ids[b]] for a, b in world.links],
    )


def element_ids(cypher):
    return {row["key"]: row["id"] for row in cypher("MATCH (n) RETURN n.id AS key, elementId(n) AS id")}


def clusters(cypher):
    """The keys of each cluster's members, the largest cluster first."""
    rows = cypher("MATCH (n)-[:RELDC_MEMBER_OF]->(cluster) RETURN cluster.uid, collect(n.id) AS keys")
    return sorted((sorted(row["keys"]) for row in rows), key=lambda keys: (-len(keys), keys))


def copy_firm(cypher, key, new_key):
    cypher(
        """MATCH (old {id: $key}) CREATE (new:Company {id: $new, name: old.name, city: old.city})
        WITH old, new MATCH (old)-[:LINK]->(near) CREATE (new)-[:LINK]->(near)""",
        key=key,
        new=new_key,
    )
