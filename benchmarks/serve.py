"""`reldc serve`: the rate and the 95th percentile of its three routes, beside a trivial Cypher query's.

python -m benchmarks.serve [--nodes 1000000] [--clients 4] [--seconds 5]

The graph is generated: mentions of authors with their papers, which `dedupe` clusters first, and a register
of funders. The funders are 1% of the nodes, and as many papers name some. Each client is a process that sends
its next request as soon as it has the answer to the last.
"""

import argparse
import json
import multiprocessing
import random
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing, contextmanager
from functools import partial
from http.client import HTTPConnection
from itertools import cycle
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

import neo4j
import numpy as np
import psutil

from benchmarks.dedupe_mentions import generate
from benchmarks.later_runs import MENTIONS_CONFIG, ask, create_papers, papers_of
from benchmarks.servers import RELDC, Bench, bench
from reldc_neo4j.localdb import Address

CONFIG = f"""{MENTIONS_CONFIG}
[references.funders]
context = "Paper"
property = "funders"
target = "Funder"
match = {{ name = "organization" }}
relationship = "FUNDED_BY"
"""
_MENTIONS_AMONG_NODES = 0.765  # the rest are their papers, and the funders
_FUNDERS_AMONG_NODES = 0.01
_MOST_QUESTIONS = 2000
_FIRST_CALLS = 30
_WARM_UP_SECONDS = 1.0
_CREATE_FUNDERS = """UNWIND range(0, size($names) - 1) AS at
CREATE (:Funder {id: 'funder' + at, name: $names[at]})"""
_NAME_FUNDERS = """MATCH (paper:Paper) WITH paper LIMIT $count
WITH collect(paper) AS papers UNWIND range(0, size(papers) - 1) AS at
WITH papers[at] AS paper, $lists[at] AS funders SET paper.funders = funders"""
_CREATE_WITHOUT_FIRST_AUTHOR = """UNWIND $papers AS authors CREATE (paper:Paper)
FOREACH (author IN authors[1..] |
  CREATE (:Author {id: author[0], name: author[1], organization: author[2]})-[:WROTE]->(paper))
RETURN authors[0][1], authors[0][2], elementId(paper)"""


class Question(NamedTuple):
    path: str
    body: dict | None = None


Call = Callable[[Question], object]


def load_authors(server: Bench, nodes: int) -> list[Question]:
    """The last papers lack their first author, whom the questions are about."""
    papers = papers_of(generate(round(nodes * _MENTIONS_AMONG_NODES)))
    asked = min(_MOST_QUESTIONS, len(papers) // 10)
    create_papers(server, papers[:-asked])
    questions = []
    for name, organization, paper in ask(server, _CREATE_WITHOUT_FIRST_AUTHOR, papers=papers[-asked:]):
        values = {"name": name, "organization": organization}
        neighbours = [{"type": "WROTE", "element_id": paper}]
        questions.append(Question("/v1/match", {"values": values, "neighbours": neighbours}))
    return questions


def load_funders(server: Bench, nodes: int) -> list[Question]:
    """Funders are named after people, so some share a name."""
    count = round(nodes * _FUNDERS_AMONG_NODES)
    names = [f"{name} Foundation" for name in generate(count, seed=1).name]
    rng = random.Random(0)
    lists = [rng.sample(names, 2) for _ in range(count + _MOST_QUESTIONS)]
    ask(server, _CREATE_FUNDERS, names=names)
    ask(server, _NAME_FUNDERS, lists=lists[:count], count=count)
    return [Question("/v1/resolve", {"values": {"funders": texts}}) for texts in lists[count:]]


@contextmanager
def running_service(server: Bench, config: Path) -> Iterator[tuple[dict, psutil.Process]]:
    """Yields its ready line, and its process."""
    command = [RELDC, "serve", "--json", "--config", config]
    environment = server.environment() | {"RELDC_TOKEN": ""}
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as process:
        try:
            line = process.stdout.readline() or sys.exit("The service did not start.")
            yield json.loads(line), psutil.Process(process.pid)
        finally:
            process.terminate()


@contextmanager
def service_client(ready: dict) -> Iterator[Call]:
    headers = {"Authorization": f"Bearer {ready['token']}", "Content-Type": "application/json"}

    def call(question: Question) -> object:
        body = question.body and json.dumps(question.body).encode()
        connection.request("POST" if body else "GET", question.path, body, headers)
        response = connection.getresponse()
        reply = json.load(response)
        if response.status != 200:
            raise RuntimeError(f"{question.path} gave {response.status}: {reply}")
        return reply

    with closing(HTTPConnection(urlsplit(ready["url"]).netloc)) as connection:
        yield call


@contextmanager
def cypher_client(address: Address) -> Iterator[Call]:
    auth = address.username, address.password
    with (
        neo4j.GraphDatabase.driver(address.uri, auth=auth) as driver,
        driver.session(database="neo4j") as session,
    ):
        yield lambda question: session.run(question.path).consume()


def entity_questions(ready: dict, match_questions: list[Question]) -> list[Question]:
    with service_client(ready) as call:
        matches = [match for question in match_questions[:100] for match in call(question)["matches"]]
    return [Question(f"/v1/entities/{match['entity']}") for match in matches]


def warm_up(open_client: Callable, questions: list[Question]) -> None:
    """The first calls build indexes in the service, and plans in Neo4j."""
    with open_client() as call:
        for question in questions[:_FIRST_CALLS]:
            call(question)


def time_calls(open_client: Callable, questions: list[Question], start: float, end: float) -> list[float]:
    """In a client's process. Calls before the `start` only warm up."""
    durations = []
    with open_client() as call:
        for question in cycle(questions):
            began = time.time()
            if began >= end:
                break
            call(question)
            if began >= start:
                durations.append(time.time() - began)
    return durations


def measure(
    pool: ProcessPoolExecutor, open_client: Callable, questions: list[Question], clients: int, seconds: float
) -> list[float]:
    start = time.time() + _WARM_UP_SECONDS
    # Each has its own order, so that they do not all ask the same at once.
    shuffled = [random.sample(questions, len(questions)) for _ in range(clients)]
    jobs = [pool.submit(time_calls, open_client, own, start, start + seconds) for own in shuffled]
    return [duration for job in jobs for duration in job.result()]


def print_measurements(
    targets: dict[str, tuple[Callable, list[Question]]], clients: int, seconds: float
) -> None:
    """The first of the targets is the yardstick of the others."""
    print("\n| request | clients | per second | median | 95th percentile | times the trivial query's |")
    print("|---|---|---|---|---|---|")
    with ProcessPoolExecutor(clients, multiprocessing.get_context("spawn")) as pool:
        # Starts every process, and lets Java compile the trivial query's path.
        measure(pool, *next(iter(targets.values())), clients, seconds)
        for count in sorted({1, clients}):
            yardstick = None
            for title, (open_client, questions) in targets.items():
                durations = measure(pool, open_client, questions, count, seconds)
                median, slow = np.percentile(durations, [50, 95]) * 1000
                yardstick = yardstick or slow
                figures = f"{len(durations) / seconds:,.0f} | {median:.1f} ms | {slow:.1f} ms"
                print(f"| `{title}` | {count} | {figures} | {slow / yardstick:.0f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--nodes", type=int, default=1_000_000)
    parser.add_argument("--clients", type=int, default=4)
    parser.add_argument("--seconds", type=float, default=5, help="of each measurement")
    arguments = parser.parse_args()
    with bench() as server:
        config = server.folder / "reldc.toml"
        config.write_text(CONFIG)
        to_match = load_authors(server, arguments.nodes)
        to_resolve = load_funders(server, arguments.nodes)
        [[nodes]] = ask(server, "MATCH (node) RETURN count(node)")
        print(f"The graph has {nodes:,} nodes.", flush=True)
        print(f"`dedupe` took {server.reldc('dedupe', '--config', config).seconds:.0f} s.", flush=True)
        started = time.perf_counter()
        with running_service(server, config) as (ready, process):
            print(f"The service was ready after {time.perf_counter() - started:.0f} s.", flush=True)
            over_http = partial(service_client, ready)
            targets = {
                "RETURN 1": (partial(cypher_client, server.address), [Question("RETURN 1")]),
                "POST /v1/match": (over_http, to_match),
                "POST /v1/resolve": (over_http, to_resolve),
                "GET /v1/entities/{id}": (over_http, entity_questions(ready, to_match)),
            }
            for target in targets.values():
                warm_up(*target)
            print_measurements(targets, arguments.clients, arguments.seconds)
            print(f"\nThe service holds {process.memory_info().rss >> 20:,} MB.")


if __name__ == "__main__":
    main()
