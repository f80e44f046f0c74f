"""Compiles the kernels while the demo's server is fetched and started."""

import threading

import numpy as np

from reldc_neo4j.compute.interpreting import expect_much_work
from reldc_neo4j.config import Config
from reldc_neo4j.duplicates.methods import cluster
from reldc_neo4j.duplicates.problem import make_problem
from reldc_neo4j.duplicates.settings import AutoSettings
from reldc_neo4j.files.graph_records import GraphFiles
from reldc_neo4j.graph import Graph, NodeTable
from reldc_neo4j.graph.builder import graph_of
from reldc_neo4j.graph.choices import Choices
from reldc_neo4j.references.papers import PathFinder
from reldc_neo4j.references.settings import ResolveSettings


def warm_up(files: GraphFiles, config: Config) -> threading.Thread:
    thread = threading.Thread(target=_run_in_memory, args=(files, config), daemon=True)
    thread.start()
    return thread


def _run_in_memory(files: GraphFiles, config: Config) -> None:
    expect_much_work()
    graph, tables = _as_graph(files), {}
    for name, rule in config.duplicates.items():
        rows = [node.properties for node in files.nodes if rule.label in node.labels]
        columns = {own: [row.get(own) for row in rows] for own in ("id", *rule.judged_properties)}
        tables[name] = NodeTable([row["id"] for row in rows], columns)
    cluster(make_problem(graph, config, tables), AutoSettings())
    first = np.zeros(1, np.int64)
    choice = Choices(first, np.array([0, 2]), np.array([1, 2]), first)
    PathFinder(graph, choice, choice.uniform_weights(), ResolveSettings(), config.graph).strongest(0, 1)


def _as_graph(files: GraphFiles) -> Graph:
    ids = [node.properties["id"] for node in files.nodes]
    links = ((ids[link.start], link.type, ids[link.end]) for link in files.relationships)
    return graph_of(zip(ids, (node.labels for node in files.nodes), strict=True), links)
