"""How many sure pairs a whole run of `dedupe` changes after 50 unrelated nodes are added. Needs no Neo4j.

The new nodes are under the set's first rule, and have invented words for their texts.

python -m benchmarks.stability [--sets SET ...] [--seeds N]
"""

import argparse
import random
import string
from collections import Counter
from dataclasses import replace
from statistics import mean, median

from benchmarks.dedupe_data import FITTED, LabelledGraph, load_set
from benchmarks.dedupe_processes import print_rows
from reldc_neo4j.duplicates.auto.solve import solve
from reldc_neo4j.duplicates.result import NO_CORE
from reldc_neo4j.duplicates.settings import AutoSettings

ADDED = 50
_WORDED_KINDS = ("person", "organization", "text", "address")


def with_unrelated_nodes(graph: LabelledGraph, seed: int) -> LabelledGraph:
    rng = random.Random(seed)

    def invented_text() -> str:
        return " ".join("".join(rng.choices(string.ascii_lowercase, k=7)) for _ in range(2))

    rule = next(iter(graph.config.duplicates.values()))
    worded = [name for name, value_kind in rule.match.items() if value_kind in _WORDED_KINDS]
    added = [
        {"id": f"unrelated-{number}"} | {name: invented_text() for name in worded} for number in range(ADDED)
    ]
    label = rule.all_labels[0]
    return replace(graph, nodes=graph.nodes | {label: graph.nodes[label] + added})


def cores_of(graph: LabelledGraph) -> dict[str, tuple]:
    """The core of each node that is in one."""
    problem = graph.problem()
    clustering = solve(problem).clustering(AutoSettings().precision)
    cores = {}
    for nodes in problem.rules:
        clusters = clustering[nodes.name]
        for node, cluster, core in zip(nodes.nodes, clusters.labels, clusters.cores, strict=True):
            if core != NO_CORE:
                cores[problem.graph.element_ids[node]] = (nodes.name, cluster, core)
    return cores


def changed_share(before: dict[str, tuple], after: dict[str, tuple]) -> float:
    """The pairs that are sure in only one of the runs, against those that were sure before."""

    def pairs(cores) -> int:
        return sum(size * (size - 1) // 2 for size in Counter(cores).values())

    in_both = pairs((core, after[node]) for node, core in before.items() if node in after)
    return (pairs(before.values()) + pairs(after.values()) - 2 * in_both) / max(pairs(before.values()), 1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sets", nargs="+", default=list(FITTED))
    parser.add_argument("--seeds", type=int, default=2, help="How often other nodes are drawn.")
    arguments = parser.parse_args()
    rows = []
    for name in arguments.sets:
        graph = load_set(name)
        before = cores_of(graph)
        versions = (with_unrelated_nodes(graph, seed) for seed in range(arguments.seeds))
        percents = [100 * changed_share(before, cores_of(version)) for version in versions]
        rows.append({"set": name, "changed, mean %": mean(percents), "most %": max(percents)})
    print_rows(rows, False)
    print(f"The median set changes by {median(row['changed, mean %'] for row in rows):.2f}%.")


if __name__ == "__main__":
    main()
