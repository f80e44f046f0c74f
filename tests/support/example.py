"""The paper's example, and ways to read weights back."""

from pathlib import Path

from reldc_neo4j import import_files, load_config

EXAMPLE = Path(__file__).resolve().parents[2] / "reldc_neo4j" / "example"
CONFIG_FILE = EXAMPLE / "reldc.toml"
CONFIG = load_config(CONFIG_FILE)


def load_example(database):
    import_files(database, [EXAMPLE / "graph"])


def load_case(cypher, edges, choices):
    """Edges as (u, v, weight); choices by id, as {context, options}, with no other property."""
    names = {name for edge in edges for name in edge[:2]}
    names |= {name for choice in choices.values() for name in (choice["context"], *choice["options"])}
    cypher("MATCH (node) DETACH DELETE node")
    cypher("UNWIND $names AS name CREATE (:Node {id: name})", names=sorted(names))
    cypher(
        "UNWIND $edges AS edge MATCH (u:Node {id: edge[0]}), (v:Node {id: edge[1]})"
        " CREATE (u)-[:LINK {p: edge[2]}]->(v)",
        edges=[list(edge) for edge in edges],
    )
    cypher(
        """UNWIND keys($choices) AS id MATCH (context:Node {id: $choices[id].context})
        CREATE (context)-[:RELDC_CHOICE]->(choice:ReldcChoice {id: id})
        WITH choice, id MATCH (option:Node) WHERE option.id IN $choices[id].options
        CREATE (choice)-[:RELDC_OPTION]->(option)""",
        choices=choices,
    )


def option_values(cypher, name="weight"):
    """By (the choice's id, or else its context's; the option's id)."""
    rows = cypher(
        """MATCH (context)-[:RELDC_CHOICE]->(choice)-[option:RELDC_OPTION]->(target)
        RETURN coalesce(choice.id, context.id) AS choice, target.id AS target, option[$name] AS value""",
        name=name,
    )
    return {(row["choice"], row["target"]): row["value"] for row in rows}


def statuses(cypher):
    """By (the context's id, the text)."""
    rows = cypher(
        "MATCH (context)-[:RELDC_CHOICE]->(c) RETURN context.id AS id, c.text AS text, c.status AS s"
    )
    return {(row["id"], row["text"]): row["s"] for row in rows}


def users_graph(cypher):
    nodes = cypher(
        "MATCH (n) WHERE none(l IN labels(n) WHERE l STARTS WITH 'Reldc') RETURN labels(n) AS l, n"
    )
    links = cypher(
        "MATCH (a)-[r]->(b) WHERE NOT type(r) STARTS WITH 'RELDC_' RETURN a.id, type(r), properties(r), b.id"
    )
    return sorted(map(str, nodes)), sorted(map(str, links))
