"""Splink beside `--method auto`: pairwise F1, time and peak memory, each run in a process of its own.

python -m benchmarks.dedupe_splink [--sets SET ...] [--json]

Needs `pip install splink pyarrow`. Time runs from reading the files to the clusters.
Neither tool uses Neo4j. Splink clusters the scored label only; ours clusters every configured label.
"""

import argparse
import json
import time

from benchmarks.dedupe_data import load_set, score
from benchmarks.dedupe_processes import Scorer, import_tool, peak_mib, print_rows, run_apart

SETS = ("citeseer", "cora", "dblp-acm", "aminer")


def run_reldc(name: str) -> Scorer:
    from benchmarks.dedupe_quality import run_auto

    graph = load_set(name)
    problem = graph.problem()
    found = run_auto(name, problem)
    return lambda: {"F1": score(graph.truth, problem, found).f1}


def run_splink(name: str) -> Scorer:
    from benchmarks.dedupe_splink_model import link
    from benchmarks.dedupe_splink_setups import setup_for

    return link(setup_for(name), lambda: load_set(name).truth, range(-20, 26))


TOOLS = {"reldc": run_reldc, "splink": run_splink}


def measure_here(tool: str, name: str) -> dict[str, object]:
    import_tool(tool)
    started = time.perf_counter()
    scorer = TOOLS[tool](name)
    seconds = time.perf_counter() - started
    return {"set": name, "tool": tool, "seconds": seconds, "peak MiB": peak_mib(), **scorer()}


def measure_apart(tool: str, name: str) -> dict[str, object]:
    return run_apart("dedupe_splink", "--only", tool, "--sets", name)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sets", nargs="+", choices=SETS, default=list(SETS))
    parser.add_argument("--only", choices=TOOLS, help="one tool on the first set, in this process")
    parser.add_argument("--json", action="store_true")
    arguments = parser.parse_args()
    if arguments.only:
        print(json.dumps(measure_here(arguments.only, arguments.sets[0])))
        return
    measure_apart("reldc", arguments.sets[0])  # compiles the kernels, once for each installation
    rows = [measure_apart(tool, name) for name in arguments.sets for tool in TOOLS]
    print_rows(rows, arguments.json)


if __name__ == "__main__":
    main()
