"""The Neo4j that the tests run on: a local process, or a container."""

import os
import secrets
from contextlib import contextmanager

import pytest

from reldc_neo4j.localdb import DEFAULT_VERSION, Address, LocalServer
from reldc_neo4j.localdb.releases import choose_release

VERSION = os.environ.get("RELDC_TEST_NEO4J") or DEFAULT_VERSION
BACKEND = os.environ.get("RELDC_TEST_BACKEND") or "local"


def small_server(home):
    return LocalServer(home, VERSION, heap="1g", page_cache="256m")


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


def container_environment(version):
    """The image reads `a.b_c` from the variable `NEO4J_a_b__c`."""
    off = (
        "dbms.usage_report.enabled",
        "server.bolt.telemetry.enabled",
        *choose_release(version).switched_off,
    )
    settings = {
        "server.memory.heap.max_size": "1g",
        "server.memory.pagecache.size": "256m",
        **dict.fromkeys(off, "false"),
    }
    return {"NEO4J_" + name.replace("_", "__").replace(".", "_"): value for name, value in settings.items()}


@contextmanager
def _in_container():
    from testcontainers.community.neo4j import Neo4jContainer

    container = Neo4jContainer(f"neo4j:{VERSION}-community", username="neo4j", password=secrets.token_hex(16))
    container.with_envs(**container_environment(VERSION))
    # A free port on loopback; the default is every interface.
    container.with_bind_ports(container.port, ("127.0.0.1", None))
    with container:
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
