"""Writes clusters and choices by hand, as `dedupe` and `resolve` store them."""


def add_cluster(cypher, ids, rule="people", status="resolved"):
    """`ids` has spaces between."""
    cypher(
        """CREATE (cluster:ReldcCluster {uid: $rule + ' ' + $ids, rule: $rule, status: $status})
        WITH cluster MATCH (node) WHERE node.id IN split($ids, ' ')
        CREATE (node)-[:RELDC_MEMBER_OF {score: 0.95}]->(cluster)""",
        ids=ids,
        rule=rule,
        status=status,
    )


def add_choice(cypher, context, weights, **properties):
    """`weights` are by the option's id. The heaviest is chosen."""
    usual = {"generated": True, "status": "resolved", "relationship": "WROTE", "direction": "from_target"}
    cypher(
        """MATCH (context {id: $context})
        CREATE (context)-[:RELDC_CHOICE]->(choice:ReldcChoice) SET choice = $properties
        WITH choice MATCH (target) WHERE target.id IN keys($weights)
        CREATE (choice)-[:RELDC_OPTION {weight: $weights[target.id], chosen: target.id = $best}]->(target)""",
        context=context,
        weights=weights,
        best=max(weights, key=weights.get, default=None),
        properties=usual | {"none_weight": max(1.0 - sum(weights.values()), 0.0)} | properties,
    )


def links(cypher):
    """The user's relationships, each as "start TYPE end" and its own properties."""
    rows = cypher(
        """MATCH (a)-[r]->(b) WHERE NOT type(r) STARTS WITH 'RELDC_'
        RETURN a.id + ' ' + type(r) + ' ' + b.id AS link, properties(r) AS properties"""
    )
    return sorted(
        " ".join(
            [row["link"], *(f"{k}={v}" for k, v in sorted(row["properties"].items()) if k[:6] != "reldc_")]
        )
        for row in rows
    )


def node(cypher, id):
    """Its labels and properties, or None."""
    rows = cypher("MATCH (n {id: $id}) RETURN labels(n) AS labels, properties(n) AS properties", id=id)
    assert len(rows) <= 1
    return (set(rows[0]["labels"]), rows[0]["properties"]) if rows else None
