"""Splink beside `--method auto`: pairwise F1, time and peak memory, each run in a process of its own.

python -m benchmarks.dedupe_splink [--sets SET ...] [--json]

Needs `pip install splink`. Time runs from the imports, through reading the CSV files, to the clusters.
Neither tool uses Neo4j. Splink clusters the scored label only; ours clusters every configured label.
"""

import argparse
import json
import resource
import subprocess
import sys
import time
from collections.abc import Callable

from benchmarks.dedupe_data import HERE, SCORED_RULES, load_problem, read_truth, score
from reldc_neo4j.cli.output import print_json, print_table
from reldc_neo4j.evaluation.cluster_metrics import cluster_metrics

# Match weights, which are log2 of the odds. 0 is a probability of 0.5.
_WEIGHTS = range(-20, 26)
_RECALL_OF_SURE_MATCHES = 0.7

Scorer = Callable[[], dict[str, float]]


def run_reldc(name: str) -> Scorer:
    from reldc_neo4j.clustering.methods import cluster
    from reldc_neo4j.clustering.settings import AutoSettings

    problem = load_problem(name)
    found = cluster(problem, AutoSettings())
    return lambda: {"F1": score(name, problem, found).f1}


def run_splink(name: str) -> Scorer:
    import pyarrow
    from splink import DuckDBAPI, Linker, SettingsCreator

    from benchmarks.dedupe_splink_setups import setup_for

    setup, engine = setup_for(name), DuckDBAPI()
    table = pyarrow.Table.from_pylist(setup.rows)
    parts = {s: table.filter([row["source"] == s for row in setup.rows]) for s in setup.sources} or {
        "nodes": table
    }
    settings = SettingsCreator(
        link_type="link_only" if setup.sources else "dedupe_only",
        comparisons=setup.comparisons,
        blocking_rules_to_generate_predictions=setup.blocking,
    )
    frames = [engine.register(part, dataset_display_name=source) for source, part in parts.items()]
    linker = Linker(frames, settings, log_level="ERROR")
    linker.training.estimate_probability_two_random_records_match(setup.sure_matches, _RECALL_OF_SURE_MATCHES)
    linker.training.estimate_u_using_random_sampling(max_pairs=2e6, seed=0)
    for block in setup.training:
        linker.training.estimate_parameters_using_expectation_maximisation(block)
    pairs = linker.inference.predict(threshold_match_weight=min(_WEIGHTS))

    def clusters_at(weight: float) -> dict[str, str]:
        # As a probability, since Splink takes a weight of 0 for none.
        threshold = {"threshold_match_probability": 1 / (1 + 2.0**-weight)}
        if setup.sources:
            found = linker.clustering.cluster_using_single_best_links(pairs, list(setup.sources), **threshold)
        else:
            found = linker.clustering.cluster_pairwise_predictions_at_threshold(pairs, **threshold)
        return {row["unique_id"]: row["cluster_id"] for row in found.as_record_list()}

    at_half = clusters_at(0)

    def scores() -> dict[str, float]:
        truth = read_truth(name)

        def f1(clusters: dict[str, str]) -> float:
            return cluster_metrics([clusters[node] for node in truth], list(truth.values())).f1

        best, weight = max((f1(clusters_at(weight)), weight) for weight in _WEIGHTS)
        return {"F1": f1(at_half), "best F1": best, "at match weight": weight}

    return scores


TOOLS = {"reldc": run_reldc, "splink": run_splink}


def measure_here(tool: str, name: str) -> dict[str, object]:
    started = time.perf_counter()
    scorer = TOOLS[tool](name)
    seconds = time.perf_counter() - started
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // (
        2**20 if sys.platform == "darwin" else 2**10
    )
    return {"set": name, "tool": tool, "seconds": seconds, "peak MiB": peak, **scorer()}


def measure_apart(tool: str, name: str) -> dict[str, object]:
    command = [sys.executable, "-m", "benchmarks.dedupe_splink", "--only", tool, "--sets", name]
    output = subprocess.run(command, cwd=HERE.parent, stdout=subprocess.PIPE, text=True, check=True).stdout
    return json.loads(output.splitlines()[-1])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sets", nargs="+", choices=SCORED_RULES, default=list(SCORED_RULES))
    parser.add_argument("--only", choices=TOOLS, help="one tool on the first set, in this process")
    parser.add_argument("--json", action="store_true")
    arguments = parser.parse_args()
    if arguments.only:
        print(json.dumps(measure_here(arguments.only, arguments.sets[0])))
        return
    measure_apart("reldc", arguments.sets[0])  # compiles the kernels, once for each installation
    rows = [measure_apart(tool, name) for name in arguments.sets for tool in TOOLS]
    if arguments.json:
        print_json(rows)
    else:
        print_table(list(rows[-1]), [[row.get(column) for column in rows[-1]] for row in rows])


if __name__ == "__main__":
    main()
