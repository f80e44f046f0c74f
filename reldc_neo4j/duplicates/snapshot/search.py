"""Finds the clusters that are worth weighing against new nodes, by the same signs as `find_candidates`."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, Self

import numpy as np

from reldc_neo4j.compute.arrays import Ints
from reldc_neo4j.compute.keys import KeyedEntries, KeyIndex, entries_of, joined_entries, text_keys, within
from reldc_neo4j.compute.sparse import (
    Matrix,
    binary,
    column_counts,
    incidence,
    scaled_rows,
    split_columns,
    unit_rows,
)
from reldc_neo4j.duplicates.auto.candidates import side_by_side
from reldc_neo4j.duplicates.auto.clusters import ClusterState
from reldc_neo4j.duplicates.auto.fields import LONGEST_ACRONYM, PHRASE_KINDS, Field
from reldc_neo4j.matching.phrase import acronyms_of
from reldc_neo4j.matching.retrieval import IndexArrays, Nearest, SimilarityIndex

# For one query. A whole run takes fewer, but searches again whenever a cluster grows, and never finds those
# that a constraint rules out.
CANDIDATES = 16
_BUDGET = 3000  # index entries for one query
Block = tuple[Matrix, Ints]  # [cluster, column], and the key of each column


class Queries(NamedTuple):
    """Several for each cluster: its row in each of the `searches`."""

    entries: KeyedEntries
    searches: int
    clusters: int


class ClusterIndex(NamedTuple):
    columns: KeyIndex
    arrays: IndexArrays

    @classmethod
    def of(cls, vectors: Matrix, keys: Ints) -> Self:
        used = column_counts(vectors) > 0
        columns = (np.cumsum(used, dtype=np.int32) - 1)[vectors.indices]
        compact = Matrix((vectors.data, columns, vectors.indptr), (vectors.shape[0], int(used.sum())))
        return cls(KeyIndex.of(keys[used]), IndexArrays.of(compact))

    def nearest(self, queries: Queries) -> Nearest:
        shape = queries.searches * queries.clusters, len(self.columns.keys)
        return SimilarityIndex(self.arrays, _BUDGET).nearest(
            queries.entries.matrix(self.columns, shape), CANDIDATES
        )


def index_vectors(state: ClusterState, scopes: Ints | None) -> Block:
    """The clusters' vectors as an index holds them. `scopes` holds the key of each cluster's scope."""
    return _joined(list(_blocks(state, scopes, asking=False)))


def queries_of(state: ClusterState, scopes: Ints | None) -> Queries:
    records, *others = (entries_of(*block) for block in _blocks(state, scopes, asking=True))
    searches = [records, *others]
    count = len(state.sizes)
    if any(channel.reach != "between" for channel in state.data.channels):
        searches[-1] = joined_entries([records, searches[-1]])
    stacked = [search._replace(rows=search.rows + number * count) for number, search in enumerate(searches)]
    return Queries(joined_entries(stacked), len(searches), count)


def _blocks(state: ClusterState, scopes: Ints | None, asking: bool) -> Iterator[Block]:
    """The records come first, and the neighbours last."""
    blocks = [(state.records, state.data.statistics.keys("tokens")), _equal_values(state, asking)]
    for embeddings, comparison in zip(state.data.embeddings, state.embeddings, strict=True):
        hashes = comparison.hashes()
        blocks.append((hashes, within(f"embedding {embeddings.name}", np.arange(hashes.shape[1]))))
    if around := _around(state):
        vectors, keys = _joined(around)
        blocks.append((unit_rows(vectors), keys))
    for vectors, keys in blocks:
        if scopes is not None:
            distinct, numbers = np.unique(scopes, return_inverse=True)
            vectors, columns = split_columns(vectors, numbers)
            keys = keys[columns & 0xFFFFFFFF] + distinct[columns >> 32]
        yield vectors, keys


def _around(state: ClusterState) -> list[Block]:
    return [
        (
            comparison.vectors,
            within(comparison.channel.name, state.data.statistics.keys(comparison.channel.space)),
        )
        for comparison in state.neighbours
        if comparison.channel.reach != "between"
    ]


def _equal_values(state: ClusterState, asking: bool) -> Block:
    """The whole values as tokens. A slight weight for size puts the larger of two equal fits first."""
    fields = [measurer.field.name for measurer in state.data.measurers]
    blocks = [
        (counts, within(f"values of {name}", state.data.statistics.keys(f"values of {name}")))
        for name, counts in zip(fields, state.pooled.values, strict=True)
    ]
    variants, texts = incidence(_short_forms(state.data.names, asking))
    vectors, keys = _joined([*blocks, (Matrix(state.pooled.values[0] @ variants), text_keys(texts) + 2)])
    return scaled_rows(binary(vectors), 1 + np.log(state.sizes) / 100), keys


def _short_forms(names: Field, asking: bool) -> Iterator[list[str]]:
    """For each name, the keys that it shares with its initials or its acronym.

    The signs < and > are swapped between query and index. So a name finds its acronym and the reverse, but
    two names with one acronym do not find each other.
    """
    long, short = "<>" if asking else "><"
    for forms in names.forms:
        if forms and names.kind == "person" and forms[0].given:
            yield [f"{forms[0].given[0][0]}. {' '.join(forms[0].family)}"]
        elif forms and names.kind in PHRASE_KINDS:
            word, *more = forms[0].words
            is_short = not more and len(word) <= LONGEST_ACRONYM
            yield [short + word] if is_short else [long + acronym for acronym in acronyms_of(forms[0])]
        else:
            yield []


def _joined(blocks: Sequence[Block]) -> Block:
    return side_by_side([vectors for vectors, _ in blocks]), np.concatenate([keys for _, keys in blocks])
