"""Refuses a verdict that reaches from one scope into another."""

from collections.abc import Sequence
from typing import NamedTuple

from reldc_neo4j.config import Config
from reldc_neo4j.errors import DataError
from reldc_neo4j.matching.equality import scope_key
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.graph.nodes import describe_nodes, read_node_values


class Claim(NamedTuple):
    """Two element ids: a pair, or a context and its answer."""

    a: str
    b: str
    reference: str | None  # the rule of a reference; None for a pair
    source: str


def check_scopes(database: Database, config: Config, claims: Sequence[Claim]) -> None:
    names = sorted(
        {
            name
            for rules in (config.duplicates, config.references)
            for rule in rules.values()
            for name in rule.scope
        }
    )
    nodes = (
        read_node_values(database, [node for claim in claims for node in claim[:2]], names) if names else {}
    )
    for claim in claims:
        if claim.a not in nodes or claim.b not in nodes:
            continue
        ends = nodes[claim.a], nodes[claim.b]
        scopes = {
            f"duplicates.{name}": rule.scope
            for name, rule in config.duplicates.items()
            if claim.reference is None and all(end.has_any(rule.all_labels) for end in ends)
        }
        if claim.reference in config.references:
            scopes[f"references.{claim.reference}"] = config.references[claim.reference].scope
        for section, scope in scopes.items():
            if len({scope_key(end.values[name] for name in scope) for end in ends}) > 1:
                named = describe_nodes(database, config, claim[:2])
                raise DataError(
                    f"{claim.source}{named[claim.a]} and {named[claim.b]} differ in {' or '.join(scope)},"
                    f" the scope of [{section}]. No verdict reaches across scopes. Nothing was recorded."
                )
