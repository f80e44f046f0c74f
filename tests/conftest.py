"""Fixtures for all tests. None can reach the developer's own Neo4j, or their local one."""

import gc
import os
from pathlib import Path

import pytest
from click.testing import CliRunner

from reldc_neo4j.cli.main import main
from reldc_neo4j.connection import connect
from reldc_neo4j.localdb import LocalServer
from tests.support.server import empty, running_server

_CHECKOUT = Path(__file__).resolve().parents[1]
_DATA_FOLDER = Path(os.environ.get("RELDC_DATA") or _CHECKOUT.parent / "shared" / "data").resolve()


@pytest.fixture(scope="session", autouse=True)
def _own_environment(tmp_path_factory):
    home = tmp_path_factory.mktemp("reldc-home")
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith(("NEO4J_", "RELDC_SNAPSHOTS"))]:
            patch.delenv(name)
        patch.setenv("RELDC_HOME", str(home))
        # The tests' statements are short, so Java's optimising compiler costs more than it saves.
        patch.setenv("JAVA_TOOL_OPTIONS", "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC")
        yield
    # A test that connects with no URI, or runs the demo, starts a server here.
    for folder in (home, *home.iterdir()):
        LocalServer(folder).stop()


@pytest.fixture(scope="module", autouse=True)
def _quick_collections():
    """A run in parts collects garbage after each part, and would walk all that the tests have imported."""
    gc.collect()
    gc.freeze()


@pytest.fixture(autouse=True)
def _no_watch(monkeypatch):
    """Most tests are alone in the database, and need not spend a second on each `apply` to see that."""
    monkeypatch.setattr("reldc_neo4j.store.other_writers.WATCH_SECONDS", 0)


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """The address (`uri`, `username`, `password`) of a Neo4j that lasts for the whole run."""
    with running_server(tmp_path_factory.mktemp("neo4j")) as address:
        yield address


@pytest.fixture
def database(server):
    """A `Database` with no nodes, constraints or indexes but Neo4j's own two."""
    with connect(server.uri, server.username, server.password) as opened:
        empty(opened)
        yield opened


@pytest.fixture
def cypher(database):
    """`cypher("MATCH ...", **parameters)` gives the rows as dicts."""

    def run(text, /, **parameters):
        with database.driver.session(notifications_min_severity="OFF") as session:
            return session.run(text, parameters).data()

    return run


@pytest.fixture
def reldc(server, database):
    """`reldc("resolve", "--json")` runs in `tmp_path` on the test server, and gives click's Result."""
    connection = {
        "NEO4J_URI": server.uri,
        "NEO4J_USERNAME": server.username,
        "NEO4J_PASSWORD": server.password,
    }

    def run(*arguments, input=None, env=None):
        return CliRunner().invoke(
            main,
            [str(argument) for argument in arguments],
            input=input,
            env=connection | (env or {}),
            catch_exceptions=False,
            prog_name="reldc",
        )

    return run


@pytest.fixture(scope="session")
def data_folder():
    if not _DATA_FOLDER.is_dir():
        pytest.skip(f"No labelled graphs in {_DATA_FOLDER}. Set RELDC_DATA to their folder.")
    return _DATA_FOLDER
