"""What happens to the writes of six threads that increment counters beside `apply` and `undo`.

Every counter is on a relationship of a node that is merged, and half of them move: the worst case. The
writers work from the start, or begin at a random moment after the watch, or are forced into a commit.

python -m benchmarks.lost_writes [--rounds N]
"""

import argparse
import random
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from neo4j.exceptions import ClientError

from benchmarks.dedupe_processes import print_rows
from benchmarks.servers import bench
from reldc_neo4j import ApplySettings, Database, OtherWriterError, apply, undo
from tests.support.interference import InTheCommit, Meanwhile
from tests.support.server import empty

PAIRS = 200
THREADS = 6
BATCH_SIZE = 100
STARTS = ("never", "before", "at random", "in a commit")
_LATEST_START = 0.3  # seconds after the watch
_GRAPH = """UNWIND range(0, $pairs - 1) AS pair
    CREATE (cluster:ReldcCluster {uid: toString(pair), rule: 'people', status: 'resolved'})
    FOREACH (id IN [2 * pair, 2 * pair + 1] |
      CREATE (cluster)<-[:RELDC_MEMBER_OF]-(:Person {id: id})-[:OWNS {id: id, count: 0}]->(:Account))"""
_INCREMENT = "MATCH ()-[link:OWNS {id: $id}]->() SET link.count = link.count + 1 RETURN link.count"
_TOTAL = "MATCH ()-[link:OWNS]->() RETURN sum(link.count)"
COMMANDS = (
    partial(apply, settings=ApplySettings(batch_size=BATCH_SIZE)),
    partial(undo, batch_size=BATCH_SIZE),
)


def during(database: Database, command, start: str, rng: random.Random) -> Counter:
    ask = database.driver.execute_query
    go = threading.Event()
    done = threading.Event()

    def work(seed: float) -> int:
        own_rng = random.Random(seed)
        acknowledged = 0
        go.wait()
        while not done.is_set():
            try:
                acknowledged += len(ask(_INCREMENT, id=own_rng.randrange(2 * PAIRS)).records)
            except ClientError:
                continue  # a refused write is no lost one
        return acknowledged

    def run() -> None:
        if start == "in a commit":
            command(InTheCommit(database, lambda: (go.set(), time.sleep(0.05))))
        elif start == "at random":
            timer = threading.Timer(rng.uniform(0, _LATEST_START), go.set)
            command(database, progress=Meanwhile(("Merging", "Restoring"), timer.start))
        else:
            if start == "before":
                go.set()
            command(database)

    counts = Counter(runs=1)
    before = ask(_TOTAL).records[0][0]
    with ThreadPoolExecutor(THREADS) as pool:
        working = [pool.submit(work, rng.random()) for _ in range(THREADS)]
        try:
            run()
        except OtherWriterError as error:
            counts.update({"stopped": 1, "overlap reported": int(bool(error.overlapped))})
        finally:
            done.set()
            go.set()
        counts["acknowledged"] = sum(thread.result() for thread in working)
    counts["lost"] = counts["acknowledged"] - (ask(_TOTAL).records[0][0] - before)
    counts["lost and not reported"] = 0 if counts["overlap reported"] else counts["lost"]
    return counts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=10)
    rounds = parser.parse_args().rounds
    columns = ("runs", "stopped", "overlap reported", "acknowledged", "lost", "lost and not reported")
    rng = random.Random(0)
    rows = []
    with bench() as server, server.connect() as database:
        for start in STARTS:
            counts = Counter()
            for _ in range(rounds):
                empty(database)
                database.driver.execute_query(_GRAPH, pairs=PAIRS)
                for command in COMMANDS:
                    counts.update(during(database, command, start, rng))
                    if command.func is apply:
                        command(database)  # what it has left, so that all is there to undo
            rows.append({"the writers begin": start} | {column: counts[column] for column in columns})
    print_rows(rows, False)


if __name__ == "__main__":
    main()
