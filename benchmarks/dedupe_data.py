"""Loads a labelled set from its CSV files into a problem, without Neo4j, and scores a result."""

import csv
import os
import random
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from reldc_neo4j.config import Config, load_config
from reldc_neo4j.duplicates.neighbour_titles import TITLE_PROPERTIES, titled_labels
from reldc_neo4j.duplicates.problem import Problem, make_problem, rule_properties
from reldc_neo4j.duplicates.result import Clustering
from reldc_neo4j.evaluation.cluster_metrics import ClusterMetrics, cluster_metrics
from reldc_neo4j.graph import NodeTable
from reldc_neo4j.graph.builder import GraphBuilder

HERE = Path(__file__).resolve().parent
DATA = Path(os.environ.get("RELDC_DATA", HERE.parents[1] / "shared" / "data"))
# The rule whose nodes the truth lists.
SCORED_RULES = {"citeseer": "authors", "cora": "papers", "dblp-acm": "papers", "aminer": "authors"}

Rows = list[dict[str, Any]]


def read_rows(path: Path) -> Rows:
    """Rows by property name (`id`, `year`) or role (`:LABEL`). An empty cell is None."""
    with path.open(encoding="utf-8", newline="") as file:
        return [
            {header.split(":")[0] or header: _typed(header, cell) for header, cell in row.items()}
            for row in csv.DictReader(file)
        ]


def _typed(header: str, cell: str) -> Any:
    return None if not cell else int(cell) if header.endswith(":int") else cell


def read_set(name: str) -> tuple[dict[str, Rows], dict[str, Rows]]:
    """The nodes by label, and the relationships by type."""
    files = {path.stem: read_rows(path) for path in sorted((DATA / name / "graph").glob("*.csv"))}
    nodes = {label: rows for label, rows in files.items() if ":LABEL" in rows[0]}
    return nodes, {kind: rows for kind, rows in files.items() if kind not in nodes}


def set_config(name: str) -> Config:
    return load_config(HERE / "configs" / f"{name}.toml")


def load_problem(name: str, config: Config | None = None, shuffle: int | None = None) -> Problem:
    """The files' ids serve as element ids. `shuffle` seeds another row order."""
    config = config or set_config(name)
    nodes, links = read_set(name)
    if shuffle is not None:
        for rows in (*nodes.values(), *links.values()):
            random.Random(shuffle).shuffle(rows)
    builder = GraphBuilder(links)
    for label, rows in nodes.items():
        builder.add_nodes([label], [row["id"] for row in rows])
    for kind, rows in links.items():
        builder.add_relationships(kind, [row[":START_ID"] for row in rows], [row[":END_ID"] for row in rows])
    tables = {
        name: _table(nodes[rule.label], ["id", *rule_properties(rule)])
        for name, rule in config.duplicates.items()
    }
    graph = builder.build()
    titles = {label: _table(nodes[label], TITLE_PROPERTIES) for label in titled_labels(graph, config)}
    return make_problem(graph, config, tables, titles=titles)


def _table(rows: Rows, names: Iterable[str]) -> NodeTable:
    return NodeTable([row["id"] for row in rows], {name: [row.get(name) for row in rows] for name in names})


def read_truth(name: str) -> dict[str, str]:
    return {row["node"]: row["entity"] for row in read_rows(DATA / name / "truth.csv")}


def score(name: str, problem: Problem, clustering: Clustering) -> ClusterMetrics:
    nodes, truth = problem.rule(SCORED_RULES[name]), read_truth(name)
    places = nodes.places(problem.graph.numbers(truth))
    return cluster_metrics(clustering[nodes.name].labels[places], list(truth.values()))


def score_error(name: str, problem: Problem, clustering: Clustering) -> float:
    """The calibration error of the members' scores, in ten bins.

    A member is right if its entity is the commonest of its cluster, and has another node there.
    """
    nodes, truth = problem.rule(SCORED_RULES[name]), read_truth(name)
    entities = [truth.get(problem.graph.element_ids[node]) for node in nodes.nodes.tolist()]
    partition, excess, members = clustering[nodes.name], [0.0] * 10, 0
    for cluster in partition.clusters():
        listed = [place for place in cluster.tolist() if entities[place]]
        if len(listed) > 1:
            [(commonest, count)] = Counter(entities[place] for place in listed).most_common(1)
            for place, chance in zip(listed, partition.scores[listed].tolist(), strict=True):
                excess[min(int(chance * 10), 9)] += chance - (entities[place] == commonest and count > 1)
            members += len(listed)
    return sum(map(abs, excess)) / max(members, 1)
