"""A rule's clusters at one moment: their candidates, and the evidence between them."""

from collections.abc import Iterator
from functools import cached_property, partial

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Floats, Ints, distinct_pairs
from reldc_neo4j.compute.sparse import Matrix, as_rows, membership, split_columns, unit_rows
from reldc_neo4j.compute.threads import alongside
from reldc_neo4j.duplicates.auto import candidates
from reldc_neo4j.duplicates.auto.barriers import Barriers, parted
from reldc_neo4j.duplicates.auto.ceilings import name_ceilings
from reldc_neo4j.duplicates.auto.channels import Channel
from reldc_neo4j.duplicates.auto.embeddings import EmbeddingComparison
from reldc_neo4j.duplicates.auto.evidence import Evidence
from reldc_neo4j.duplicates.auto.namesakes import Namesakes
from reldc_neo4j.duplicates.auto.neighbour_evidence import NeighbourComparison, member_variety
from reldc_neo4j.duplicates.auto.other_names import OTHER_NAMES, other_name_log_odds
from reldc_neo4j.duplicates.auto.pooled import CLOSEST, MANY_PLACES, Pooled
from reldc_neo4j.duplicates.auto.property_evidence import PropertyComparison
from reldc_neo4j.duplicates.auto.record_evidence import RecordComparison
from reldc_neo4j.duplicates.auto.rule_data import RuleData
from reldc_neo4j.duplicates.auto.size_prior import MANY_NAMES, size_log_odds, usual_name_count
from reldc_neo4j.duplicates.problem import no_pairs
from reldc_neo4j.matching.retrieval import Nearest, SimilarityIndex, budget_for


class ClusterState:
    def __init__(self, data: RuleData, pooled: Pooled, stand_ins: Ints) -> None:
        """`stand_ins` holds, for each node of the graph, the node that it counts as in a channel."""
        self.data = data
        self.pooled = pooled
        self._stand_ins = stand_ins
        self.sizes = np.bincount(pooled.labels, data.sizes, pooled.records.shape[0]).astype(np.int64)
        self._names = as_rows(pooled.values[0])
        self._usual_names = data.statistics.fact(
            "names", lambda: usual_name_count(pooled.values[0], self.sizes)
        )
        self.doubts = pooled.wrong_pairs / np.maximum(self.sizes * (self.sizes - 1) / 2, 1)
        self.barriers = Barriers(as_rows(pooled.groups), pooled.required)
        self.is_exclusive: Bools = np.bincount(pooled.labels, data.is_exclusive, len(self.sizes)) > 0
        self._is_large = len(data) > MANY_PLACES
        by_values, self.neighbours = alongside(self._compare_values, self._compare_neighbours, self._is_large)
        self.records, self._properties = by_values
        self.embeddings = [
            EmbeddingComparison(embeddings, pooled.labels, len(self.sizes), data.statistics)
            for embeddings in data.embeddings
        ]

    def _compare_values(self) -> tuple[Matrix, list[PropertyComparison]]:
        fields = enumerate(zip(self.data.measurers, self.pooled.values, strict=True))
        properties = [
            PropertyComparison(*field, self.data.statistics, is_name=number == 0) for number, field in fields
        ]
        return unit_rows(self.pooled.records), properties

    def _compare_neighbours(self) -> list[NeighbourComparison]:
        data = self.data
        counts = list(map(self._as_items, data.channels, self.pooled.items))
        variety = member_variety(data.channels, counts, self.sizes)
        return [
            NeighbourComparison(channel, items, len(counts), variety, data.statistics)
            for channel, items in zip(data.channels, counts, strict=True)
        ]

    def allowed(self, pairs: Ints) -> Ints:
        """The distinct pairs that no constraint separates, in ascending order."""
        pairs = distinct_pairs(pairs)
        return pairs[~parted(self.barriers, pairs)]

    def decoys(self) -> Ints:
        """Each cluster of a source, with the most similar one that it cannot be."""
        pairs = np.column_stack([np.arange(len(self.sizes)), self.pooled.nearest.clusters[:, CLOSEST]])
        return np.compress((pairs[:, 1] >= 0) & self.is_exclusive[pairs].all(axis=1), pairs, axis=0)

    def find_candidates(self, grown: Bools, moved: Bools) -> Ints:
        """Searches by values for the clusters that have `grown`; by neighbours also for the `moved`."""
        count = candidates.candidates_for_each(len(self.sizes))
        pairs = alongside(
            partial(self._similar_in_values, grown, count),
            partial(self._similar_with_neighbours, np.flatnonzero(grown | moved), count),
            self._is_large,
        )
        return np.concatenate(pairs)

    def _similar_in_values(self, grown: Bools, count: int) -> Ints:
        pairs = [no_pairs()]
        if len(queries := np.flatnonzero(grown)):
            nearest = self._search(self.records, queries, count)
            self.pooled.nearest.clusters[queries] = np.column_stack(
                [nearest.rows[:, :CLOSEST], nearest.excluded]
            )
            pairs.append(candidates.as_pairs(queries, nearest))
            for number, counts in enumerate(self.pooled.values):
                is_name = number == 0
                keys = self._by_scope(Matrix(counts @ self.data.name_keys)) if is_name else counts
                window = count // (2 if is_name else 3)
                pairs.append(candidates.equal_keys(keys, grown, self.sizes, window, any_size=is_name))
            for embedding in self.embeddings:
                pairs.append(candidates.as_pairs(queries, self._search(embedding.hashes(), queries, count)))
        _ = self.record  # made now, while the other search has the second core
        return np.concatenate(pairs)

    def _similar_with_neighbours(self, queries: Ints, count: int) -> Ints:
        around = [
            comparison.vectors for comparison in self.neighbours if comparison.channel.reach != "between"
        ]
        if not around or not len(queries):
            return no_pairs()
        combined = candidates.side_by_side([self.records, unit_rows(candidates.side_by_side(around))])
        return candidates.as_pairs(queries, self._search(combined, queries, count))

    def _search(self, vectors: Matrix, queries: Ints, count: int) -> Nearest:
        # The budget goes by the number of nodes, so rounds get cheaper as the clusters get fewer.
        index = SimilarityIndex(self._by_scope(vectors), budget_for(len(self.data)))
        return index.nearest_others(queries, count, self.barriers.groups)

    def _by_scope(self, tokens: Matrix) -> Matrix:
        """Gives each scope its own tokens. Equal nodes in other scopes would crowd out the candidates."""
        return split_columns(tokens, self.pooled.required[:, -1])[0] if self.data.rule.scope else tokens

    def describe(self, pairs: Ints, namesakes: Namesakes | None = None) -> list[Evidence]:
        """The evidence on these pairs of clusters. That of the name comes first."""
        return list(self._describe(pairs, namesakes))

    def adjustments(self, pairs: Ints, evidence: list[Evidence]) -> dict[str, Floats]:
        """By name, the log-odds that are added to those of the network. They are zero for most pairs."""
        return {
            OTHER_NAMES: other_name_log_odds(self.data.names.kind, evidence, len(pairs)),
            MANY_NAMES: size_log_odds(self._names, self._usual_names, pairs),
        }

    def ceilings(self, evidence: list[Evidence], count: int) -> Floats:
        return name_ceilings([measurer.field for measurer in self.data.measurers], evidence, count)

    def name_rarities(self) -> Floats:
        return self._properties[0].rarities()

    def _describe(self, pairs: Ints, namesakes: Namesakes | None) -> Iterator[Evidence]:
        for number, comparison in enumerate(self._properties):
            yield from comparison.describe(pairs, None if number else namesakes)
        yield from (comparison.describe(pairs) for comparison in self.embeddings)
        yield from self.record.describe(pairs)
        yield from (comparison.describe(pairs) for comparison in self.neighbours)
        yield from filter(None, [self.data.mixing.describe(self.pooled.sorts, pairs)])

    @cached_property
    def record(self) -> RecordComparison:
        """Made on first use, because it needs the nearest records, which the search for candidates finds."""
        data = self.data
        return RecordComparison(
            self.records, data.is_number, self.pooled.nearest, self.is_exclusive, data.statistics
        )

    def _as_items(self, channel: Channel, items: Matrix) -> Matrix:
        """The clusters' items in a channel, with each neighbour replaced by the node that it counts as."""
        labels = self.pooled.labels
        count = len(self.sizes)
        if channel.reach == "words":
            return items
        if channel.reach == "between":
            # Further columns are for clusters that are not at hand.
            further = count + np.arange(items.shape[1] - len(labels))
            return Matrix(items @ membership(np.append(labels, further), count + len(further)))
        counted_as = Matrix(items @ membership(self._stand_ins, len(self._stand_ins)))
        # A cluster is not its own item. Otherwise one namesake nearby would link all bearers of the name.
        itself = np.full(count, -1)
        itself[labels] = self._stand_ins[self.data.items]
        return Matrix(counted_as - counted_as.multiply(membership(itself, len(self._stand_ins))))
