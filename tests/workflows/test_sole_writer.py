"""`apply` and `undo` delete only while they are alone, and report it if they were not."""

import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from functools import partial

import pytest

from reldc_neo4j import (
    ApplySettings,
    Database,
    OtherWriterError,
    apply,
    dedupe,
    parse_config,
    plan_apply,
    plan_undo,
    status,
    undo,
)
from reldc_neo4j.store import other_writers, privileges
from reldc_neo4j.store.lock import LockError, writer_lock
from reldc_neo4j.store.runs import read_runs
from reldc_neo4j.store.templates import Statement
from tests.support.decisions import add_choice, add_cluster, links, node
from tests.support.interference import BeforeWrite, InTheCommit, Meanwhile
from tests.support.snapshots import users_graph

INCREMENT = "MATCH ()-[link:OWNS]->() SET link.count = link.count + 1"
# Each with what `links` shows of OWNS once it has run.
WRITES = {
    INCREMENT: ["count=1"],
    "MATCH ()-[link:OWNS]->() REMOVE link.count": ["x"],
    "MATCH ()-[link:OWNS]->() DELETE link": [],
}


@pytest.fixture(params=["apply", "undo"])
def command(request, database, cypher):
    """Runs the command, which is about to replace the relationship OWNS."""
    cypher(
        """CREATE (a:P {id: 'a'})-[:R]->(x {id: 'x'}), (a)-[:R]->({id: 'y'}),
        (:P {id: 'b'})-[:OWNS {count: 0}]->(x), (:P {id: 'c'}), (:P {id: 'd'})"""
    )
    add_cluster(cypher, "a b")
    add_cluster(cypher, "c d")
    if request.param == "undo":
        apply(database)

    def run(connection=database, progress=None, **settings):
        given = {"progress": progress} if progress else {}
        if request.param == "undo":
            return undo(connection, **settings, **given).merges_undone
        return len(apply(connection, settings=ApplySettings(**settings), **given).merges)

    return run


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(other_writers, "PATIENCE_SECONDS", 0.3)


def owned(cypher):
    return [link.split()[-1] for link in links(cypher) if "OWNS" in link]


@contextmanager
def repeating(act):
    """Yields a list that gets an item whenever `act` has returned."""
    stop, done = threading.Event(), []

    def repeat():
        while not stop.wait(0.005):
            done.append(act())

    with ThreadPoolExecutor(1) as pool:
        working = pool.submit(repeat)
        try:
            yield done
        finally:
            stop.set()
        working.result()


@contextmanager
def open_transaction(database, query="RETURN 1", app="billing"):
    with database.driver.session() as session, session.begin_transaction({"app": app}) as transaction:
        transaction.run(query).consume()
        yield transaction
        transaction.close()


def test_beside_a_steady_writer_nothing_is_deleted(command, database, cypher, monkeypatch):
    monkeypatch.setattr(other_writers, "WATCH_SECONDS", 1)
    with repeating(partial(cypher, INCREMENT)) as written, pytest.raises(OtherWriterError) as stop:
        command()
    assert "is writing to this database" in str(stop.value)
    assert "user neo4j at 127.0.0.1" in str(stop.value)
    assert "Merges left: 2." in str(stop.value)
    assert (owned(cypher), stop.value.overlapped) == ([f"count={len(written)}"], [])
    assert command() == 2


@pytest.mark.parametrize("writers_paused", [False, True])
def test_a_commit_between_two_merges_stops_the_second(command, database, cypher, writers_paused):
    class WriteAfterTheFirst(Meanwhile):
        @contextmanager
        def step(self, title, total=None):
            yield lambda amount: cypher("CREATE (:Invoice)")

    with pytest.raises(OtherWriterError, match=r"Merges left: 1\."):
        command(progress=WriteAfterTheFirst("", None), batch_size=1, writers_paused=writers_paused)
    assert command() == 1


@pytest.mark.parametrize(
    ("moment", "writers_paused"),
    [("SET node.reldc_held", False), ("DELETE old", False), ("DELETE old", True)],
)
@pytest.mark.parametrize("write", WRITES)
def test_a_racing_write_is_not_lost(command, database, cypher, write, moment, writers_paused):
    with ThreadPoolExecutor(1) as pool:

        def start():
            wait([pool.submit(database.driver.execute_query, write)], timeout=0.15)

        # It need not stop: Neo4j may end the writer as a deadlock, and the driver repeats it afterwards.
        with suppress(OtherWriterError):
            command(BeforeWrite(database, moment, start), writers_paused=writers_paused)
    assert owned(cypher) == WRITES[write]


def test_a_slow_statement_that_has_matched_is_waited_for(command, database, cypher):
    slow = """MATCH ()-[link:OWNS]->() WITH collect(link) AS found
        CALL () { UNWIND range(1, 20000000) AS n RETURN sum(n) AS total }
        FOREACH (link IN found | SET link.count = link.count + sign(total))"""
    with ThreadPoolExecutor(1) as pool:

        def start():
            running = pool.submit(cypher, slow)
            while not running.done() and len(cypher("SHOW TRANSACTIONS WHERE currentQuery = $q", q=slow)) < 1:
                time.sleep(0.005)

        with pytest.raises(OtherWriterError):
            command(BeforeWrite(database, "SET node.reldc_held", start))
    assert owned(cypher) == ["count=1"]


def test_an_idle_transaction_is_waited_for_within_a_limit(command, database, cypher, impatient):
    before = users_graph(database)
    with open_transaction(database), pytest.raises(OtherWriterError, match=r"\(billing\).*--writers-paused"):
        command()
    assert users_graph(database) == before


def test_it_goes_on_when_the_idle_transaction_ends(command, database):
    with open_transaction(database) as transaction:
        ending = threading.Timer(0.5, transaction.close)
        assert command(progress=Meanwhile("Watching", ending.start)) == 2
        ending.join()


def test_with_writers_paused_other_clients_may_read(command, database, cypher, impatient):
    with open_transaction(database), repeating(partial(cypher, "RETURN 1")):
        assert command(writers_paused=True, batch_size=1) == 2


def test_the_tools_own_readers_do_not_count(command, database, server):
    script = """import sys, reldc_neo4j as reldc
with reldc.connect(*sys.argv[1:]) as database:
    print(reldc.status(database).runs, flush=True)
    while True:
        reldc.status(database)"""
    arguments = [sys.executable, "-c", script, server.uri, server.username, server.password]
    with (
        subprocess.Popen(arguments, stdout=subprocess.PIPE) as process,
        open_transaction(database, app="reldc"),
        repeating(partial(status, database)),
    ):
        try:
            assert process.stdout.readline()
            assert command(batch_size=1) == 2
        finally:
            process.kill()


@pytest.mark.parametrize("write", WRITES)
def test_a_write_that_is_forced_into_a_commit_is_reported(command, database, write):
    with ThreadPoolExecutor(1) as pool:

        def start():
            wait([pool.submit(database.driver.execute_query, write)], timeout=0.15)

        with pytest.raises(OtherWriterError, match="may be lost") as stop:
            command(InTheCommit(database, start))
    assert sorted(change.split()[-1] for change in stop.value.overlapped) == ["a", "c"]
    assert read_runs(database)[0].summary["overlapped"] == stop.value.overlapped


def test_with_writers_paused_a_commit_beside_ours_is_reported(command, database, cypher):
    cypher("CREATE (:Invoice)")
    with pytest.raises(OtherWriterError, match="may be lost"):
        command(InTheCommit(database, partial(cypher, "CREATE (:Invoice)")), writers_paused=True)


def test_neither_the_heartbeat_nor_a_refused_command_counts_as_a_writer(command, database, monkeypatch):
    monkeypatch.setattr(other_writers, "WATCH_SECONDS", 0.3)
    rules = parse_config('[duplicates.people]\nlabel = "P"\nmatch = { id = "text" }')

    def try_to_write():
        with ThreadPoolExecutor(1) as pool, pytest.raises(LockError):
            pool.submit(dedupe, database, rules).result()

    monkeypatch.setattr("reldc_neo4j.store.lock._RENEWALS_PER_LEASE", 1000)
    with writer_lock(database, "apply"):
        assert command(progress=Meanwhile("Watching", try_to_write)) == 2


def test_where_it_cannot_see_the_others_it_refuses_unless_they_are_paused(command, database):
    class WithRoles(Database):
        """This server tells no privileges."""

        def read(self, statement, /, **parameters):
            is_edition = statement == privileges.statement("server/edition")
            return super().read(
                Statement("RETURN 'enterprise' AS edition") if is_edition else statement, **parameters
            )

    with pytest.raises(OtherWriterError, match=r"Nothing was changed.*SHOW TRANSACTION"):
        command(WithRoles(database.driver))
    assert command(WithRoles(database.driver), writers_paused=True) == 2


def test_links_are_created_beside_a_writer_and_merges_wait(reldc, database, cypher, monkeypatch):
    monkeypatch.setattr(other_writers, "WATCH_SECONDS", 1)
    cypher("CREATE (:P {id: 'a'}), (:P {id: 'b'}), ({id: 'p'}), ({id: 'q'}), ({id: 'x'})")
    with repeating(partial(cypher, "CREATE (:Invoice)")):
        add_choice(cypher, "p", {"x": 1.0})
        assert reldc("apply", "--yes").exit_code == 0
        add_choice(cypher, "q", {"x": 1.0})
        add_cluster(cypher, "a b")
        stopped = reldc("apply", "--yes")
    assert (stopped.exit_code, "created: 1. Merges done: 0. Merges left: 1." in stopped.stderr) == (1, True)
    assert (links(cypher), bool(node(cypher, "b"))) == (["x WROTE p", "x WROTE q"], True)
    assert reldc("apply", "--yes").exit_code == 0
    undone = undo(database)
    assert (undone.links_deleted, undone.merges_undone) == (1, 1)


def test_relationships_are_locked_before_they_are_judged_redundant(database, cypher):
    """The edit passes for the tool's own, so that only the order of locking and reading can save it."""
    cypher("CREATE (a:P {id: 'a'})-[:OWES]->(x {id: 'x'})<-[:OWES]-(:P {id: 'b'})")
    # The lock of a node covers its relationships, unless it has 50 or more.
    cypher("MATCH (n:P) UNWIND range(1, 100) AS leaf CREATE (n)-[:HAS]->()")
    add_cluster(cypher, "a b")
    paid = partial(cypher, "MATCH ({id: 'b'})-[link:OWES]->() SET link.paid = true")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("reldc_neo4j.store.other_writers.Activity.commits_since", lambda *_: 0)
        apply(BeforeWrite(database, "SET link.reldc_held", paid))
    debts = cypher("MATCH ({id: 'a'})-[link:OWES]->() RETURN link.paid AS paid ORDER BY paid")
    assert debts == [{"paid": True}, {"paid": None}]


def test_the_plans_warn_only_while_another_program_writes(database, cypher):
    cypher("CREATE (:P {id: 'a'}), (:P {id: 'b'})")
    add_cluster(cypher, "a b")
    for plan in (plan_apply, plan_undo):
        assert plan(database).warnings == []
        writing = Meanwhile("Planning", partial(cypher, "CREATE (:Invoice)"))
        assert "Pause it" in plan(database, progress=writing).warnings[0]
        apply(database)
