"""Graphs with known duplicates, without Neo4j: the labelled sets, versions derived from them, and scores."""

import csv
import os
import random
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from reldc_neo4j.config import Config, DuplicateRule, load_config
from reldc_neo4j.duplicates.auto.model import DuplicateModel, parse_duplicate_model, starting_model
from reldc_neo4j.duplicates.problem import Problem, make_problem
from reldc_neo4j.duplicates.result import NO_CORE, Clustering
from reldc_neo4j.duplicates.titles import TITLE_PROPERTIES, titled_labels
from reldc_neo4j.evaluation.metrics import ClusterMetrics, cluster_metrics
from reldc_neo4j.files.values import list_items
from reldc_neo4j.graph import NodeTable
from reldc_neo4j.graph.builder import GraphBuilder

HERE = Path(__file__).resolve().parent
DATA = Path(os.environ.get("RELDC_DATA", HERE.parents[1] / "shared" / "data"))
# The domain of each set. The starting model has seen these ten.
FITTED = {
    "abt-buy": "products",
    "amazon-google": "products",
    "historical": "people",
    "chicago-sites": "sites",
    "dwie": "news",
    "dbpedia-fr-en": "encyclopedia",
    "citeseer": "bibliographies",
    "cora": "bibliographies",
    "dblp-acm": "bibliographies",
    "aminer": "bibliographies",
}
FURTHER = {
    "affiliations": "institutions",
    "biored": "biomedicine",
    "novels": "fiction",
    "uk-donors": "companies",
    "union-army": "people",
    "letters": "letters",
    "shopee": "products",
    "fincen-banks": "companies",
}
EXTRACTED = dict.fromkeys(("graphrag-carol", "graphrag-finance", "lightrag-computing"), "extractions")
MERGED = {"dwie-merged": "news", "novels-merged": "fiction", "biored-merged": "biomedicine"}
DOMAINS = FITTED | FURTHER | {"bbc-dbpedia": "encyclopedia"} | EXTRACTED | MERGED
_TYPES = {"int": int, "long": int, "float": float, "double": float, "string[]": list_items}


Rows = list[dict[str, Any]]


@dataclass(frozen=True)
class LabelledGraph:
    """The property `id` serves as the element id."""

    config: Config
    nodes: dict[str, Rows]  # by label
    links: dict[str, list[tuple[str, str]]]  # by type
    truth: dict[str, object]  # the entity of each scored node

    def problem(self, shuffle: int | None = None) -> Problem:
        """`shuffle` seeds another row order."""

        def ordered(rows: list) -> list:
            return rows if shuffle is None else random.Random(shuffle).sample(rows, len(rows))

        builder, nodes = (
            GraphBuilder(self.links),
            {label: ordered(rows) for label, rows in self.nodes.items()},
        )
        for label, rows in nodes.items():
            builder.add_nodes([label], [row["id"] for row in rows])
        for kind, ends in self.links.items():
            ends = ordered(ends)
            builder.add_relationships(kind, [start for start, _ in ends], [end for _, end in ends])
        tables = {
            name: _table(
                [row for label in rule.all_labels for row in nodes.get(label, [])],
                ["id", *rule.judged_properties],
            )
            for name, rule in self.config.duplicates.items()
        }
        graph = builder.build()
        titles = {
            label: _table(nodes[label], TITLE_PROPERTIES) for label in titled_labels(graph, self.config)
        }
        return make_problem(graph, self.config, tables, titles=titles)

    def without(self, gone: set[str]) -> "LabelledGraph":
        """Also drops the unscored nodes that lose all their relationships."""
        links = {kind: [ends for ends in own if gone.isdisjoint(ends)] for kind, own in self.links.items()}
        before, after = (
            {end for own in some.values() for ends in own for end in ends} for some in (self.links, links)
        )
        gone = gone | (before - after - self.truth.keys())
        nodes = {label: [row for row in rows if row["id"] not in gone] for label, rows in self.nodes.items()}
        return LabelledGraph(
            self.config, nodes, links, {node: e for node, e in self.truth.items() if node not in gone}
        )

    def thinned(self, kept: float, seed: int = 0) -> "LabelledGraph":
        """Each entity keeps one node at random, and each of its others with the chance `kept`."""
        rng, members = random.Random(seed), defaultdict(list)
        for node, entity in sorted(self.truth.items()):
            members[entity].append(node)
        others = (node for own in members.values() for node in rng.sample(own, len(own))[1:])
        return self.without({node for node in others if rng.random() >= kept})

    def sampled(self, share: float, seed: int = 0) -> "LabelledGraph":
        """Keeps that share of the entities, each with all its nodes."""
        rng = random.Random(seed)
        kept = {entity for entity in sorted(set(self.truth.values())) if rng.random() < share}
        return self.without({node for node, entity in self.truth.items() if entity not in kept})

    def with_rules(self, change: Callable[[DuplicateRule], dict[str, Any]]) -> "LabelledGraph":
        """`change` gives each rule's new settings."""
        rules = {name: rule.model_copy(update=change(rule)) for name, rule in self.config.duplicates.items()}
        return replace(self, config=self.config.model_copy(update={"duplicates": rules}))

    def with_equal_names_joined(self) -> "LabelledGraph":
        """As a writer that uses MERGE leaves it. A node is the entity that most of its mentions were."""
        survivors, firsts, entities = {}, {}, defaultdict(Counter)
        for name, rule in self.config.duplicates.items():
            for row in (row for label in rule.all_labels for row in self.nodes.get(label, [])):
                values = [row.get(own) for own in (next(iter(rule.match)), *rule.scope)]
                key = (name, str(values).casefold()) if values[0] else row["id"]
                survivors[row["id"]] = firsts.setdefault(key, row["id"])
        for node, entity in self.truth.items():
            entities[survivors.get(node, node)][entity] += 1

        def kept(node: str) -> str:
            return survivors.get(node, node)

        nodes = {
            label: [row for row in rows if kept(row["id"]) == row["id"]] for label, rows in self.nodes.items()
        }
        links = {
            kind: list(dict.fromkeys((kept(start), kept(end)) for start, end in ends))
            for kind, ends in self.links.items()
        }
        truth = {node: counts.most_common(1)[0][0] for node, counts in entities.items()}
        joined = LabelledGraph(self.config, nodes, links, truth)
        return joined.with_rules(lambda rule: {"unique_per": None, "distinct_within": []})

    def scrambled(self, seed: int = 0) -> "LabelledGraph":
        """Of the scored nodes' values, a quarter move to the end of the rule's first property, and a tenth
        of the rest are blanked. The first property itself moves into the second for a tenth of the nodes.
        """
        rng, nodes = random.Random(seed), dict(self.nodes)
        for rule in self.config.duplicates.values():
            first, *others = rule.match
            nodes[rule.label] = [dict(row) for row in nodes.get(rule.label, [])]
            for row in (row for row in nodes[rule.label] if row["id"] in self.truth):
                moves = [(name, first) for name in others if rng.random() < 0.25]
                moves += [(first, others[0])] if others and rng.random() < 0.1 else []
                for source, target in moves:
                    texts = [str(row[name]) for name in (target, source) if row.get(name) is not None]
                    row[target], row[source] = " ".join(texts) or None, None
                row.update(
                    {name: None for name in others if row.get(first) is not None and rng.random() < 0.1}
                )
        return replace(self, nodes=nodes)


def _table(rows: Rows, names: Iterable[str]) -> NodeTable:
    return NodeTable([row["id"] for row in rows], {name: [row.get(name) for row in rows] for name in names})


def read_rows(path: Path) -> Rows:
    """Rows by property name (`id`, `year`) or role (`:LABEL`). An empty cell is None."""
    with path.open(encoding="utf-8", newline="") as file:
        return [
            {
                header.split(":")[0] or header: _TYPES.get(header.partition(":")[2], str)(cell)
                if cell
                else None
                for header, cell in row.items()
            }
            for row in csv.DictReader(file)
        ]


def load_set(name: str, folder: Path | None = None) -> LabelledGraph:
    """With the set's own `reldc.toml`. `folder` holds other files in the place of its graph."""
    folder = folder or DATA / name / "graph"
    files = {path.stem: read_rows(path) for path in sorted(folder.glob("*.csv"))}
    nodes = {label: rows for label, rows in files.items() if ":LABEL" in rows[0]}
    links = {
        kind: [(row[":START_ID"], row[":END_ID"]) for row in rows]
        for kind, rows in files.items()
        if kind not in nodes
    }
    truth = {row["node"]: row["entity"] for row in read_rows(DATA / name / "truth.csv")}
    return LabelledGraph(load_config(DATA / name / "reldc.toml"), nodes, links, truth)


def entities_of(truth: dict[str, object], problem: Problem) -> dict[str, np.ndarray]:
    """For each rule, the number of each place's true entity; -1 where it is not scored."""
    numbers = {entity: number for number, entity in enumerate(dict.fromkeys(truth.values()))}
    ids = problem.graph.element_ids
    return {
        nodes.name: np.array(
            [numbers.get(truth.get(ids[node]), -1) for node in nodes.nodes.tolist()], np.int64
        )
        for nodes in problem.rules
    }


def scored_labels(truth: dict[str, object], problem: Problem, clustering: Clustering, cores: bool = False):
    """The cluster, or the core, and the true entity of each scored node, over all rules."""
    found, true = [], []
    for number, (name, entities) in enumerate(entities_of(truth, problem).items()):
        clusters = clustering[name]
        labels = clusters.labels
        if cores:
            labels = np.where(
                clusters.cores == NO_CORE, -1 - np.arange(len(labels)), labels * len(labels) + clusters.cores
            )
        found.append((labels * len(problem.rules) + number)[entities >= 0])
        true.append(entities[entities >= 0])
    return np.concatenate(found), np.concatenate(true)


def score(
    truth: dict[str, object], problem: Problem, clustering: Clustering, cores: bool = False
) -> ClusterMetrics:
    return cluster_metrics(*scored_labels(truth, problem, clustering, cores))


def score_error(truth: dict[str, object], problem: Problem, clustering: Clustering) -> float:
    """The calibration error of the members' scores, in ten bins.

    A member is right if its entity is the commonest of its cluster, and has another node there.
    """
    excess, members = [0.0] * 10, 0
    for name, entities in entities_of(truth, problem).items():
        for cluster in clustering[name].clusters():
            listed = cluster[entities[cluster] >= 0]
            if len(listed) > 1:
                [(commonest, count)] = Counter(entities[listed].tolist()).most_common(1)
                for entity, chance in zip(
                    entities[listed], clustering[name].scores[listed].tolist(), strict=True
                ):
                    excess[min(int(chance * 10), 9)] += chance - (entity == commonest and count > 1)
                members += len(listed)
    return float(sum(map(abs, excess)) / max(members, 1))


def left_out_path(domain: str) -> Path:
    """Of the starting model that was fitted without the sets of this domain."""
    return HERE / "left_out_models" / f"{domain}.json"


def left_out_model(name: str) -> DuplicateModel:
    """A figure comes from a model that has not seen the set's domain."""
    if name in EXTRACTED | MERGED:
        return parse_duplicate_model(left_out_path(f"variants-{DOMAINS[name]}").read_text())
    if DOMAINS[name] not in FITTED.values():
        return starting_model()
    return parse_duplicate_model(left_out_path(DOMAINS[name]).read_text())
