"""Pairwise F1 of every duplicate method on the labelled sets, with default settings and without Neo4j.

python -m benchmarks.dedupe_quality [--sets SET ...] [--methods METHOD ...] [--sweep] [--json]
"""

import argparse
from dataclasses import replace

import numpy as np

from benchmarks.dedupe_data import SCORED_RULES, load_problem, score, score_error
from reldc_neo4j.cli.output import print_json, print_table
from reldc_neo4j.duplicates.methods import cluster
from reldc_neo4j.duplicates.result import CONFIDENT, RuleClusters
from reldc_neo4j.duplicates.settings import (
    AutoSettings,
    CollectiveSettings,
    MethodSettings,
    PartitionSettings,
    PropagateSettings,
)

METHODS: dict[str, MethodSettings] = {
    "auto": AutoSettings(),
    "attributes-only": AutoSettings(attributes_only=True),
    "collective": CollectiveSettings(),
    "partition": PartitionSettings(),
    "propagate": PropagateSettings(),
}
THRESHOLDS = {
    "collective": (0.3, 0.35, 0.4, 0.45, 0.55, 0.6, 0.7),
    "partition": (0.01, 0.05, 0.2, 0.8),
    "propagate": (0.75, 0.8, 0.9, 0.95),
}


def only_resolved(partition: RuleClusters) -> RuleClusters:
    labels = np.arange(len(partition.labels))
    for members in partition.clusters():
        if partition.scores[members].min() >= CONFIDENT:
            labels[members] = members[0]
    return replace(partition, labels=labels)


def measure(name: str, methods: list[str], sweep: bool) -> list[dict[str, object]]:
    problem, rows = load_problem(name), []
    for method in methods:
        settings = METHODS[method]
        found = cluster(problem, settings)
        metrics = score(name, problem, found)
        resolved = score(name, problem, {rule: only_resolved(partition) for rule, partition in found.items()})
        row = {"set": name, "method": method, "precision": metrics.precision, "recall": metrics.recall}
        row |= {"F1": metrics.f1, "B-cubed F1": metrics.bcubed_f1}
        row |= {"resolved precision": resolved.precision, "resolved recall": resolved.recall}
        row |= {"calibration error": score_error(name, problem, found)}
        if sweep:
            tried = {getattr(settings, "threshold", None): metrics.f1}
            for threshold in THRESHOLDS.get(method, ()):
                found = cluster(problem, replace(settings, threshold=threshold))
                tried[threshold] = score(name, problem, found).f1
            best = max(tried, key=tried.get)
            row |= {"best threshold": best, "F1 there": tried[best]}
        rows.append(row)
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sets", nargs="+", choices=SCORED_RULES, default=list(SCORED_RULES))
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=list(METHODS))
    parser.add_argument("--sweep", action="store_true", help="also the best threshold, as the papers report")
    parser.add_argument("--json", action="store_true")
    arguments = parser.parse_args()
    rows = [row for name in arguments.sets for row in measure(name, arguments.methods, arguments.sweep)]
    if arguments.json:
        print_json(rows)
    else:
        print_table(list(rows[0]), [list(row.values()) for row in rows])


if __name__ == "__main__":
    main()
