"""Kills `resolve`, `dedupe`, `apply` and `undo` at random moments, and runs each again.

The result must equal that of a run that nothing disturbed. Uses a server of its own.

python -m scripts.kill_at_random --kills 50
"""

import argparse
import os
import random
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil

from reldc_neo4j import Database, connect
from reldc_neo4j.localdb import Address, LocalServer
from reldc_neo4j.localdb.process import is_alive
from reldc_neo4j.store.lock import live_holders
from reldc_neo4j.store.runs import read_runs
from tests.support.duplicated_papers import CONFIG, load_papers
from tests.support.server import empty, small_server
from tests.support.snapshots import decided_graph, malformed_choices

COMMANDS = {
    "resolve": [],
    "dedupe": [],
    "apply": ["--yes", "--batch-size", "200"],
    "undo": ["--yes", "--batch-size", "200"],
}
# The server takes long to start again, so it is killed less often.
FAULTS = ("kill -9 of the tool", "Ctrl-C", "kill -9 of the server", "kill -9 of the tool", "Ctrl-C")
_TOOL = [sys.executable, "-c", "from reldc_neo4j.cli.main import main; main()"]
_PATIENCE = 600


class Rig:
    def __init__(self, address: Address, folder: Path, server: LocalServer | None = None) -> None:
        self._address, self._folder, self._server = address, folder, server
        (folder / "reldc.toml").write_text(CONFIG)

    @contextmanager
    def database(self) -> Iterator[Database]:
        with connect(self._address.uri, self._address.username, self._address.password, "neo4j") as database:
            yield database

    def load(self, papers: int) -> None:
        with self.database() as database:
            empty(database)
            load_papers(database, papers)

    def state(self) -> object:
        with self.database() as database:
            return decided_graph(database)

    def run(self, command: str, *options: str) -> float:
        """Returns the seconds for which it was at work."""
        with self._working(command, options) as tool:
            started = time.monotonic()
            errors = tool.communicate(timeout=_PATIENCE)[1]
        if tool.returncode:
            raise AssertionError(f"{command} failed: {errors}")
        return time.monotonic() - started

    def disturb(self, command: str, fault: str, wait: Callable[[], object], *options: str, then=None) -> bool:
        """The fault comes when `wait` returns, and `then` after it. True if it interrupted the run."""
        finished = self._finished_runs(command)
        with self._working(command, options) as tool:
            wait()
            in_time = tool.poll() is None and self._finished_runs(command) == finished
            if fault == "kill -9 of the server":
                self._crash_server()
            else:
                tool.send_signal(signal.SIGINT if fault == "Ctrl-C" else signal.SIGKILL)
            if then:
                then()
            errors = tool.communicate(timeout=_PATIENCE)[1]
        # Python itself prints a trace for a Ctrl-C that comes while it exits.
        if "Traceback" in errors and "KeyboardInterrupt" not in errors.splitlines()[-1]:
            raise AssertionError(f"{command} ended with a trace after {fault}: {errors}")
        with self.database() as database:
            if malformed_choices(database):
                raise AssertionError(f"{fault} left choices of {command} half written")
        # The driver's retries can outlast a restart of the server, and then the run goes on to its end.
        if fault == "kill -9 of the server":
            return in_time
        return in_time and tool.returncode != 0 and self._finished_runs(command) == finished

    def _finished_runs(self, command: str) -> int:
        with self.database() as database:
            return sum((run.command, run.state) == (command, "finished") for run in read_runs(database))

    @contextmanager
    def _working(self, command: str, options: Sequence[str]) -> Iterator[subprocess.Popen[str]]:
        """Yields once the tool has taken the lock, so that no fault is spent on Python's start."""
        address = self._address
        connection = {
            "NEO4J_URI": address.uri,
            "NEO4J_USERNAME": address.username,
            "NEO4J_PASSWORD": address.password,
        }
        with self.database() as database:
            before = read_runs(database)
        with subprocess.Popen(
            [*_TOOL, command, *COMMANDS[command], *options],
            cwd=self._folder,
            env=os.environ | connection | {"NEO4J_DATABASE": ""},
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            text=True,
            # A shell starts its background jobs with Ctrl-C ignored.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
        ) as tool:
            try:
                with self.database() as database:
                    while (
                        tool.poll() is None and not live_holders(database) and read_runs(database) == before
                    ):
                        time.sleep(0.03)
                yield tool
            finally:
                tool.kill()

    def _crash_server(self) -> None:
        assert self._server is not None
        process = psutil.Process(self._server.status().pid)
        process.kill()
        while is_alive(process):
            time.sleep(0.05)
        self._address = self._server.start()


def kill_at_random(rig: Rig, kills: int, papers: int, rng: random.Random) -> int:
    """Returns the number of results that differ. A fault that comes too late is checked, and not counted."""
    seconds, expected = {}, {}
    # The first round compiles kernels and warms the server, and would make most faults come too late.
    for _ in range(2):
        rig.load(papers)
        for command in COMMANDS:
            seconds[command], state = rig.run(command), rig.state()
            if expected.setdefault(command, state) != state:
                raise AssertionError(f"undisturbed, `{command}` must give the same result twice")
    if not expected["apply"] != expected["dedupe"] == expected["undo"]:
        raise AssertionError("undisturbed, `apply` must change the graph and `undo` restore it")
    done = wrong = 0
    turn = rng.randrange(len(FAULTS))
    while done < kills:
        turn += 1
        rig.load(papers)
        for step, command in enumerate(COMMANDS):
            if done == kills:
                break
            fault, delay = FAULTS[(turn + step) % len(FAULTS)], rng.uniform(0, seconds[command])
            in_time = rig.disturb(command, fault, partial(time.sleep, delay))
            rig.run(command)
            same = rig.state() == expected[command]
            done, wrong = done + in_time, wrong + (not same)
            if not in_time:
                seconds[command] = delay
            verdict = ("same result" if same else "DIFFERENT RESULT") + (
                "" if in_time else ", too late to count"
            )
            print(f"{done:3} {command:8} {fault} after {delay:.2f} s: {verdict}", flush=True)
    return wrong


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=50)
    parser.add_argument("--papers", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    with TemporaryDirectory() as folder:
        server = small_server(Path(folder) / "home")
        try:
            rig = Rig(server.start(), Path(folder), server)
            wrong = kill_at_random(rig, options.kills, options.papers, random.Random(options.seed))
        finally:
            server.stop()
    print(f"{options.kills} kills, {wrong} different results")
    return 1 if wrong else 0


if __name__ == "__main__":
    sys.exit(main())
