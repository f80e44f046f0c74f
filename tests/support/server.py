"""The Neo4j that the tests run on: a local process, or a container."""

import os
import secrets
from contextlib import contextmanager

import pytest

from reldc_neo4j.localdb import DEFAULT_VERSION, Address, LocalServer
from reldc_neo4j.localdb.releases import choose_release
from reldc_neo4j.localdb.settings import REPORTING

VERSION = os.environ.get("RELDC_TEST_NEO4J") or DEFAULT_VERSION
BACKEND = os.environ.get("RELDC_TEST_BACKEND") or "local"
_HEAP, _PAGE_CACHE = "1g", "256m"


def small_server(home, settings=None, version=VERSION):
    return LocalServer(home, version, heap=_HEAP, page_cache=_PAGE_CACHE, settings=settings)


def running_server(home):
    """A context manager that yields the server's address."""
    if BACKEND not in ("local", "docker"):
        raise pytest.UsageError(f"RELDC_TEST_BACKEND must be local or docker, not {BACKEND!r}.")
    return _in_container() if BACKEND == "docker" else _as_process(home)


@contextmanager
def _as_process(home):
    server = small_server(home)
    try:
        yield server.start()
    finally:
        server.stop()


def neo4j_container():
    from testcontainers.community.neo4j import Neo4jContainer

    container = Neo4jContainer(f"neo4j:{VERSION}-community", username="neo4j", password=secrets.token_hex(16))
    settings = {
        "server.memory.heap.max_size": _HEAP,
        "server.memory.pagecache.size": _PAGE_CACHE,
        **dict.fromkeys(REPORTING + choose_release(VERSION).switched_off, "false"),
    }
    for name, value in settings.items():
        container.with_env("NEO4J_" + name.replace("_", "__").replace(".", "_"), value)
    # A free port on loopback. `with_bind_ports` can only publish on every interface.
    container.ports = {f"{container.port}/tcp": ("127.0.0.1", None)}
    return container


@contextmanager
def _in_container():
    with neo4j_container() as container:
        yield Address(container.get_connection_url(), container.username, container.password)


def empty(database):
    with database.driver.session(database=database.name) as session:
        # Constraints go first, and take their own indexes with them. Neo4j's two lookup indexes stay.
        for kind, listing in (
            ("CONSTRAINT", "SHOW CONSTRAINTS YIELD name"),
            ("INDEX", "SHOW INDEXES YIELD name, type WHERE type <> 'LOOKUP'"),
        ):
            for name in session.run(listing).value("name"):
                session.run(f"DROP {kind} $name", name=name).consume()
        # Relationships apart from nodes, so that a hub does not fill the heap.
        for pattern in ("()-[found]->()", "(found)"):
            session.run(
                f"MATCH {pattern} CALL (found) {{ DELETE found }} IN TRANSACTIONS OF 20000 ROWS"
            ).consume()
