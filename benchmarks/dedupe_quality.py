"""The quality of `dedupe` on every labelled set, with its own `reldc.toml` and default settings.

`auto` runs with the starting model that was fitted without the set's domain. Needs no Neo4j.

python -m benchmarks.dedupe_quality [auto] [boundary] [baselines] [papers] [--sets SET ...] [--sweep]
"""

import argparse

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from benchmarks.dedupe_baseline import tfidf_f1
from benchmarks.dedupe_data import (
    DOMAINS,
    LabelledGraph,
    entities_of,
    left_out_model,
    load_set,
    score,
    score_error,
    scored_labels,
)
from benchmarks.dedupe_processes import print_rows
from reldc_neo4j.compute.arrays import number_keys
from reldc_neo4j.duplicates.auto.solve import solve
from reldc_neo4j.duplicates.methods import cluster_as_published, published_method
from reldc_neo4j.duplicates.problem import Problem
from reldc_neo4j.duplicates.result import Clustering, RuleClusters
from reldc_neo4j.duplicates.settings import METHODS, AutoSettings, PublishedSettings
from reldc_neo4j.evaluation.metrics import cluster_metrics

# Thinning needs a truth that is complete, and that covers all nodes of its labels' kind.
NOT_THINNED = ("aminer", "dwie", "amazon-google")
# Finer than the steps from which the methods choose.
SWEEPS = {
    "collective": (0.1, 0.2, 0.25, 0.3, 0.33, 0.36, 0.4, 0.43, 0.46, 0.48, 0.5, 0.55, 0.6, 0.7, 0.85),
    "partition": (0.0, 0.001, 0.003, 0.01, 0.02, 0.03, 0.05, 0.07, 0.1, 0.2, 0.5, 0.8, 1.2),
    "propagate": (0.6, 0.65, 0.7, 0.75, 0.78, 0.8, 0.82, 0.85, 0.88, 0.9, 0.95, 0.99),
}


class CandidateRecall:
    """Notes each candidate pair of clusters that is right: both mostly hold the same entity."""

    def __init__(self, graph: LabelledGraph, problem: Problem) -> None:
        self._entities = entities_of(graph.truth, problem)
        self._links = {name: [np.zeros((0, 2), np.int64)] for name in self._entities}

    def __call__(self, scored, merged) -> None:
        name, labels = scored.state.data.name, scored.state.pooled.labels
        entities = self._entities[name]
        known = np.flatnonzero(entities >= 0)
        cells, firsts, counts = np.unique(
            labels[known] << 32 | entities[known], return_index=True, return_counts=True
        )
        typical, by_count = np.full(len(scored.state.sizes), -1), np.argsort(counts, kind="stable")
        typical[cells[by_count] >> 32] = known[firsts[by_count]]
        ends = typical[scored.pairs]
        self._links[name].append(
            ends[(ends >= 0).all(axis=1) & (entities[ends[:, 0]] == entities[ends[:, 1]])]
        )

    def share(self) -> float:
        """Of the true pairs, those that a chain of right candidate pairs connects."""
        found, true = [], []
        for number, (name, entities) in enumerate(self._entities.items()):
            links = np.concatenate(self._links[name])
            matrix = sparse.coo_array((np.ones(len(links)), tuple(links.T)), shape=(len(entities),) * 2)
            pieces = connected_components(matrix, directed=False)[1].astype(np.int64)
            found.append((pieces * len(self._entities) + number)[entities >= 0])
            true.append(entities[entities >= 0])
        return cluster_metrics(np.concatenate(found), np.concatenate(true)).recall


def run_auto(name: str, problem: Problem, **options) -> Clustering:
    return solve(problem, left_out_model(name), **options).clustering(AutoSettings().precision)


def auto_row(name: str, graph: LabelledGraph, sweep: bool) -> dict[str, object]:
    problem, truth = graph.problem(), graph.truth
    candidates = CandidateRecall(graph, problem)
    found = run_auto(name, problem, observe=candidates)
    whole, cores = score(truth, problem, found), score(truth, problem, found, cores=True)
    alone = run_auto(name, problem, relationships=False) if graph.links else found
    return {
        "F1": whole.f1,
        "precision": whole.precision,
        "recall": whole.recall,
        "F1 without relationships": score(truth, problem, alone).f1,
        "connected by candidates": candidates.share(),
        "core precision": cores.precision,
        "core recall": cores.recall,
        "calibration error": score_error(truth, problem, found),
    }


def boundary_row(name: str, graph: LabelledGraph, sweep: bool) -> dict[str, object]:
    def run(version: LabelledGraph):
        problem = version.problem()
        return version.truth, problem, run_auto(name, problem)

    row = dict.fromkeys(["a tenth left: core precision", "its core recall", "none left: nodes in cores"])
    if name not in NOT_THINNED:
        cores = score(*run(graph.thinned(0.1)), cores=True)
        sizes = np.unique(scored_labels(*run(graph.thinned(0)), cores=True)[0], return_counts=True)[1]
        row = dict(
            zip(row, (cores.precision, cores.recall, sizes[sizes > 1].sum() / sizes.sum()), strict=True)
        )
    scores = []
    for version in (graph, graph.scrambled()):
        truth, problem, found = run(version)
        scores.append((score(truth, problem, found).f1, tfidf_f1(version, problem)))
    (ours, theirs), (ours_after, theirs_after) = scores
    return row | {
        "scrambled: F1": ours_after,
        "its fall": ours - ours_after,
        "TF-IDF": theirs,
        "TF-IDF's fall": theirs - theirs_after,
    }


def equal_names_f1(graph: LabelledGraph, problem: Problem) -> float:
    """Nodes are one if their first property in `match` is equal but for case and spaces."""
    found = {}
    for nodes in problem.rules:
        names = nodes.columns[next(iter(nodes.rule.match))]
        keys = (" ".join(str(name).casefold().split()) if name else place for place, name in enumerate(names))
        found[nodes.name] = RuleClusters(number_keys(keys), np.ones(len(nodes)))
    return score(graph.truth, problem, found).f1


def baselines_row(name: str, graph: LabelledGraph, sweep: bool) -> dict[str, object]:
    return {"equal names": equal_names_f1(graph, graph.problem())}


def best_f1(graph: LabelledGraph, problem: Problem, settings: PublishedSettings) -> float:
    """At the one threshold for all rules that suits the truth best."""
    method, names = published_method(problem, settings), [nodes.name for nodes in problem.rules]
    tried = (method.cluster(dict.fromkeys(names, threshold)) for threshold in SWEEPS[settings.method])
    return max(score(graph.truth, problem, found).f1 for found in tried)


def papers_row(name: str, graph: LabelledGraph, sweep: bool) -> dict[str, object]:
    problem = graph.problem()
    row = {"equal names": equal_names_f1(graph, problem)}
    for method in SWEEPS:
        found = cluster_as_published(problem, METHODS[method](), model=left_out_model(name))[0]
        row[method] = score(graph.truth, problem, found).f1
        if sweep:
            row[f"{method}, best"] = best_f1(graph, problem, METHODS[method]())
    return row


PARTS = {"auto": auto_row, "boundary": boundary_row, "baselines": baselines_row, "papers": papers_row}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"Any of {', '.join(PARTS)}. Default: auto and boundary.")
    parser.add_argument("--sets", nargs="+", choices=DOMAINS, default=list(DOMAINS))
    parser.add_argument("--sweep", action="store_true", help="also each published method's best threshold")
    parser.add_argument("--json", action="store_true")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"{min(unknown)} is not one of {', '.join(PARTS)}")
    for part in arguments.parts or ("auto", "boundary"):
        rows = [{"set": name} | PARTS[part](name, load_set(name), arguments.sweep) for name in arguments.sets]
        print_rows(rows, arguments.json)


if __name__ == "__main__":
    main()
