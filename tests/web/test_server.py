"""The page over HTTP, and the two commands."""

import json
import os
import re
import signal
import subprocess
import sys
import threading
from pathlib import Path
from urllib.parse import urlsplit

import pytest
import requests

from reldc_neo4j import ReldcError, ResolveSettings, apply, list_verdicts, resolve, serve_review
from reldc_neo4j.store.closable import ClosableDatabase
from reldc_neo4j.store.templates import Statement
from tests.support.doubts import CONFIG, CONFIG_TEXT, load_doubts
from tests.support.review_client import Client, admitted, data, evidence


def test_only_the_printed_address_is_let_in(address, database):
    client, token = Client(address), urlsplit(address).query
    assert urlsplit(address).hostname == "127.0.0.1"
    for path in ("/", "/?token=wröng", "/queue", "/search?q=white", "/static/main.js", "/nothing"):
        assert client.get(path).status_code == 403
    for foreign in ({"Host": "other.example"}, {"Origin": "http://other.example"}, {"Origin": "null"}):
        assert client.get(f"/?{token}", headers=foreign).status_code == 403
    assert not client.cookies

    assert "default-src 'none'" in client.get(f"/?{token}").headers["Content-Security-Policy"]
    assert client.get("/static/%2e%2e%2fguard.py").status_code == 404
    shown = client.get("/queue")
    verdict, form = data(shown, "verdict"), {"action": "none", "version": data(shown, "version")}
    assert client.get(verdict, params=form).status_code == 404
    for origin in ({}, {"Origin": "http://127.0.0.1:1"}):
        assert client.post(verdict, data=form, headers=origin).status_code == 403
    assert list_verdicts(database) == []
    assert client.post(verdict, data=form, headers={"Origin": client.origin}).status_code == 200
    with (
        pytest.raises(ReldcError, match="Cannot listen"),
        serve_review(database, port=urlsplit(address).port),
    ):
        pass


def test_links_and_evidence_follow_later_runs(address, database, cypher):
    client = admitted(address)
    shown = client.get("/queue")
    assert "No path" in evidence(client, shown.url)

    # Another node now has the element id that the link hints at.
    cypher("MATCH (paper {id: 'P7'}) SET paper.id = 'P8', paper.title = 'Moved'")
    cypher("CREATE (:Author {id: 'dora', name: 'Dora White'})")
    cypher("CREATE (:Paper {id: 'P7', title: 'Anew', authors: ['D. White', 'Joe Brown']})")
    resolve(database, CONFIG, ResolveSettings(model="wm"))
    assert "Anew" in re.search('class="context">(.*?)</p>', client.get(shown.url).text)[1]
    assert "Networks" in evidence(client, shown.url)
    stale = client.post(data(shown, "verdict"), data={"action": "none", "version": data(shown, "version")})
    assert (stale.status_code, stale.text) == (
        409,
        "This decision changed after it was shown. Reload the page.",
    )

    fresh = client.get(shown.url)
    for form in ({"action": "same"}, {"action": "choose", "node": "x"}, {"action": "name", "node": "mit"}):
        refused = client.post(data(fresh, "verdict"), data=form | {"version": data(fresh, "version")})
        assert refused.status_code == 409
    assert list_verdicts(database) == []
    for query in ("", "node=nobody", "node=P7&position=x", "node=P7&kind=x", "kind=pair&node=v1&node=v5"):
        assert client.get(f"/decision?{query}").status_code == 404
    assert "All 4 members" in client.get("/decision?kind=cluster&node=v3").text
    apply(database, CONFIG)
    applied = client.get("/decision?node=P2&position=1").text
    assert ">applied<" in applied
    assert "data-action" not in applied


def test_the_queue_of_choices_that_the_user_made(database, cypher):
    cypher(
        """CREATE (a {name: 'A'}), (b {name: 'B'})
        FOREACH (given IN [['clear', 0.9], ['tie', 0.5], ['often', 0.6], ['often', 0.7], ['often', 0.95]] |
          CREATE ({name: toString(given[1])})-[:RELDC_CHOICE]->
                 (c:ReldcChoice {text: given[0], status: 'uncertain'}),
                 (c)-[:RELDC_OPTION {weight: given[1], chosen: true}]->(a),
                 (c)-[:RELDC_OPTION {weight: 1 - given[1]}]->(b))"""
    )
    with serve_review(database) as address:
        client = admitted(address)
        shown = client.get("/queue")
        assert re.findall(r'class="hint">at ([\d.]+)', shown.text) == ["0.7", "0.5", "0.9", "0.6", "0.95"]
        assert "Run `reldc resolve` first" in evidence(client, shown.url)
        form = {"action": "choose", "node": data(shown, "node"), "version": data(shown, "version")}
        assert client.post(data(shown, "verdict"), data=form).json()["uids"] == [
            data(client.get(shown.url), "uids")
        ]
        assert "“tie”" in client.get("/queue").text


def test_the_end_of_a_review_waits_for_its_background_reads(database):
    closable = ClosableDatabase(database)
    closer = threading.Thread(target=closable.close)

    def work(transaction):
        closer.start()
        closer.join(0.2)
        return closer.is_alive(), transaction.run(Statement("RETURN 1"))[0][0]

    assert closable.atomically(work) == (True, 1)
    closer.join()
    with pytest.raises(ReldcError, match="has ended"):
        closable.read(Statement("RETURN 1"))


def test_report_command(reldc, database, cypher):
    assert "0 of 0" in reldc("report").stdout
    load_doubts(database, cypher)
    Path("reldc.toml").write_text(CONFIG_TEXT)
    told = json.loads(reldc("report", "--output", "out.html", "--calls", 2, "--json").stdout)
    assert [call["kind"] for call in told["calls"]] == ["reference", "cluster"]
    assert told["overview"]["open"] == 3
    assert sum(map(sum, told["overview"]["weights"]["references"].values())) == 12
    assert Path("out.html").read_text(encoding="utf-8").count('class="call"') == 2
    assert "Cannot write" in reldc("report", "--output", "no/folder.html").stderr


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no SIGINT to send.")
def test_review_command_serves_until_interrupted(server, database, tmp_path):
    connection = {
        "NEO4J_URI": server.uri,
        "NEO4J_USERNAME": server.username,
        "NEO4J_PASSWORD": server.password,
    }
    # A shell ignores SIGINT for its background jobs, and children inherit that.
    program = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)"
    program += "; from reldc_neo4j.cli.main import main; main()"
    command = [sys.executable, "-c", program, "review", "--no-browser"]
    with subprocess.Popen(
        command, env=os.environ | connection, cwd=tmp_path, stdout=subprocess.PIPE, text=True
    ) as process:
        try:
            assert "No results yet" in admitted(process.stdout.readline().strip()).get("/").text
        finally:
            process.send_signal(signal.SIGINT)
    assert process.returncode == 0


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux has all of 127.0.0.0/8.")
def test_the_page_listens_where_it_is_told_and_still_guards_its_name(database):
    # Another loopback address stands for the container's own, to which Docker forwards the published port.
    with serve_review(database, host="127.0.0.2") as url:
        published = urlsplit(url)
        forwarded = url.replace("127.0.0.1", "127.0.0.2")
        with requests.Session() as browser:
            browser.trust_env = False
            assert browser.get(forwarded, headers={"Host": published.netloc}).status_code == 200
            assert browser.get(forwarded).status_code == 403
