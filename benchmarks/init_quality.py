"""Scores the configuration that `init` writes for each labelled set against the set's own.

`init` runs on a server of its own, and the scoring without one. Rules that are the same are not run.

python -m benchmarks.init_quality [--sets SET ...] [--json]
"""

import argparse
import sys
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks import dedupe_data, resolve_data
from benchmarks.dedupe_processes import print_rows
from benchmarks.dedupe_quality import run_auto
from reldc_neo4j.config import Config, load_config
from reldc_neo4j.connection import connect
from reldc_neo4j.evaluation.metrics import cluster_metrics
from reldc_neo4j.files.graph_files import read_graph
from reldc_neo4j.references.settings import ResolveSettings
from reldc_neo4j.store.graph.schema import read_schema
from reldc_neo4j.workflows.import_files.run import import_files
from reldc_neo4j.workflows.init import init
from tests.support.server import empty, running_server

SETS = [*resolve_data.SETS, *dedupe_data.FITTED]
MARGIN = 0.03


def proposals(names: list[str]) -> dict[str, tuple[Config, list[str]]]:
    """For each set, init's configuration and the graph's relationship types."""
    found = {}
    with (
        TemporaryDirectory() as home,
        running_server(Path(home)) as server,
        connect(server.uri, server.username, server.password, "neo4j") as database,
    ):
        for name in names:
            empty(database)
            import_files(database, [resolve_data.DATA / name / "graph"])
            found[name] = init(database).config, read_schema(database).types
    return found


def essence(name: str, config: Config, types: list[str]) -> object:
    """What the set's task depends on: no section's name, and no type that has no relationships yet."""
    if name not in resolve_data.SETS:
        return config.graph, sorted(
            rule.model_dump_json(exclude={"merge"}) for rule in config.duplicates.values()
        )
    unnamed = {"relationship": None, "direction": None}
    rules = (
        rule if rule.relationship in types else rule.model_copy(update=unnamed)
        for rule in config.references.values()
    )
    return config.graph, sorted(map(repr, rules))


def accuracy(name: str, config: Config) -> float:
    case = resolve_data.make_case(read_graph([resolve_data.DATA / name / "graph"]), config)
    decisions = resolve_data.run(case, ResolveSettings())
    return resolve_data.score(case, resolve_data.read_truth(name), decisions).accuracy


def pairwise_f1(name: str, config: Config) -> float:
    """A scored node that falls under no rule is a cluster of its own."""
    graph = replace(dedupe_data.load_set(name), config=config)
    problem, labels = graph.problem(), {}
    for rule, found in run_auto(name, problem).items():
        ids = (problem.graph.element_ids[node] for node in problem.rule(rule).nodes.tolist())
        labels |= {node: f"{rule} {label}" for node, label in zip(ids, found.labels.tolist(), strict=True)}
    return cluster_metrics([labels.get(node, node) for node in graph.truth], list(graph.truth.values())).f1


def compare(name: str, proposed: Config, types: list[str]) -> dict[str, object]:
    written = load_config(resolve_data.DATA / name / "reldc.toml")
    measure = accuracy if name in resolve_data.SETS else pairwise_f1
    same = essence(name, proposed, types) == essence(name, written, types)
    ours, theirs = (None, None) if same else (measure(name, proposed), measure(name, written))
    row = {"set": name, "measure": measure.__name__, "same rules": same, "init": ours, "written": theirs}
    unwanted = list(proposed.duplicates) if name in resolve_data.SETS else []
    return row | {"difference": 0.0 if same else ours - theirs, "unwanted rules": ", ".join(unwanted)}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sets", nargs="+", choices=SETS, default=SETS)
    parser.add_argument("--json", action="store_true")
    arguments = parser.parse_args()
    rows = [compare(name, *found) for name, found in proposals(arguments.sets).items()]
    print_rows(rows, arguments.json)
    return int(any(row["difference"] < -MARGIN or row["unwanted rules"] for row in rows))


if __name__ == "__main__":
    sys.exit(main())
