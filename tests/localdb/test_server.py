"""A boot takes seconds, so these tests share one server, and each leaves it running."""

import json
import os
import socket
import subprocess
import sys
from ipaddress import ip_address
from urllib.parse import urlsplit

import psutil
import pytest
from click.testing import CliRunner

from reldc_neo4j.cli.main import main
from reldc_neo4j.connection import connect
from reldc_neo4j.errors import LocalServerError
from reldc_neo4j.localdb import VERSIONS, LocalServer
from reldc_neo4j.localdb.home import ServerFiles
from reldc_neo4j.progress import Progress
from tests.support.server import VERSION


def db(*arguments):
    return CliRunner().invoke(main, ["db", *arguments], catch_exceptions=False)


def query(text):
    with connect() as database:
        return [tuple(row) for row in database.driver.execute_query(text).records]


@pytest.fixture(scope="module")
def first_starts(tmp_path_factory):
    """The results of two `reldc db start` at once in a new RELDC_HOME."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("RELDC_HOME", str(tmp_path_factory.mktemp("local") / "Zoë's home"))
        patch.setenv("RELDC_HEAP", "400m")
        patch.setenv("RELDC_PAGE_CACHE", "32m")
        # Boots sooner.
        patch.setenv("JAVA_TOOL_OPTIONS", "-XX:TieredStopAtLevel=1")
        command = [sys.executable, "-c", "from reldc_neo4j.cli.main import main; main()", "db", "start"]
        command += ["--json", "--neo4j-version", VERSION]
        starts = [subprocess.Popen(command, stdout=subprocess.PIPE) for _ in range(2)]
        try:
            yield [json.loads(start.communicate()[0]) for start in starts]
        finally:
            LocalServer().stop()


@pytest.fixture
def local(first_starts):
    return LocalServer()


@pytest.fixture
def files(local):
    return ServerFiles(local.home)


def test_two_starts_at_once_share_one_server(first_starts):
    first, second = first_starts
    assert first == second
    assert (first["running"], first["version"]) == (True, VERSION)


def test_status_gives_what_a_driver_needs(local):
    status = json.loads(db("status", "--json").stdout)
    with connect(status["uri"], status["username"], status["password"]) as database:
        database.driver.verify_authentication()
    assert status["uri"] in db("status").stdout
    assert status["password"] not in db("status").output + db("start", "--json").output


def test_with_no_uri_the_local_server_is_used_and_named(local):
    class Notes(Progress):
        def note(self, message):
            notes.append(message)

    notes = []
    with connect(progress=Notes()) as database:
        assert database.driver.get_server_info().address.port == urlsplit(local.status().address.uri).port
    assert f"using the local Neo4j in {local.home}" in notes[0]


def test_it_listens_for_bolt_on_loopback_and_for_nothing_else(local):
    status = local.status()
    sockets = psutil.Process(status.pid).net_connections("inet")
    [listener] = [one for one in sockets if one.status == psutil.CONN_LISTEN or one.type == socket.SOCK_DGRAM]
    address = ip_address(listener.laddr.ip)
    assert str(getattr(address, "ipv4_mapped", None) or address) == "127.0.0.1"
    assert listener.laddr.port == urlsplit(status.address.uri).port


def test_it_reports_to_no_one_and_takes_the_given_memory(local):
    settings = dict(query("SHOW SETTINGS YIELD name, value"))
    switches = ("usage_report.enabled", "telemetry", "telemetry.enabled", "fleet_manager.enabled")
    switches += ("discovery.enabled",)
    assert {value for name, value in settings.items() if name.endswith(switches)} == {"false"}
    assert settings["server.memory.pagecache.size"] == "32.00MiB"
    assert "-Xmx400m" in psutil.Process(local.status().pid).cmdline()


def test_the_password_is_in_one_private_file_only(local, files):
    status = local.status()
    password = status.address.password
    written = [path for path in files.root.rglob("*") if path.is_file() and "data" not in path.parts[-4:]]
    assert [path for path in written if password.encode() in path.read_bytes()] == [files.password]
    assert password not in " ".join(psutil.Process(status.pid).cmdline()) + repr(status)
    if os.name == "posix":
        assert files.password.stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize(("content", "message"), [("changed", "refused its password"), ("", "is missing")])
def test_a_wrong_password_file_is_named(local, files, content, message):
    password = files.password.read_text()
    files.password.write_text(content)
    try:
        with pytest.raises(LocalServerError, match=message) as caught:
            local.start()
    finally:
        files.password.write_text(password)
    assert str(files.password) in str(caught.value)


def test_a_running_server_is_found_without_its_pid_file(local, files):
    running = local.status()
    files.pid.unlink()
    assert local.start() == running.address
    assert local.status() == running


def test_another_version_is_refused_while_it_runs(local):
    other = next(version for version in VERSIONS if version != VERSION)
    assert "Stop it first" in db("start", "--neo4j-version", other).stderr


def test_it_keeps_its_data_and_address_after_being_killed(local):
    query("CREATE (:Survivor)")
    before = local.status()
    killed = psutil.Process(before.pid)
    killed.kill()
    while killed.is_running() and killed.status() != psutil.STATUS_ZOMBIE:
        psutil.wait_procs([killed], timeout=0.1)
    assert not local.status().running
    assert query("MATCH (n:Survivor) RETURN count(n)") == [(1,)]
    assert local.status().address == before.address


def test_it_restarts_when_its_pid_and_port_have_gone_to_others(local, files):
    query("CREATE (:Kept)")
    before = local.status().address
    assert "Stopped" in db("stop").stdout
    # Windows has no signal that asks for a clean shutdown.
    assert os.name == "nt" or "Stopped." in files.log.read_text(encoding="utf-8")
    with (
        subprocess.Popen(
            [sys.executable, "-c", "import sys; sys.stdin.read()"], stdin=subprocess.PIPE
        ) as other,
        socket.create_server(("127.0.0.1", urlsplit(before.uri).port)),
    ):
        files.pid.write_text(str(other.pid))
        assert "not running" in db("stop").stdout
        files.pid.write_text(str(other.pid))
        after = local.start()
        assert other.poll() is None
    assert after.uri != before.uri
    assert after.password == before.password
    assert query("MATCH (n:Kept) RETURN count(n)") == [(1,)]
