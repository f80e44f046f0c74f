"""A few of the kills of `scripts/kill_at_random.py`."""

import signal
import sys
import threading
import time
from contextlib import contextmanager, suppress

import pytest
from neo4j.exceptions import DriverError, Neo4jError

from reldc_neo4j import ResolveSettings, apply, parse_config, resolve
from reldc_neo4j.store.database import APP
from reldc_neo4j.store.templates import Statement
from reldc_neo4j.workflows.dedupe.run import dedupe
from reldc_neo4j.workflows.undo import undo
from scripts.kill_at_random import Rig
from tests.support.duplicated_papers import CONFIG
from tests.support.server import BACKEND, small_server

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="Needs POSIX signals.")
PAPERS = 120


def judge(rig):
    rig.load(PAPERS)
    with rig.database() as database:
        dedupe(database, parse_config(CONFIG))
    return rig.state()


@contextmanager
def holding(rig, label):
    """Locks a label's nodes, and yields two functions: to wait until that blocks the tool, and to unlock.

    A fault between the two comes in mid-write, however fast the machine is. Both transactions pass for the
    tool's own, or `apply` and `undo` would not begin.
    """
    with rig.database() as database, database.driver.session() as session:
        transaction = session.begin_transaction({"app": APP})
        transaction.run(f"MATCH (node:{label}) SET node.held = true").consume()

        def stalled():
            # A new relationship locks its nodes only at the commit, which shows as "Closing".
            query = "SHOW TRANSACTIONS WHERE status STARTS WITH 'Blocked' OR status = 'Closing'"
            return {row["transactionId"] for row in database.probe(Statement(query), "watcher")[0]}

        def wait():
            before, end = set(), time.monotonic() + 90
            while not before & (before := stalled()):
                assert time.monotonic() < end, f"The tool never wrote to a {label}."
                time.sleep(0.5)

        def release():
            with suppress(Neo4jError, DriverError):  # the server may have been killed
                transaction.rollback()

        yield wait, release


def test_ctrl_c_ends_a_write_that_the_server_has_not_answered(database, cypher):
    cypher("CREATE (:P {n: 0})")
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)

    def blocked(transaction):
        threading.Timer(0.3, signal.pthread_kill, (threading.main_thread().ident, signal.SIGINT)).start()
        transaction.run(Statement("MATCH (p:P) SET p.n = 2"))

    try:
        with database.driver.session() as session, session.begin_transaction(timeout=30) as blocker:
            blocker.run("MATCH (p:P) SET p.n = 1").consume()
            with pytest.raises(KeyboardInterrupt):
                database.atomically(blocked)
    finally:
        signal.signal(signal.SIGINT, usual)
    assert database.write(Statement("MATCH (p:P) SET p.m = 1 RETURN p.n"))[0][0] == 1


@pytest.mark.parametrize(("model", "method"), [("auto", "auto"), ("wm", "propagate")])
def test_killed_commands_finish_with_the_same_result(server, tmp_path, model, method):
    rig, config = Rig(server, tmp_path), parse_config(CONFIG)
    rig.load(PAPERS)
    with rig.database() as database:
        resolve(database, config, ResolveSettings(model=model))
        resolved = rig.state()
        dedupe(database, config, method=method)
        judged = rig.state()
        assert apply(database, config).merges
        applied = rig.state()
    rig.load(PAPERS)
    for command, options, fault, held, result in (
        ("resolve", ["--model", model], "kill -9 of the tool", "Paper", resolved),
        ("dedupe", ["--method", method], "Ctrl-C", "Paper", judged),
        ("apply", [], "kill -9 of the tool", "ReldcCluster", applied),
        ("undo", [], "Ctrl-C", "ReldcChoice", judged),
    ):
        with holding(rig, held) as (wait, release):
            assert rig.disturb(command, fault, wait, *options, then=release), command
        rig.run(command, *options)
        assert rig.state() == result, command


@pytest.mark.skipif(BACKEND != "local", reason="Kills a local server.")
def test_apply_finishes_after_the_server_was_killed(tmp_path):
    server = small_server(tmp_path / "home")
    try:
        rig = Rig(server.start(), tmp_path, server)
        judged = judge(rig)
        with holding(rig, "ReldcCluster") as (wait, release):
            assert rig.disturb("apply", "kill -9 of the server", wait, then=release)
        with rig.database() as database:
            apply(database, parse_config(CONFIG))
            assert apply(database, parse_config(CONFIG)).run is None
            assert undo(database).nodes_restored > 0
        assert rig.state() == judged
    finally:
        server.stop()
