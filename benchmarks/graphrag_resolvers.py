"""`ReldcResolver` on `dwie`, beside the rules of neo4j-graphrag's exact and fuzzy resolvers.

Ours runs on a server without APOC, with a starting model that has not seen news. The library's rules are
computed in memory: within a label, equal names, or chains of RapidFuzz's WRatio at a threshold.

python -m benchmarks.graphrag_resolvers [--json]
"""

import argparse
import asyncio

import numpy as np
from rapidfuzz import fuzz, process, utils
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from benchmarks.dedupe_data import DATA, LabelledGraph, left_out_model, load_set
from benchmarks.dedupe_processes import print_rows
from benchmarks.servers import bench
from reldc_neo4j import import_files
from reldc_neo4j.compute.arrays import number_keys
from reldc_neo4j.evaluation.metrics import cluster_metrics
from reldc_neo4j.integrations.graphrag import ReldcResolver

SET = "dwie"
_DEFAULT_THRESHOLD = 80
_SURVIVORS = "MATCH (old:ReldcOriginal)-[:RELDC_PART_OF]->(merge) RETURN old.was_id, merge.uid"


def by_reldc(labels: list[str]) -> dict[str, object]:
    with bench() as server, server.connect() as database:
        import_files(database, [DATA / SET / "graph"])
        ask = database.driver.execute_query
        ask(
            "MATCH (node) WHERE any(label IN labels(node) WHERE label IN $labels) SET node:__Entity__",
            labels=labels,
        )
        asyncio.run(ReldcResolver(database.driver, model=left_out_model(SET)).run())
        return dict(map(tuple, ask(_SURVIVORS).records))


def by_fuzzy_names(graph: LabelledGraph, labels: list[str], threshold: int) -> dict[str, object]:
    found = {}
    for label in labels:
        names = [row["name"] for row in graph.nodes[label]]
        scores = process.cdist(
            names,
            names,
            scorer=fuzz.WRatio,
            processor=utils.default_process,
            score_cutoff=threshold,
            workers=-1,
        )
        groups = connected_components(csr_array(scores), directed=False)[1].tolist()
        found |= {row["id"]: (label, group) for row, group in zip(graph.nodes[label], groups, strict=True)}
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--json", action="store_true")
    arguments, graph = parser.parse_args(), load_set(SET)
    labels = [rule.label for rule in graph.config.duplicates.values()]
    results = {
        "ReldcResolver": by_reldc(labels),
        "equal names": {row["id"]: (label, row["name"]) for label in labels for row in graph.nodes[label]},
        **{f"fuzzy, {bar / 100}": by_fuzzy_names(graph, labels, bar) for bar in (_DEFAULT_THRESHOLD, 91, 96)},
    }
    rows, truth = [], number_keys(graph.truth.values())
    for name, groups in results.items():
        metrics = cluster_metrics(
            number_keys(groups.get(node, node) for node in graph.truth), np.array(truth)
        )
        rows.append(
            {"resolver": name, "precision": metrics.precision, "recall": metrics.recall, "F1": metrics.f1}
        )
    print_rows(rows, arguments.json)


if __name__ == "__main__":
    main()
