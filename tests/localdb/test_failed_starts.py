import json

import pytest
from click.testing import CliRunner

from reldc_neo4j.cli.main import main
from reldc_neo4j.errors import LocalServerError
from reldc_neo4j.localdb import LocalServer
from reldc_neo4j.localdb.home import ServerFiles
from reldc_neo4j.localdb.startup import PortTakenError, failure
from tests.support.server import VERSION


def db(home, *arguments):
    return CliRunner().invoke(main, ["db", *arguments], env={"RELDC_HOME": str(home)}, catch_exceptions=False)


@pytest.mark.parametrize("command", ["status", "stop"])
def test_before_the_first_start_nothing_runs_and_nothing_is_written(tmp_path, command):
    result = db(tmp_path / "home", command, "--json")
    assert result.exit_code == 0
    assert json.loads(result.stdout).items() >= {"running": False, "uri": None}.items()
    assert not (tmp_path / "home").exists()


@pytest.mark.parametrize(
    ("option", "message"),
    [("--neo4j-version=4.4", "Choose 5.26.30 or"), ("--page-cache=big", "such as 512m or 4g, not 'big'")],
)
def test_a_bad_option_gets_one_line(tmp_path, option, message):
    result = db(tmp_path, "start", option)
    assert result.exit_code == 1
    [line] = result.stderr.splitlines()
    assert message in line


def test_a_home_that_is_a_file(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(LocalServerError, match=r"cannot use .*file.*RELDC_HOME"):
        LocalServer(tmp_path / "file").start()


def test_a_java_that_dies_at_once_is_quoted(tmp_path):
    files = ServerFiles(tmp_path)
    files.databases.mkdir(parents=True)
    files.password.write_text("unused")
    server = LocalServer(tmp_path, VERSION, heap="9999999g")
    with pytest.raises(LocalServerError, match=r"stopped while starting: .*(heap|memory).*console\.log"):
        server.start()
    assert not server.status().running


def test_a_port_lost_during_the_boot_is_told_from_other_faults(tmp_path):
    files = ServerFiles(tmp_path)
    files.create_folders()
    files.log.write_text("12:00 ERROR Failed to start\nCaused by: bind(..) failed: Address already in use\n")
    assert isinstance(failure(files), PortTakenError)
