"""Vectors that the graph already has, as evidence and as a way to find candidates."""

from dataclasses import dataclass

import numpy as np

from reldc_neo4j.compute.arrays import Float32s, Ints, starts_of
from reldc_neo4j.compute.sparse import Matrix, membership, ones_at
from reldc_neo4j.duplicates.auto.evidence import Evidence
from reldc_neo4j.duplicates.auto.features.embeddings import EMBEDDING
from reldc_neo4j.duplicates.problem import RuleNodes
from reldc_neo4j.engine.statistics import Statistics
from reldc_neo4j.errors import DataError
from reldc_neo4j.matching.vectors import read_vector

_BANDS = 32  # the hashes of one vector
_PAIRS_AT_ONCE = 4096
# The mean of fewer vectors than this is mostly the vectors themselves, and is subtracted only in part.
_FEW_VECTORS = 20


@dataclass(frozen=True, eq=False)
class Embeddings:
    name: str
    vectors: Float32s  # [place, dimension], centred; zeros where there is none


def read_embeddings(nodes: RuleNodes, statistics: Statistics) -> list[Embeddings]:
    return [_read(nodes, name, statistics) for name, kind in nodes.rule.match.items() if kind == "embedding"]


def _read(nodes: RuleNodes, name: str, statistics: Statistics) -> Embeddings:
    where = f"[duplicates.{nodes.name}]: the embedding {name!r}"
    vectors = np.zeros((len(nodes), 0), np.float32)
    for place, value in enumerate(nodes.columns[name]):
        if value is None or (isinstance(value, list) and not value):
            continue
        if (vector := read_vector(value)) is None:
            raise DataError(f"{where} must be a list of finite numbers, and one node has {value!r:.60}.")
        if not vectors.shape[1]:
            vectors = np.zeros((len(nodes), len(vector)), np.float32)
        elif len(vector) != vectors.shape[1]:
            raise DataError(
                f"{where} has {vectors.shape[1]} numbers on one node and {len(vector)} on another."
            )
        vectors[place] = vector
    # All vectors of many models point roughly one way. Without their mean, unrelated ones have cosine 0.
    present = vectors.any(axis=1)
    mean = statistics.fact(
        f"{name}: mean", lambda: vectors.sum(axis=0) / (np.count_nonzero(present) + _FEW_VECTORS)
    )
    if not vectors.shape[1]:
        return Embeddings(name, np.zeros((len(nodes), len(mean)), np.float32))
    if len(mean) != vectors.shape[1]:
        raise DataError(f"{where} has {len(mean)} numbers on one node and {vectors.shape[1]} on another.")
    vectors[present] -= mean
    return Embeddings(name, vectors)


class EmbeddingComparison:
    def __init__(self, embeddings: Embeddings, labels: Ints, count: int, statistics: Statistics) -> None:
        self._name = embeddings.name
        self._count = statistics.total("clusters", count)
        summed = membership(labels, count).T @ embeddings.vectors
        norms = np.linalg.norm(summed, axis=1)
        self._vectors = summed / np.maximum(norms, 1e-12)[:, None]
        self._present = norms > 0

    def hashes(self) -> Matrix:
        """Locality-sensitive hashing by random hyperplanes: close vectors share many of these tokens."""
        bits = int(np.clip(np.log2(self._count + 1) - 3, 2, 16))
        planes = (
            np.random.default_rng(0).normal(size=(self._vectors.shape[1], _BANDS * bits)).astype(np.float32)
        )
        sides = (self._vectors @ planes > 0)[self._present].reshape(-1, _BANDS, bits)
        tokens = sides @ (1 << np.arange(bits)) + (np.arange(_BANDS) << bits)
        return ones_at(starts_of(self._present * _BANDS), tokens.ravel(), _BANDS << bits)

    def describe(self, pairs: Ints) -> Evidence:
        rows = np.flatnonzero(self._present[pairs].all(axis=1))
        parts = np.split(pairs[rows], range(_PAIRS_AT_ONCE, len(rows), _PAIRS_AT_ONCE))
        cosine = np.concatenate([np.einsum("ij,ij->i", *self._vectors[part.T]) for part in parts]).clip(0, 1)
        features = EMBEDDING.table(len(rows), cosine, self._vectors.shape[1])
        return Evidence(self._name, EMBEDDING.name, rows, cosine, features)
