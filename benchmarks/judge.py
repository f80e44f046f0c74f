"""What `decide ask` is worth on extracted graphs, with a starting model that has seen none of them.

A local server answers from the truth. A wrong answer is wrong about one of its question's candidates.

python -m benchmarks.judge [--count N] [--json]
"""

import argparse
import json
import random
from functools import partial

import numpy as np

from benchmarks.chat_server import ChatRequest, chat_server, true_answer
from benchmarks.dedupe_data import DATA, EXTRACTED, left_out_model, load_set
from benchmarks.dedupe_processes import print_rows
from benchmarks.servers import bench
from reldc_neo4j import Judge, clean, decide_ask, dedupe, import_files
from reldc_neo4j.compute.arrays import number_keys
from reldc_neo4j.evaluation.metrics import cluster_metrics

_CLUSTERS = "MATCH (node)-[:RELDC_MEMBER_OF]->(cluster) RETURN node.id, cluster.uid"
_WRONG_SHARES = {"none": None, "all true": 0.0, "one in ten wrong": 0.1}


def _reply(truth: dict, wrong_share: float, rng: random.Random, request: ChatRequest) -> str:
    same = set(true_answer(truth, request))
    if rng.random() < wrong_share:
        same ^= {rng.choice(request.task["candidates"])["number"]}
    return json.dumps({"same": sorted(same)})


def _outcomes(name: str, count: int) -> dict[str, list[tuple]]:
    """By the answers given, each scored node's cluster and entity."""
    graph = load_set(name)
    outcomes = {}
    with bench() as server, server.connect() as database:
        import_files(database, [DATA / name / "graph"])
        cluster = partial(dedupe, database, graph.config, model=left_out_model(name))
        for answers, wrong_share in _WRONG_SHARES.items():
            cluster()
            if wrong_share is not None:
                with chat_server(partial(_reply, graph.truth, wrong_share, random.Random(0))) as endpoint:
                    decide_ask(database, graph.config, Judge(endpoint, "truth"), count=count, refit=cluster)
            found = dict(map(tuple, database.driver.execute_query(_CLUSTERS).records))
            outcomes[answers] = [
                ((name, found.get(node, node)), (name, entity)) for node, entity in graph.truth.items()
            ]
            clean(database, graph.config)
    return outcomes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=100)
    parser.add_argument("--json", action="store_true")
    arguments = parser.parse_args()
    by_set = {name: _outcomes(name, arguments.count) for name in EXTRACTED}
    rows = []
    for answers in _WRONG_SHARES:
        nodes = {name: outcomes[answers] for name, outcomes in by_set.items()}
        nodes["pooled"] = [node for of_set in nodes.values() for node in of_set]
        scores = {
            name: cluster_metrics(*(np.array(number_keys(column)) for column in zip(*pairs, strict=True))).f1
            for name, pairs in nodes.items()
        }
        rows.append({"answers": answers} | scores)
    print_rows(rows, arguments.json)


if __name__ == "__main__":
    main()
