"""Finds the absorbed nodes that an application has created again, where a constraint allows only one."""

from reldc_neo4j.config import Config
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.graph.schema import unique_constraints
from reldc_neo4j.store.pages import node_ids, read_by_ids
from reldc_neo4j.store.templates import statement


def find_rewritten(database: Database, config: Config, run: str) -> dict[str, str]:
    """By the element id of a `ReldcOriginal`, the node that now has its key and its name."""
    key, found = config.graph.key_property, dict[str, str]()
    labels = [label for label, names in unique_constraints(database) if names == [key]]
    for rule in config.duplicates.values():
        for label in labels:
            query = statement("undo/rewritten", label=label, key=key)
            given = {"run": run, "label": label, "labels": rule.all_labels, "name": next(iter(rule.match))}
            rows = read_by_ids(database, query, node_ids(database, "ReldcOriginal"), key=key, **given)
            found |= {row["original"]: row["node"] for row in rows}
    return found
