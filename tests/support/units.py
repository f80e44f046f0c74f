"""Firms whose duplicates a model can only learn from answers."""

from pathlib import Path

from reldc_neo4j import parse_config
from tests.support.registers import Register

RULE = """[duplicates.firms]
label = "Firm"
match = { name = "organization", town = "text", unit = "code" }
merge = "cores"
"""
CONFIG = parse_config(RULE)


def load_units(cypher):
    """Each firm has two records. They are one only if `unit` is equal, which no model could know.

    Writes `reldc.toml` and `truth.csv`, and returns each node's entity.
    """
    rows = [
        {"id": f"f{n}{side}", "name": row["name"], "town": row["town"], "unit": f"U{n % 7 + (n % 2) * copy}"}
        for n, row in enumerate(Register(0).firms())
        for copy, side in enumerate("ab")
    ]
    rows[0]["name"] = rows[1]["name"] = "=1+1 " + rows[0]["name"]
    cypher("UNWIND $rows AS row CREATE (n:Firm) SET n = row", rows=rows)
    Path("reldc.toml").write_text(RULE)
    entities = {row["id"]: row["id"][:-1] + row["unit"] for row in rows}
    Path("truth.csv").write_text("node,entity\n" + "".join(f"{a},{b}\n" for a, b in entities.items()))
    return entities
