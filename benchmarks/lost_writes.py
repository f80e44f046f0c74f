"""How many acknowledged writes `apply` and `undo` lose while six threads increment counters.

Every counter is on a relationship of a node that is merged, and half of them move: the worst case.

python -m benchmarks.lost_writes [--rounds N]
"""

import argparse
import random
import statistics
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

from neo4j.exceptions import ClientError

from benchmarks.dedupe_processes import print_rows
from benchmarks.servers import bench
from reldc_neo4j import Database, apply, undo
from tests.support.server import empty

PAIRS, THREADS = 200, 6
_PAUSES = (0.0, 0.1)  # the mean seconds between two writes of a thread
_GRAPH = """UNWIND range(0, $pairs - 1) AS pair
    CREATE (cluster:ReldcCluster {uid: toString(pair), rule: 'people', status: 'resolved'})
    FOREACH (id IN [2 * pair, 2 * pair + 1] |
      CREATE (cluster)<-[:RELDC_MEMBER_OF]-(:Person {id: id})-[:OWNS {id: id, count: 0}]->(:Account))"""
_INCREMENT = "MATCH ()-[link:OWNS {id: $id}]->() SET link.count = link.count + 1 RETURN link.count"


class Timing(Database):
    """Notes the seconds from each last look for waiting transactions to the end of the commit."""

    def __init__(self, database: Database) -> None:
        super().__init__(database.driver, database.name)
        self.windows: list[float] = []

    def atomically(self, work, before_commit=None):
        if before_commit is None:
            return super().atomically(work)
        looks = []
        result = super().atomically(work, lambda own: (before_commit(own), looks.append(time.perf_counter())))
        self.windows.append(time.perf_counter() - looks[-1])
        return result


def during(database: Database, command, pause: float) -> Counter:
    done, ask = threading.Event(), database.driver.execute_query

    def total() -> int:
        return ask("MATCH ()-[link:OWNS]->() RETURN sum(link.count)").records[0][0]

    def work(seed: float) -> Counter:
        rng, counts = random.Random(seed), Counter()
        while not done.wait(pause and rng.expovariate(1 / pause)):
            try:
                for (value,) in ask(_INCREMENT, id=rng.randrange(2 * PAIRS)).records:
                    counts.update(acknowledged=1, returned_null=int(value is None))
            except ClientError:
                counts["refused"] += 1
        return counts

    before = total()
    with ThreadPoolExecutor(THREADS) as pool:
        working = [pool.submit(work, random.random()) for _ in range(THREADS)]
        try:
            result = command(database)
        finally:
            done.set()
        counts = sum((one.result() for one in working), Counter())
    counts["lost"] = counts["acknowledged"] - (total() - before)
    counts["merges left"] = len(result.skipped if command is apply else result.conflicts)
    return counts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=10)
    options, rows = parser.parse_args(), []
    with bench() as server, server.connect() as connected:
        for pause in _PAUSES:
            database, counts = Timing(connected), Counter(acknowledged=0, lost=0, returned_null=0, refused=0)
            for _ in range(options.rounds):
                empty(database)
                database.driver.execute_query(_GRAPH, pairs=PAIRS)
                for command in (apply, undo):
                    counts.update(during(database, command, pause))
            rows.append(
                {"pause, s": pause, **counts, "window, ms": 1000 * statistics.median(database.windows)}
            )
    print_rows(rows, False)


if __name__ == "__main__":
    main()
