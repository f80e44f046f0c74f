"""`--scheduler` on a cluster of separate processes, against a real server."""

import signal
import socket
import sys
import threading
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path

import pytest

from reldc_neo4j import ResolveSettings, dedupe, resolve, train
from reldc_neo4j.compute import workers
from reldc_neo4j.compute.workers import ClusterError, open_workers
from reldc_neo4j.errors import ConfigError
from reldc_neo4j.store.graph.parts import read_identity
from reldc_neo4j.workflows.resolve.placement import WorkerSource
from tests.support import bibliography, firms
from tests.support.cluster import Cluster
from tests.support.neighbourhoods import (
    CONFIG,
    RULE,
    TIGHT,
    Watcher,
    load_neighbourhoods,
    same_as,
    take_results,
)

WM = ResolveSettings("wm", **TIGHT)


@pytest.fixture(scope="module")
def cluster(server, tmp_path_factory):
    with Cluster(tmp_path_factory.mktemp("cluster")) as started:
        started.add_workers(2, server)
        yield started
        assert server.password not in started.logs()


@pytest.fixture
def expected(database, cypher):
    load_neighbourhoods(cypher)
    resolve(database, CONFIG, WM)
    return take_results(cypher)


@pytest.mark.parametrize("memory", [None, "200k"])
def test_workers_keep_their_subgraphs_and_give_the_same_weights(database, cypher, cluster, expected, memory):
    # A worker that fetched again would find no relationships.
    watcher = Watcher(lambda: cypher("MATCH ()-[link:WROTE|CITES]->() DELETE link"))
    result = resolve(
        database, CONFIG, replace(WM, scheduler=cluster.address, memory=memory), progress=watcher
    )
    assert take_results(cypher) == same_as(expected)
    assert result.fetched == "parts"
    assert ("Weighing in 2 parts of the graph." in watcher.notes) == (memory is None)


def test_a_worker_that_is_killed_during_a_task_changes_nothing(database, cypher, server, cluster, expected):
    (victim,) = cluster.add_workers(1, server)

    def kill():
        victim.send_signal(signal.SIGSTOP)
        threading.Timer(0.5, victim.kill).start()

    watcher = Watcher(kill)
    resolve(database, CONFIG, replace(WM, scheduler=cluster.address), progress=watcher)
    assert take_results(cypher) == same_as(expected)
    assert "Weighing in 3 parts of the graph." in watcher.notes
    assert victim.wait() == -signal.SIGKILL


def test_auto_is_scored_on_the_workers(database, cypher, cluster):
    bibliography.load_bibliography(cypher, bibliography.bibliography())
    model = train(database, bibliography.CONFIG)
    assert resolve(database, bibliography.CONFIG, model=model).model == "auto"
    alone = take_results(cypher)
    resolve(database, bibliography.CONFIG, ResolveSettings(scheduler=cluster.address), model=model)
    assert take_results(cypher) == same_as(alone, 1e-4)
    assert _finished(cluster, "scores") >= 2


def test_dedupe_compares_its_blocks_on_the_workers(reldc, cypher, cluster):
    load_neighbourhoods(cypher)
    cypher(
        "MATCH (a:Author)-[:WROTE]->(p) CREATE (:Author {id: a.id + p.id, name: a.name + 'n'})-[:WROTE]->(p)"
    )
    Path("reldc.toml").write_text('[duplicates.people]\nlabel = "Author"\nmatch = { name = "person" }')
    found = []
    for arguments in ([], ["--scheduler", cluster.address]):
        assert reldc("dedupe", *arguments).exit_code == 0
        rows = cypher("MATCH (a)-[m:RELDC_MEMBER_OF]->(c) RETURN c, collect([a.id, m.score]) AS members")
        found.append(sorted(sorted(row["members"]) for row in rows))
        cypher("MATCH (own:ReldcCluster) DETACH DELETE own")
    assert found[0] == found[1] != []
    assert _finished(cluster, "run_block") > 0
    assert "--method auto" in reldc("dedupe", "--method", "collective", "--scheduler", cluster.address).stderr


class Killer(Watcher):
    """Kills a worker once the first part is done."""

    def __init__(self, victim):
        super().__init__()
        self._victim = victim

    def step(self, title, total=None):
        def kill(amount):
            if self._victim.poll() is None:
                self._victim.send_signal(signal.SIGSTOP)
                threading.Timer(0.5, self._victim.kill).start()

        return nullcontext(
            kill if title in ("Weighing", "Clustering and writing the parts") else lambda amount: None
        )


def test_parts_of_auto_give_the_same_weights_on_workers_of_which_one_dies(database, cypher, cluster):
    bibliography.load_bibliography(cypher, bibliography.bibliography())
    settings, model = ResolveSettings(memory="4m"), train(database, bibliography.CONFIG)
    resolve(database, bibliography.CONFIG, settings, model=model)
    alone, (victim,), done = take_results(cypher), cluster.add_workers(1), _finished(cluster, "run_block")
    settings = replace(settings, scheduler=cluster.address)
    resolve(database, bibliography.CONFIG, settings, model=model, progress=Killer(victim))
    assert take_results(cypher) == same_as(alone, 1e-4)
    assert victim.wait() == -signal.SIGKILL
    assert _finished(cluster, "run_block") > done + 2


def test_parts_of_dedupe_give_the_same_clusters_on_workers_of_which_one_dies(database, cypher, cluster):
    firms.load_firms(cypher)
    dedupe(database, firms.CONFIG, memory="3m")
    (victim,), done = cluster.add_workers(1), _finished(cluster, "run_block")
    [rule] = dedupe(
        database, firms.CONFIG, memory="3m", scheduler=cluster.address, progress=Killer(victim)
    ).rules
    assert rule.clusters > 0 == rule.created == rule.updated == rule.removed
    assert victim.wait() == -signal.SIGKILL
    assert _finished(cluster, "run_block") > done + 2


def _finished(cluster, name):
    def count(dask_scheduler):
        return sum(name in row.key and row.finish == "memory" for row in dask_scheduler.transition_log)

    return cluster.client.run_on_scheduler(count)


def test_a_cluster_that_cannot_work_says_why(database, cypher, tmp_path, monkeypatch):
    load_neighbourhoods(cypher)
    with Cluster(tmp_path) as bare:
        settings = replace(WM, scheduler=bare.address)
        with monkeypatch.context() as patch, pytest.raises(ClusterError, match="has no workers"):
            patch.setattr(workers, "WORKER_SECONDS", 0)
            resolve(database, CONFIG, settings)
        bare.add_workers(1)
        with pytest.raises(ClusterError, match="A worker has no NEO4J_URI"):
            resolve(database, CONFIG, settings)
        monkeypatch.setattr(workers, "CONNECT_SECONDS", 1)
        with (
            pytest.raises(ClusterError, match="Lost the Dask scheduler"),
            open_workers(bare.address) as opened,
        ):
            bare.scheduler.kill()
            list(opened.map(abs, [-1]))
    assert not cypher("MATCH (own:ReldcChoice|ReldcRun) RETURN own")


def test_a_worker_with_a_wrong_password_or_database_says_so(database, server, monkeypatch):
    source = WorkerSource(*read_identity(database), [], None)
    monkeypatch.setenv("NEO4J_URI", server.uri)
    monkeypatch.setenv("NEO4J_PASSWORD", "not-the-password")
    with pytest.raises(ClusterError, match=r"On a worker: .* refused the user name or password") as refusal:
        source.check()
    assert "not-the-password" not in str(refusal.value)
    monkeypatch.setenv("NEO4J_PASSWORD", server.password)
    with pytest.raises(ClusterError, match="another database"):
        replace(source, database_id="other").check()


def test_an_unreachable_scheduler_gets_one_message(reldc, monkeypatch):
    monkeypatch.setattr(workers, "CONNECT_SECONDS", 0.3)
    Path("reldc.toml").write_text(RULE)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        result = reldc("resolve", "--scheduler", f"tcp://127.0.0.1:{deaf.getsockname()[1]}")
    assert result.exit_code
    assert result.stderr.startswith("Error: Cannot reach a Dask scheduler at tcp://127.0.0.1:")
    assert "Traceback" not in result.stderr


def test_a_bad_address_or_a_missing_extra_is_refused(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    for address, message in (
        ("", "should look like"),
        ("tcp://me:secret@127.0.0.1:8786", "no user name or password"),
        ("tcp://127.0.0.1:8786", r"reldc-neo4j\[dask\]"),
    ):
        with pytest.raises(ConfigError, match=message) as refusal, open_workers(address):
            pass
        assert "secret" not in str(refusal.value)
