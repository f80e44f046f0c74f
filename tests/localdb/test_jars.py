import hashlib
import socket
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from reldc_neo4j.errors import LocalServerError
from reldc_neo4j.localdb.jars import fetch
from reldc_neo4j.localdb.releases import RELEASES, Jar

JARS = [
    Jar(hashlib.sha256(b"first").hexdigest(), "org.one", "core", "1.0"),
    Jar(hashlib.sha256(b"second").hexdigest(), "org.two", "core", "1.0", "linux"),
]
FIRST, SECOND = "/org/one/core/1.0/core-1.0.jar", "/org/two/core/1.0/core-1.0-linux.jar"


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        mirror = self.server
        mirror.requests.append(self.path)
        if self.path not in mirror.files:
            self.send_error(404)
            return
        body = mirror.files[self.path]
        self.send_response(200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body[:2] if mirror.requests.count(self.path) <= mirror.cuts else body)

    def log_message(self, *arguments):
        pass


@pytest.fixture(autouse=True)
def _no_proxy(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")


@pytest.fixture
def mirror(monkeypatch):
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.files, server.requests, server.cuts = {FIRST: b"first", SECOND: b"second"}, [], 0
        monkeypatch.setenv("RELDC_MAVEN_MIRROR", f"http://127.0.0.1:{server.server_port}/")
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.shutdown()


def contents(folder):
    return sorted(path.read_bytes() for path in folder.iterdir() if path.name != "lock")


def test_jars_are_fetched_once(mirror, tmp_path):
    fetch(JARS, tmp_path / "jars")
    assert contents(tmp_path / "jars") == [b"first", b"second"]
    mirror.requests.clear()
    fetch(JARS, tmp_path / "jars")
    assert mirror.requests == []


def test_the_cache_is_mended(mirror, tmp_path):
    (tmp_path / JARS[0].filename).write_bytes(b"fir")
    (tmp_path / JARS[1].filename).write_bytes(b"second")
    (tmp_path / "unpinned.jar").write_bytes(b"old")
    (tmp_path / "part-abandoned").mkdir()
    fetch(JARS, tmp_path)
    assert contents(tmp_path) == [b"first", b"second"]
    assert SECOND not in mirror.requests


def test_a_download_that_is_cut_short_is_tried_again(mirror, tmp_path):
    mirror.cuts = 2
    fetch(JARS, tmp_path)
    assert contents(tmp_path) == [b"first", b"second"]


def test_a_jar_with_another_checksum_is_not_kept(mirror, tmp_path):
    mirror.files[SECOND] = b"<html>Sign in</html>"
    with pytest.raises(LocalServerError, match=r"core-1.0-linux.jar .* SHA-256 differs"):
        fetch(JARS[1:], tmp_path)
    assert contents(tmp_path) == []


def test_a_mirror_that_lacks_a_jar(mirror, tmp_path):
    del mirror.files[FIRST]
    with pytest.raises(LocalServerError, match=r"does not serve org.one-core-1.0.jar"):
        fetch(JARS, tmp_path)


def test_no_network_names_the_remedies_and_not_the_mirrors_password(tmp_path):
    with socket.socket() as closed, pytest.raises(LocalServerError) as caught:
        closed.bind(("127.0.0.1", 0))
        fetch(JARS, tmp_path, f"http://me:secret@127.0.0.1:{closed.getsockname()[1]}")
    assert caught.match("Check the network.*RELDC_MAVEN_MIRROR.*NEO4J_URI")
    assert "secret" not in str(caught.value)


def test_a_mirror_must_be_a_web_address(tmp_path):
    with pytest.raises(LocalServerError, match="starts with https://"):
        fetch(JARS, tmp_path, "/srv/maven")


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.version)
def test_each_release_has_a_pinned_list(release):
    jars = release.jars()
    assert f"org.neo4j-neo4j-{release.version}.jar" in {jar.filename for jar in jars}
    assert len({jar.filename for jar in jars}) == len(jars)
    assert {len(bytes.fromhex(jar.sha256)) for jar in jars} == {32}
