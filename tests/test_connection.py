import logging
import socket
import subprocess
import sys
import traceback

import pytest

from reldc_neo4j.connection import ConnectionSettings, check_version, choose_settings, connect
from reldc_neo4j.errors import ConfigError, DatabaseError
from reldc_neo4j.store.templates import statement
from tests.support.server import VERSION

NOTHING = ConnectionSettings(None, None, None, None)
SECRET = "not-the-password"
AURA_FILE = """# Wait a minute before connecting
NEO4J_URI=neo4j+s://graph.example
NEO4J_USERNAME=reader
NEO4J_PASSWORD=a=b#c
AURA_INSTANCENAME=Instance01
"""


@pytest.fixture
def closed_port():
    with socket.socket() as bound:
        bound.bind(("127.0.0.1", 0))
        yield bound.getsockname()[1]


def refusal(kind, **settings):
    with pytest.raises(kind) as caught, connect(**settings):
        pass
    assert SECRET not in "".join(traceback.format_exception(caught.value))
    assert "\n" not in str(caught.value)
    return str(caught.value)


@pytest.mark.parametrize("scheme", ["bolt", "neo4j"])
def test_connects_from_the_environment(server, monkeypatch, scheme):
    monkeypatch.setenv("NEO4J_URI", server.uri.replace("bolt", scheme))
    monkeypatch.setenv("NEO4J_PASSWORD", server.password)
    monkeypatch.setenv("NEO4J_DATABASE", "neo4j")
    with connect() as database:
        assert database.name == "neo4j"
        assert database.read(statement("server/version"))[0]["version"] == VERSION


def test_connects_from_a_credentials_file_and_logs_no_password(server, tmp_path, caplog):
    file = tmp_path / "credentials.txt"
    file.write_text(f"NEO4J_URI={server.uri}\nNEO4J_PASSWORD={server.password}\n")
    with caplog.at_level(logging.DEBUG), connect(credentials=file) as database:
        assert database.read(statement("server/version"))
    assert "LOGON" in caplog.text
    assert server.password not in caplog.text + repr(server) + repr(choose_settings(NOTHING, file))


def test_arguments_beat_the_file_which_beats_the_environment(tmp_path, monkeypatch):
    for name in ("URI", "USERNAME", "PASSWORD", "DATABASE"):
        monkeypatch.setenv(f"NEO4J_{name}", "environment")
    file = tmp_path / "aura.txt"
    file.write_text(AURA_FILE)
    chosen = choose_settings(ConnectionSettings(None, "argument", None, None), file)
    assert chosen == ConnectionSettings("neo4j+s://graph.example", "argument", "a=b#c", "environment")


def test_an_empty_variable_counts_as_unset(monkeypatch):
    monkeypatch.setenv("NEO4J_URI", "")
    assert choose_settings(NOTHING) == NOTHING


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_reads_credentials_as_editors_and_shells_write_them(tmp_path, encoding):
    file = tmp_path / ".env"
    file.write_bytes("NEO4J_URI = bolt://a \r\nexport NEO4J_PASSWORD='pä ss'\r\n".encode(encoding))
    assert choose_settings(NOTHING, file) == ConnectionSettings("bolt://a", None, "pä ss", None)


def test_a_credentials_file_must_exist_and_name_its_server(tmp_path):
    file = tmp_path / "aura.txt"
    assert "The credentials file cannot be used. Cannot read" in refusal(ConfigError, credentials=file)
    file.write_text(f"NEO4J_PASSWORD={SECRET}")
    assert "has no line NEO4J_URI" in refusal(ConfigError, credentials=file)


def test_wrong_or_missing_password(server):
    assert "refused the user name or password" in refusal(DatabaseError, uri=server.uri, password=SECRET)
    assert "needs a password" in refusal(DatabaseError, uri=server.uri)
    # A success resets the count of failures, after three of which Neo4j locks the user out.
    with connect(server.uri, password=server.password):
        pass


@pytest.mark.parametrize("scheme", ["bolt", "neo4j"])
def test_unknown_database(server, scheme):
    uri = server.uri.replace("bolt", scheme)
    assert "no database 'films'" in refusal(
        DatabaseError, uri=uri, password=server.password, database="films"
    )


def test_the_system_database_is_refused(server):
    assert "holds no graph" in refusal(ConfigError, uri=server.uri, database="system")


def test_tls_to_a_server_without_it(server):
    assert "without TLS needs bolt://" in refusal(DatabaseError, uri=server.uri.replace("bolt", "bolt+s"))


@pytest.mark.parametrize("scheme", ["bolt", "neo4j"])
def test_a_server_that_is_down_is_not_retried(closed_port, scheme, caplog):
    uri = f"{scheme}://127.0.0.1:{closed_port}"
    assert f"Cannot reach Neo4j at {uri}." in refusal(DatabaseError, uri=uri, password=SECRET)
    assert "retried" not in caplog.text


def test_the_driver_prints_nothing_of_its_own(closed_port):
    program = (
        "import contextlib, sys; from reldc_neo4j import connection, errors\n"
        "with contextlib.suppress(errors.DatabaseError), connection.connect(sys.argv[1]): pass"
    )
    command = [sys.executable, "-c", program, f"neo4j://127.0.0.1:{closed_port}"]
    assert subprocess.run(command, capture_output=True, check=True).stderr == b""


@pytest.mark.parametrize(
    "pattern",
    [
        "127.0.0.1:{}",
        "http://127.0.0.1:{}",
        "bolt://",
        "bolt://127.0.0.1:{}x",
        "bolt://127.0.0.1:{}/films",
        "bolt://[::1:{}",
        f"bolt://127.0.0.1:{{}}?password={SECRET}",
    ],
)
def test_bad_uri(pattern, closed_port):
    assert "URI is not valid" in refusal(ConfigError, uri=pattern.format(closed_port))


def test_a_password_in_the_uri_is_refused_and_not_repeated(closed_port):
    assert "must not hold" in refusal(ConfigError, uri=f"bolt://neo4j:{SECRET}@127.0.0.1:{closed_port}")


def test_versions_before_5_26_are_refused():
    for supported in ("5.26.0", "5.27-aura", "2025.01.0", "2026.08.1"):
        check_version(supported)
    for old in ("4.4.40", "5.9.0", "5.25.1"):
        with pytest.raises(DatabaseError, match=f"Neo4j {old}. Version 5.26 or later"):
            check_version(old)
