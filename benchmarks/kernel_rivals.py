"""Path enumeration by Cypher and by igraph, one expansion for each choice. Neither computes a strength."""

import signal
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import igraph
import neo4j
import numpy as np

from benchmarks.resolve_data import Case
from reldc_neo4j.connection import connect
from reldc_neo4j.localdb import LocalServer
from reldc_neo4j.paths.network import Network
from reldc_neo4j.workflows.import_files.run import import_graph

# From a choice, a length and a time limit, to the seconds taken. At or past the limit, it was stopped.
Rival = Callable[[int, int, float], float]
_PATHS = Path(__file__).with_name("kernel_paths.cypher").read_text()
_WARM_UP_SECONDS = 5


@contextmanager
def cypher_rival(case: Case) -> Iterator[Rival]:
    """On a Neo4j of its own, which holds the set as `reldc import` stores it."""
    with tempfile.TemporaryDirectory() as home:
        server = LocalServer(Path(home), heap="2g", page_cache="512m")
        try:
            address = server.start()
            with connect(address.uri, address.username, address.password, "neo4j") as database:
                import_graph(database, case.files)
                with database.driver.session(notifications_min_severity="OFF") as session:
                    yield _warmed(_on_session(case, session), len(case.references.choices))
        finally:
            server.stop()


def _on_session(case: Case, session: neo4j.Session) -> Rival:
    ids = dict(session.run("MATCH (choice:ReldcChoice) RETURN choice.id, elementId(choice)").values())

    def enumerate_paths(row: int, length: int, limit: float) -> float:
        choice = ids[case.stored.ids[case.references.stored_rows[row]]]
        text = _PATHS.replace("{{further}}", str(length - 1))
        session.run("EXPLAIN " + text, choice=choice).consume()
        start = time.perf_counter()
        try:
            session.run(neo4j.Query(text, timeout=limit), choice=choice).consume()
        except neo4j.exceptions.Neo4jError as error:
            if "TimedOut" not in str(error.code):
                raise
        return time.perf_counter() - start

    return enumerate_paths


def _warmed(rival: Rival, count: int) -> Rival:
    """Java compiles its hot code as it runs."""
    end, row = time.perf_counter() + _WARM_UP_SECONDS, 0
    while time.perf_counter() < end:
        rival(row % count, 4, _WARM_UP_SECONDS)
        row += 1
    return rival


def igraph_rival(network: Network) -> Rival:
    """Each choice is two one-way nodes, so that igraph never steps from one option to another."""
    adjacency, choices = network.adjacency, network.choices.take(network.open_choices)
    certain = adjacency.heads[: 2 * adjacency.first_context_edge].reshape(-1, 2)
    out = adjacency.first_choice_node + np.arange(len(choices))
    back = out + len(choices)
    arcs = [
        certain,
        certain[:, ::-1],
        np.column_stack([choices.contexts, out]),
        np.column_stack([out[choices.owners], choices.options]),
        np.column_stack([choices.options, back[choices.owners]]),
        np.column_stack([back, choices.contexts]),
    ]
    whole = igraph.Graph(int(back[-1]) + 1, np.unique(np.concatenate(arcs), axis=0).tolist(), directed=True)

    def enumerate_paths(row: int, length: int, limit: float) -> float:
        place = int(np.searchsorted(network.open_choices, row))
        graph, context = whole.copy(), int(choices.contexts[place])
        graph.delete_edges([(context, int(out[place]))])
        options = choices.options[choices.starts[place] : choices.starts[place + 1]].tolist()
        start = time.perf_counter()
        with _stopped_after(limit):
            graph.get_all_simple_paths(context, options, maxlen=length, mode="out")
        return time.perf_counter() - start

    return enumerate_paths


@contextmanager
def _stopped_after(seconds: float) -> Iterator[None]:
    def stop(*_: object) -> None:
        raise TimeoutError

    signal.signal(signal.SIGALRM, stop)
    signal.setitimer(signal.ITIMER_REAL, seconds)
    try:
        yield
    except TimeoutError:
        pass
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
