"""A py2neo `Graph` as a connection. It is known by its shape, so py2neo is never imported."""

import atexit
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any, Protocol, runtime_checkable

import neo4j

from reldc_neo4j.errors import ConfigError
from reldc_neo4j.store.templates import statement


@runtime_checkable
class Py2neoGraph(Protocol):
    service: Any
    name: str | None

    def run(self, cypher: str, parameters: Any = None) -> Any: ...


def driver_for(graph: Py2neoGraph) -> neo4j.Driver:
    """A driver to the same server as the same user. It is shared, and closed when Python exits."""
    profile = graph.service.profile
    if profile.protocol != "bolt":
        raise ConfigError("This py2neo Graph speaks HTTP. Open it with a bolt:// or neo4j:// address.")
    host = f"[{profile.host}]" if ":" in profile.host else profile.host
    return _driver(f"{profile.scheme}://{host}:{profile.port_number}", profile.user, profile.password)


def read_subgraph(graph: Py2neoGraph, hops: Sequence[Mapping[str, object]]) -> Any:
    """Runs on py2neo's own connection, so that the nodes and relationships are bound to `graph`."""
    return graph.run(statement("review/subgraph").text, {"hops": list(hops)}).to_subgraph()


@cache
def _driver(uri: str, user: str, password: str) -> neo4j.Driver:
    driver = neo4j.GraphDatabase.driver(uri, auth=(user, password), telemetry_disabled=True)
    atexit.register(driver.close)
    return driver
