"""Loads a set of references from its files, without Neo4j, and scores decisions as the set defines it."""

import os
from collections import Counter, defaultdict
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from reldc_neo4j.compute.arrays import starts_of
from reldc_neo4j.config import Config, load_config
from reldc_neo4j.evaluation.metrics import ReferenceMetrics, reference_metrics
from reldc_neo4j.files.graph_files import GraphFiles, read_graph
from reldc_neo4j.files.tables import read_table
from reldc_neo4j.graph import Graph, NodeTable
from reldc_neo4j.graph.builder import graph_of
from reldc_neo4j.matching.equality import scope_key
from reldc_neo4j.references.collect import References, gather_references
from reldc_neo4j.references.decisions import Decisions, IterationResult, decide
from reldc_neo4j.references.near_options import with_near_options
from reldc_neo4j.references.options import Targets, find_references
from reldc_neo4j.references.settings import ResolveSettings
from reldc_neo4j.references.stored_choices import CHOICE_PROPERTIES, OPTION_PROPERTIES, StoredChoices
from reldc_neo4j.references.task import ResolveTask
from reldc_neo4j.references.train import train
from reldc_neo4j.references.training.properties import (
    collect_properties,
    evidence_properties,
    option_labels,
    property_labels,
)
from reldc_neo4j.references.truth import TRUTH_LAYOUTS
from reldc_neo4j.references.weigh import weigh

HERE = Path(__file__).resolve().parent
DATA = Path(os.environ.get("RELDC_DATA", HERE.parents[1] / "shared" / "data"))
SETS = (
    "acl-new-papers",
    "acl-mixed",
    "movie-directors",
    "aida-warm",
    "lgl-cold",
    "football-warm",
    "sec-suppliers",
)


@dataclass(frozen=True)
class Case:
    """The files' ids serve as element ids."""

    files: GraphFiles
    task: ResolveTask
    stored: StoredChoices

    @property
    def graph(self) -> Graph:
        return self.task.graph

    @property
    def references(self) -> References:
        return self.task.references


def set_config(name: str) -> Config:
    return load_config(DATA / name / "reldc.toml")


def load_case(name: str, wide: bool = True) -> Case:
    return make_case(read_graph([DATA / name / "graph"]), set_config(name), wide)


def make_case(files: GraphFiles, config: Config, wide: bool = True) -> Case:
    """`wide` gives the options of `auto`. The papers' models get no loose fits."""
    ids = [node.properties["id"] for node in files.nodes]
    links = [(ids[link.start], link.type, ids[link.end]) for link in files.relationships]
    ours = ("RELDC_CHOICE", "RELDC_OPTION")
    stored = _stored_choices(files, *([(a, b) for a, name, b in links if name == own] for own in ours))
    nodes = ((key, node.labels) for key, node in zip(ids, files.nodes, strict=True))
    graph = graph_of(
        (node for node in nodes if node[1] != ("ReldcChoice",)),
        (link for link in links if link[1] not in ours),
    )
    degrees, found = np.bincount(np.append(graph.sources, graph.targets), minlength=graph.node_count), []
    for name, rule in config.references.items():
        table = _table(files, rule.target)
        contexts = _table(files, rule.context)
        rows = zip(*(contexts.columns[name] for name in rule.scope), strict=True)
        scopes = dict(zip(contexts.element_ids, map(scope_key, rows), strict=False))
        prominence = 1.0 * degrees[graph.numbers(table.element_ids)] if wide else None
        targets = Targets(rule, table, scopes=scopes, degrees=prominence)
        found.append(with_near_options(graph, find_references(name, targets, contexts)))
    references = gather_references(graph, found, stored)[0]
    tables, of_options = {}, option_labels(graph, references.choices)
    for label in (*property_labels(graph, references.choices), *of_options):
        table = _table(files, label)
        names = evidence_properties(config, label, table.columns)
        tables[label] = NodeTable(table.element_ids, {name: table.columns[name] for name in names})
    return Case(
        files,
        ResolveTask(graph, references, collect_properties(graph, tables, of_options), config.graph),
        stored,
    )


def run(case: Case, settings: ResolveSettings) -> Decisions:
    model = train(case.task, settings).model if settings.learns else None
    *_, iteration = weigh(case.task, settings, model)
    return decisions_of(case, iteration)


def decisions_of(case: Case, iteration: IterationResult) -> Decisions:
    choices = case.references.choices
    return decide(choices, iteration, np.random.default_rng(0).random(len(choices.options)))


def read_truth(name: str) -> dict[object, str]:
    """The target's id by choice id, or by (context id, position)."""
    rows = read_table(DATA / name / "truth.csv", TRUTH_LAYOUTS).rows
    return {row.get("choice") or (row["context"], int(row["position"])): row["target"] for row in rows}


def true_targets(case: Case, truth: dict[object, str]) -> np.ndarray:
    """The node of each choice; -1 for nobody, and where the truth does not list it."""
    return case.graph.numbers(truth.get(name, "") for name in _truth_keys(case))


def _truth_keys(case: Case) -> list[object]:
    references, ids = case.references, case.graph.element_ids
    names = zip(
        references.stored_rows, references.choices.contexts, references.positions.tolist(), strict=True
    )
    return [case.stored.ids[row] if row >= 0 else (ids[node], place) for row, node, place in names]


def score(case: Case, truth: dict[object, str], decisions: Decisions) -> ReferenceMetrics:
    """Contested means ready-made, or fitting two authors by the data's own rule, not by our matching."""
    choices, targets = case.references.choices, true_targets(case, truth)
    names = [node.properties["name"] for node in case.files.nodes if node.labels == ("Author",)]
    endings = ((name[0], name.split()) for name in names)
    fits = Counter(
        f"{initial}. {' '.join(words[at:])}" for initial, words in endings for at in range(1, len(words))
    )
    fits.update(name for name in names if name[1:3] != ". ")
    contested = np.array([text is None or fits[text] > 1 for text in case.references.texts]) & (targets >= 0)
    listed = np.flatnonzero([key in truth for key in _truth_keys(case)])
    decisions, choices = decisions.take(choices.starts, listed), choices.take(listed)
    targets, contested = targets[listed], contested[listed]
    return reference_metrics(
        choices.starts, decisions, choices.options == targets[choices.owners], targets >= 0, contested
    )


def _table(files: GraphFiles, label: str) -> NodeTable:
    rows = [node.properties for node in files.nodes if label in node.labels]
    columns = {
        name: [row.get(name) for row in rows] for name in sorted({name for row in rows for name in row})
    }
    return NodeTable(columns.pop("id"), columns)


def _stored_choices(
    files: GraphFiles, contexts: list[tuple[str, str]], options: list[tuple[str, str]]
) -> StoredChoices:
    context_of, options_of = {choice: node for node, choice in contexts}, defaultdict(list)
    table = _table(files, "ReldcChoice") if contexts else NodeTable([], {})
    for choice, node in options:
        options_of[choice].append(node)
    targets = [node for choice in table.element_ids for node in options_of[choice]]
    columns = {name: table.columns.get(name, [None] * len(table)) for name in CHOICE_PROPERTIES}
    return StoredChoices(
        table.element_ids,
        [[context_of[choice]] for choice in table.element_ids],
        starts_of(np.array([len(options_of[choice]) for choice in table.element_ids], np.int64)),
        [""] * len(targets),
        targets,
        columns | {name: [None] * len(targets) for name in OPTION_PROPERTIES},
    )
