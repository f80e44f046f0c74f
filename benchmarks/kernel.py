"""The path kernel against Cypher and igraph, on two threads, and by path length. It starts its own Neo4j.

python -m benchmarks.kernel [rivals] [threads] [search] [lengths] [--limit SECONDS]
"""

import argparse
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, partial

import numpy as np

from benchmarks.resolve_data import Case, load_case, read_truth, run, score
from reldc_neo4j.compute.arrays import Ints
from reldc_neo4j.errors import ConfigError
from reldc_neo4j.paths.network import Network, build_network
from reldc_neo4j.paths.path_store import PathStore
from reldc_neo4j.paths.wm import wm_measure
from reldc_neo4j.references.papers.strengths import measure_strengths
from reldc_neo4j.references.settings import ResolveSettings

SET, LENGTH_SETS = "movie-directors", ("movie-directors", "acl-new-papers")
SAMPLE = {5: 200, 7: 40}  # the most choices for each length
_FEWEST_CHOICES = 5
PARTS = ("rivals", "threads", "search", "lengths")
Row = tuple[str, str, str, str]

case_of = cache(partial(load_case, wide=False))


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def best_seconds(*works: Callable[[], object], repeats: int = 3) -> list[float]:
    """They take turns, so that a passing load falls on all alike."""
    return np.min([[seconds(work) for work in works] for _ in range(repeats)], axis=0).tolist()


def store(
    network: Network, length: int, search: str, threads: int = 1, rows: Ints | None = None
) -> PathStore:
    """It keeps no paths, so every visit searches."""
    settings = ResolveSettings(max_length=length, search=search).search_settings()
    only = None if rows is None else np.searchsorted(network.open_choices, rows)
    return PathStore(network, settings, threads, 0, only)


def iteration(network: Network, length: int, search: str, threads: int = 1) -> None:
    measure_strengths(store(network, length, search, threads), wm_measure, network.choices.uniform_weights())


def sample_seconds(network: Network, length: int, rows: Ints) -> float:
    """Exact WM on one thread, timed once as the rivals are. The sample bears its share of the preparation."""
    weights, sums = network.choices.uniform_weights(), np.zeros(len(network.open_options))
    paths, measure = store(network, length, "exact", rows=rows), wm_measure(network, weights)
    search, preparation = best_seconds(
        lambda: paths.visit(lambda records: measure(records, sums)),
        lambda: (store(network, length, "exact", rows=rows), wm_measure(network, weights)),
        repeats=1,
    )
    return search + preparation * len(rows) / len(network.open_choices)


def exact_sample(network: Network, length: int) -> Ints:
    """Seeded. It leaves out any choice that has too many paths for an exact search."""
    kept = []
    for row in np.random.default_rng(0).permutation(network.open_choices)[: SAMPLE[length]]:
        with suppress(ConfigError):
            store(network, length, "exact", rows=np.array([row])).visit(lambda records: None)
            kept.append(row)
    return np.array(kept)


def rival_rows(case: Case, network: Network, limit: float) -> Iterator[Row]:
    from benchmarks.kernel_rivals import Rival, cypher_rival, igraph_rival

    samples = {length: exact_sample(network, length) for length in SAMPLE}

    def race(rival: Rival, length: int) -> tuple[list[float], Ints]:
        """Goes through the sample until the limit."""
        times: list[float] = []
        while len(times) < len(samples[length]) and sum(times) < limit:
            times.append(rival(int(samples[length][len(times)]), length, max(limit - sum(times), 0.01)))
        return times, samples[length][: len(times)]

    with cypher_rival(case) as cypher:
        races = {("Cypher", length): race(cypher, length) for length in SAMPLE}
    by_igraph = igraph_rival(network)
    races |= {("igraph", length): race(by_igraph, length) for length in SAMPLE}
    for (name, length), (times, rows) in races.items():
        finished = len(rows) - (sum(times) >= limit)
        spent, refused = sum(times[:finished]), SAMPLE[length] - len(samples[length])
        own = sample_seconds(network, length, rows[:finished]) if finished >= _FEWEST_CHOICES else None
        yield (
            f"exact WM at L = {length}, against {name}",
            f"{finished} choices done in {limit:g} s; the kernel refuses {refused} of {SAMPLE[length]}",
            f"{spent / own:,.0f} times" if own else "too few choices for a ratio",
            "≥ 1,000 times" if name == "Cypher" else "≥ 75 times",
        )


def thread_row(network: Network) -> Row:
    one, two = best_seconds(*(partial(iteration, network, 5, "exact", count) for count in (1, 2)), repeats=5)
    measured = f"{two:.2f} s against {one:.2f} s, exact at L = 5 on all choices"
    return "two threads against one", measured, f"{one / two:.2f} times", "≥ 1.7 times"


def search_row(case: Case, network: Network) -> Row:
    searches = ((7, "auto"), (5, "exact"))
    auto, exact = best_seconds(*(partial(iteration, network, *search) for search in searches))
    long, short = (
        score(
            case, read_truth(SET), run(case, ResolveSettings("wm", length, search=search))
        ).contested_accuracy
        for length, search in searches
    )
    return (
        "`--search auto` at L = 7, against exact at L = 5",
        f"{auto:.2f} s against {exact:.2f} s; settled accuracy {long:.4f} against {short:.4f}",
        f"{auto / exact:.2f} of the time; accuracy {long - short:+.4f}",
        "no slower, no less accurate",
    )


def length_rows() -> Iterator[tuple[str, ...]]:
    """WM with its defaults, on all cores, until the weights settle."""
    for name in LENGTH_SETS:
        case, truth = case_of(name), read_truth(name)
        for length in range(3, 8):
            start = time.perf_counter()
            decisions = run(case, ResolveSettings("wm", length))
            spent, accuracy = time.perf_counter() - start, score(case, truth, decisions).contested_accuracy
            yield f"`{name}`", str(length), f"{accuracy:.4f}", f"{spent:.2f}", f"{(~decisions.exact).sum():,}"


def print_table(head: tuple[str, ...], rows: list[tuple[str, ...]]) -> None:
    for row in (head, ["---"] * len(head), *rows) if rows else ():
        print("| " + " | ".join(row) + " |")
    print(flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"Any of {', '.join(PARTS)}. Default: all.")
    parser.add_argument(
        "--limit", type=float, default=15, help="Seconds for each enumeration at each length."
    )
    arguments = parser.parse_args()
    parts, rows = arguments.parts or PARTS, []
    if unknown := set(parts) - set(PARTS):
        parser.error(f"{min(unknown)} is not one of {', '.join(PARTS)}")
    case = case_of(SET)
    network = build_network(case.graph, case.references.choices)
    iteration(network, 5, "exact")  # A smaller warm-up would compile nothing.
    if "rivals" in parts:
        rows += rival_rows(case, network, arguments.limit)
    if "threads" in parts:
        rows.append(thread_row(network))
    if "search" in parts:
        rows.append(search_row(case, network))
    print_table((f"one iteration on `{SET}`", "measured", "ratio", "to reach"), rows)
    if "lengths" in parts:
        print_table(("set", "L", "contested accuracy", "seconds", "inexact choices"), list(length_rows()))


if __name__ == "__main__":
    main()
