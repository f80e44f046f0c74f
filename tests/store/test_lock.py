import os
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from reldc_neo4j import import_files
from reldc_neo4j.store.lock import LockError, writer_lock
from reldc_neo4j.store.runs import read_runs, recorded_run
from reldc_neo4j.store.templates import Statement
from tests.support.example import EXAMPLE

HOLDER = """
import sys
from reldc_neo4j.connection import connect
from reldc_neo4j.store.runs import recorded_run
with connect() as database, recorded_run(database, "dedupe", {}):
    print("held", flush=True)
    sys.stdin.read()
"""
FOREIGN = """CREATE (:ReldcLock {uid: 'far', command: 'apply', user: 'ada', host: 'far', machine: 'far',
    pid: 1, held: true, since: datetime(), expires: datetime() + duration({seconds: $seconds})})"""


def test_the_holder_may_enter_again_and_leaves_nothing_behind(database, cypher):
    with writer_lock(database, "resolve"):
        with writer_lock(database, "resolve"):
            pass
        assert cypher("MATCH (lock:ReldcLock) RETURN lock.held AS held") == [{"held": True}]
    assert cypher("MATCH (node) RETURN node") == []


def test_a_live_holder_is_named_and_a_killed_one_gives_way_at_once(server, database):
    connection = {"NEO4J_URI": server.uri, "NEO4J_PASSWORD": server.password}
    with subprocess.Popen(
        [sys.executable, "-c", HOLDER],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | connection,
    ) as holder:
        assert holder.stdout.readline().strip() == b"held"
        assert [run.state for run in read_runs(database)] == ["running"]
        with pytest.raises(LockError, match=rf"`reldc dedupe` \(.* process {holder.pid}, since"):
            import_files(database, [EXAMPLE / "graph"])
        holder.kill()
    assert [run.state for run in read_runs(database)] == ["interrupted"]
    with recorded_run(database, "resolve", {}):
        assert [run.state for run in read_runs(database)] == ["running", "interrupted"]


def test_a_holder_on_another_machine_gives_way_only_after_its_lease(database, cypher):
    cypher(FOREIGN, seconds=600)
    with pytest.raises(LockError, match="ada on far"), writer_lock(database, "resolve"):
        pass
    cypher("MATCH (lock:ReldcLock) SET lock.expires = datetime() - duration({seconds: 1})")
    with writer_lock(database, "resolve"):
        assert cypher("MATCH (lock:ReldcLock) RETURN lock.command AS command") == [{"command": "resolve"}]


def test_the_lease_is_renewed_while_the_holder_works(database, cypher):
    expiry = "MATCH (lock:ReldcLock) RETURN lock.expires AS expires"
    with writer_lock(database, "resolve", lease=0.3):
        first = cypher(expiry)
        assert any(threading.Event().wait(0.05) or cypher(expiry) != first for _ in range(1000))


def test_of_writers_that_start_together_exactly_one_gets_the_lock(database):
    def contend(start, answered):
        start.wait()
        try:
            with writer_lock(database, "resolve"):
                answered.wait()
                return True
        except LockError:
            answered.wait()
            return False

    with ThreadPoolExecutor(3) as pool:
        for _ in range(8):
            barriers = threading.Barrier(3, timeout=120), threading.Barrier(3, timeout=120)
            attempts = [pool.submit(contend, *barriers) for _ in range(3)]
            assert sum(attempt.result() for attempt in attempts) == 1


def test_a_writer_that_lost_the_lock_commits_nothing_more(database, cypher):
    with pytest.raises(LockError, match="expired"), recorded_run(database, "apply", {}):
        cypher("MATCH (lock:ReldcLock) DELETE lock")
        database.write(Statement("CREATE (:Late)"))
    assert not cypher("MATCH (node:Late) RETURN node")
    assert [run.state for run in read_runs(database)] == ["failed"]


def test_no_renewal_outlives_the_lock(database):
    before = set(threading.enumerate())
    for _ in range(5):
        with writer_lock(database, "resolve", lease=0.006):
            time.sleep(0.02)
        assert set(threading.enumerate()) <= before
