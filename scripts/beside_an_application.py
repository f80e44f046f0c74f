"""Runs `resolve`, `dedupe`, `apply` and `undo` while an application writes, and kills one in each round.

`apply` and `undo` must stop, and finish once the application is paused. No other run may abort, no result
may point at a node that took over an element id, and every write that Neo4j acknowledged must be in the graph
or the journal. Uses a server of its own. Needs `fork`.

With --entities, `apply --entities` and its `undo` run in place of all that. They must never stop.

python -m scripts.beside_an_application --rounds 200
python -m scripts.beside_an_application --rounds 200 --entities
"""

import argparse
import multiprocessing
import random
import sys
import time
from collections import Counter
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from reldc_neo4j import (
    ApplySettings,
    Database,
    OtherWriterError,
    apply,
    connect,
    dedupe,
    parse_config,
    plan_apply,
    resolve,
    undo,
)
from reldc_neo4j.localdb import Address
from tests.support.application import Application
from tests.support.duplicated_papers import CONFIG, load_papers
from tests.support.server import empty, small_server

COMMANDS = {
    "resolve": resolve,
    "dedupe": dedupe,
    "apply": apply,
    "undo": undo,
    "entities": partial(apply, settings=ApplySettings(entities=True)),
}
MERGING = ["resolve", "dedupe", "apply", "undo"]
# The second `apply` updates what the application has changed since the first.
WITH_ENTITIES = ["dedupe", "entities", "entities", "undo"]
PAPERS = 40
STOPPED = 3  # the exit code of a command that has noticed the application
# Neo4j frees the ids of deleted nodes once a second, and these runs are shorter.
QUICK_REUSE = {"internal.db.idcontroller.maintenance_interval": "20ms"}


def _run(address: Address, command: str) -> None:
    with connect(address.uri, address.username, address.password, "neo4j") as database:
        try:
            COMMANDS[command](database, parse_config(CONFIG))
        except OtherWriterError:
            sys.exit(STOPPED)


def _serve(address: Address, requests) -> None:
    """Forks for each command, from a process that has loaded the kernels and has no other thread."""
    for command in COMMANDS:
        _run(address, command)
    requests.send(None)
    while request := requests.recv():
        command, lifetime = request
        process = multiprocessing.get_context("fork").Process(target=_run, args=(address, command))
        started = time.monotonic()
        process.start()
        process.join(lifetime)
        process.kill()
        process.join()
        requests.send((process.exitcode, time.monotonic() - started))


def _out_of_date(database: Database, write_entities) -> int:
    """After one more run, alone, nothing may be left to write, and no record may be in two entities."""
    write_entities()
    plan = plan_apply(database, parse_config(CONFIG), settings=ApplySettings(entities=True))
    twice = "MATCH (node) WHERE COUNT { (node)-[:RELDC_RECORD_OF]->() } > 1 RETURN node"
    return sum(plan.entities.values()) + len(database.driver.execute_query(twice).records)


def run_rounds(
    address: Address, database: Database, rounds: int, seed: int, pause: float, entities: bool = False
) -> Counter:
    rng, totals, seconds = random.Random(seed), Counter(), dict.fromkeys(COMMANDS, 0.3)
    empty(database)
    load_papers(database, PAPERS)
    requests, theirs = multiprocessing.Pipe()
    runner = multiprocessing.get_context("spawn").Process(target=_serve, args=(address, theirs))
    runner.start()
    theirs.close()

    def run(command: str, lifetime: float) -> tuple[int, float]:
        requests.send((command, lifetime))
        return requests.recv()

    try:
        requests.recv()
        for number in range(rounds):
            empty(database)
            load_papers(database, PAPERS)
            commands = WITH_ENTITIES if entities else MERGING
            victim = rng.choice([1, 2] if entities else range(len(commands)))
            found = Counter()
            with Application(database, rng.random(), pause).running() as application:
                for place, command in enumerate(commands):
                    code = run(command, rng.uniform(0, seconds[command]))[0] if place == victim else None
                    found["kills"] += code is not None and code < 0
                    if code is None or code < 0:
                        code, seconds[command] = run(command, 600)
                    if code == STOPPED and not entities:
                        found["stops"] += 1
                        with application.paused:
                            code = run(command, 600)[0]
                    found["aborted runs"] += code != 0
                    found["wrong nodes"] += application.wrong_ends()
            if entities:
                found["entities out of date"] = _out_of_date(database, partial(run, "entities", 600))
            found["acknowledged writes"] = len(application.written) + len(application.deleted)
            found.update({f"lost: {sort}": count for sort, count in application.lost().items()})
            print(number + 1, dict(+found), flush=True)
            totals.update(found)
        requests.send(None)
    finally:
        runner.join(5)
        runner.kill()
    return totals


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--pause", type=float, default=0.02, help="The mean seconds between two writes.")
    parser.add_argument("--entities", action="store_true", help="Run `apply --entities`, and merge nothing.")
    options = parser.parse_args()
    with TemporaryDirectory() as folder:
        server = small_server(Path(folder), QUICK_REUSE)
        try:
            address = server.start()
            with connect(address.uri, address.username, address.password, "neo4j") as database:
                totals = run_rounds(
                    address, database, options.rounds, options.seed, options.pause, options.entities
                )
        finally:
            server.stop()
    print(dict(totals))
    return any(
        count for name, count in totals.items() if name not in ("kills", "stops", "acknowledged writes")
    )


if __name__ == "__main__":
    sys.exit(main())
