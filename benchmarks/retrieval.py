"""The retrieval layer beside `sparse_dot_topn`, an exact sparse top-k, on the vectors of whole records.

python -m benchmarks.retrieval [--json]
"""

import argparse
import time

import numpy as np
from scipy.sparse import csr_matrix
from sparse_dot_topn import sp_matmul_topn

from benchmarks.dedupe_data import load_set
from benchmarks.dedupe_processes import print_rows
from reldc_neo4j.compute.threads import core_count
from reldc_neo4j.duplicates.auto.fields import read_values
from reldc_neo4j.matching.retrieval import SimilarityIndex

SETS = ("abt-buy", "dbpedia-fr-en", "historical")
NEAREST = 8


def measure(name: str) -> dict[str, object]:
    vectors = read_values(load_set(name).problem().rules[0]).records()
    rows = np.arange(vectors.shape[0])
    SimilarityIndex(vectors).nearest_others(rows[:1], NEAREST)  # compiles
    started = time.perf_counter()
    ours = SimilarityIndex(vectors).nearest_others(rows, NEAREST)
    between = time.perf_counter()
    matrix = csr_matrix(vectors)
    exact = sp_matmul_topn(matrix, matrix.T.tocsr(), NEAREST + 1, n_threads=core_count())
    ended = time.perf_counter()
    exact.setdiag(0)
    return {
        "set": name,
        "nodes": len(rows),
        "their time / ours": (ended - between) / (between - started),
        "nearest found": float(
            np.mean(ours.similarities[:, 0] >= exact.max(axis=1).toarray().ravel() - 1e-4)
        ),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--json", action="store_true")
    as_json = parser.parse_args().json
    print_rows([measure(name) for name in SETS], as_json)


if __name__ == "__main__":
    main()
