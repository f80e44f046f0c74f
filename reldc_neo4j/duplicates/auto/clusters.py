"""A rule's clusters at one moment: their candidates, and the evidence between them."""

from functools import cached_property, partial

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Floats, Ints, distinct_pairs
from reldc_neo4j.compute.sparse import (
    Matrix,
    as_rows,
    binary,
    first_shared_columns,
    largest_in_rows,
    membership,
    row_norms,
    split_columns,
    unit_rows,
)
from reldc_neo4j.compute.threads import alongside
from reldc_neo4j.duplicates.auto import candidates
from reldc_neo4j.duplicates.auto.barriers import Barriers, parted
from reldc_neo4j.duplicates.auto.channels import Channel
from reldc_neo4j.duplicates.auto.embeddings import EmbeddingComparison
from reldc_neo4j.duplicates.auto.evidence import Evidence
from reldc_neo4j.duplicates.auto.features.context import RuleSetting
from reldc_neo4j.duplicates.auto.mention_evidence import MentionComparison, may_mention_names
from reldc_neo4j.duplicates.auto.namesakes import Namesakes
from reldc_neo4j.duplicates.auto.neighbour_evidence import NeighbourComparison, member_variety
from reldc_neo4j.duplicates.auto.pooled import CLOSEST, MANY_PLACES, Pooled
from reldc_neo4j.duplicates.auto.property_evidence import PropertyComparison
from reldc_neo4j.duplicates.auto.record_evidence import RecordComparison
from reldc_neo4j.duplicates.auto.rule_data import RuleData
from reldc_neo4j.duplicates.problem import no_pairs
from reldc_neo4j.matching.retrieval import Nearest, SimilarityIndex, budget_for


class ClusterState:
    def __init__(self, data: RuleData, pooled: Pooled, stand_ins: Ints) -> None:
        """`stand_ins` holds, for each node of the graph, the node that it counts as in a channel."""
        self.data, self.pooled, self._stand_ins = data, pooled, stand_ins
        self.sizes = np.bincount(pooled.labels, data.sizes, pooled.records.shape[0]).astype(np.int64)
        self._names = as_rows(pooled.values[0])
        self._usual_names = data.statistics.fact("names", self._usual_name_count)
        name_tokens = Matrix(binary(largest_in_rows(pooled.values[0], 1)) @ data.measurers[0].tokens)
        self._name_words = unit_rows(Matrix(name_tokens[:, : len(data.is_number)]))
        self._mentions = [
            MentionComparison(name_tokens, measurer, counts, data.statistics)
            for measurer, counts in zip(data.measurers[1:], pooled.values[1:], strict=True)
            if may_mention_names(measurer)
        ]
        self.doubts = pooled.wrong_pairs / np.maximum(self.sizes * (self.sizes - 1) / 2, 1)
        self.cohesion = np.where(self.sizes > 1, row_norms(pooled.records) / self.sizes, 1).astype(np.float32)
        self.barriers = Barriers(as_rows(pooled.groups), pooled.required)
        self.is_exclusive: Bools = np.bincount(pooled.labels, data.is_exclusive, len(self.sizes)) > 0
        self._is_large = len(data) > MANY_PLACES
        by_values, self.neighbours = alongside(self._compare_values, self._compare_neighbours, self._is_large)
        self.records, self._properties = by_values
        self.embeddings = [
            EmbeddingComparison(one, pooled.labels, len(self.sizes), data.statistics)
            for one in data.embeddings
        ]

    def _compare_values(self) -> tuple[Matrix, list[PropertyComparison]]:
        fields = enumerate(zip(self.data.measurers, self.pooled.values, strict=True))
        properties = [
            PropertyComparison(
                measurer, counts, self.sizes, self._name_words, self.data.statistics, number == 0
            )
            for number, (measurer, counts) in fields
        ]
        return unit_rows(self.pooled.records), properties

    def _compare_neighbours(self) -> list[NeighbourComparison]:
        data = self.data
        counts = list(map(self._as_items, data.channels, self.pooled.items))
        variety = member_variety(data.channels, counts, self.sizes)
        return [
            NeighbourComparison(channel, own, self._name_words, variety, data.statistics)
            for channel, own in zip(data.channels, counts, strict=True)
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
        """For the clusters that have `grown`, and by their neighbours for those whose neighbours `moved`."""
        count = candidates.candidates_for_each(len(self.sizes))
        found = alongside(
            partial(self._similar_in_values, grown, count),
            partial(self._similar_with_neighbours, np.flatnonzero(grown | moved), count),
            self._is_large,
        )
        return np.concatenate(found)

    def _similar_in_values(self, grown: Bools, count: int) -> Ints:
        found = [no_pairs()]
        if len(queries := np.flatnonzero(grown)):
            nearest = self._search(self.records, queries, count)
            self.pooled.nearest.clusters[queries] = np.column_stack(
                [nearest.rows[:, :CLOSEST], nearest.excluded]
            )
            found.append(candidates.as_pairs(queries, nearest))
            for number, counts in enumerate(self.pooled.values):
                keys = counts if number else self._by_scope(Matrix(counts @ self.data.name_keys))
                found.append(
                    candidates.equal_keys(keys, grown, self.sizes, count // (3 if number else 2), number == 0)
                )
            for embedding in self.embeddings:
                found.append(candidates.as_pairs(queries, self._search(embedding.hashes(), queries, count)))
        _ = self.record  # made now, while the other search has the second core
        return np.concatenate(found)

    def _similar_with_neighbours(self, queries: Ints, count: int) -> Ints:
        around = [one.vectors for one in self.neighbours if one.channel.reach != "between"]
        if not around or not len(queries):
            return no_pairs()
        both = candidates.side_by_side([self.records, unit_rows(candidates.side_by_side(around))])
        return candidates.as_pairs(queries, self._search(both, queries, count))

    def _search(self, vectors: Matrix, queries: Ints, count: int) -> Nearest:
        # By the nodes and not by the clusters, so that later rounds get cheaper.
        index = SimilarityIndex(self._by_scope(vectors), budget_for(len(self.data)))
        return index.nearest_others(queries, count, self.barriers.groups)

    def _by_scope(self, tokens: Matrix) -> Matrix:
        """Otherwise a node's equals in other scopes would crowd out its candidates."""
        return split_columns(tokens, self.pooled.required[:, -1])[0] if self.data.rule.scope else tokens

    def describe(self, pairs: Ints, namesakes: Namesakes | None = None) -> list[Evidence]:
        """Each piece with the features of its own family. The name comes first."""
        evidence = [own.describe(pairs, namesakes) for own in self._properties]
        evidence += [own.describe(pairs) for own in self._mentions]
        evidence += [own.describe(pairs) for own in self.embeddings]
        evidence += self.record.describe(pairs)
        evidence += [own.describe(pairs) for own in self.neighbours]
        evidence += filter(None, [self.data.mixing.describe(self.pooled.sorts, pairs)])
        return evidence

    @cached_property
    def setting(self) -> RuleSetting:
        return RuleSetting(
            clusters=self.data.statistics.total("clusters", len(self.sizes)),
            repeated_names=self._properties[0].repeated_share,
            is_person=self.data.names.kind == "person",
            properties=len(self._properties) + len(self.embeddings),
            channels=len(self.neighbours),
        )

    def name_rarities(self) -> Floats:
        return self._properties[0].rarities()

    def excess_of_names(self, pairs: Ints) -> Floats:
        """The distinct names of two clusters, against the usual number; 0 if they have one in common."""
        starts = self._names.starts
        excess = (starts[pairs + 1] - starts[pairs]).sum(axis=1) / (self._usual_names + 1)
        return np.asarray(excess * (first_shared_columns(self._names, pairs) < 0))

    def _usual_name_count(self) -> float:
        has_merged = self.sizes > 1
        counts = np.diff(self._names.starts)[has_merged]
        return float(np.median(np.repeat(counts, self.sizes[has_merged]))) if has_merged.any() else 1.0

    @cached_property
    def record(self) -> RecordComparison:
        """Not before the search, which finds the nearest records."""
        data = self.data
        return RecordComparison(
            self.records, self.cohesion, data.is_number, self.pooled.nearest, data.statistics
        )

    def _as_items(self, channel: Channel, items: Matrix) -> Matrix:
        labels, count = self.pooled.labels, len(self.sizes)
        if channel.reach == "words":
            return items
        if channel.reach == "between":
            # Further columns are for clusters that are not at hand.
            further = count + np.arange(items.shape[1] - len(labels))
            return Matrix(items @ membership(np.append(labels, further), count + len(further)))
        counted_as = Matrix(items @ membership(self._stand_ins, len(self._stand_ins)))
        # A namesake nearby would be an item of every bearer of the name.
        itself = np.full(count, -1)
        itself[labels] = self._stand_ins[self.data.items]
        return Matrix(counted_as - counted_as.multiply(membership(itself, len(self._stand_ins))))
