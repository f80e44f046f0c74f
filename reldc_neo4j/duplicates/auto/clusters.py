"""A rule's clusters at one moment, with all that their members have pooled, and the evidence between them."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Floats, Ints, distinct_pairs, starts_of
from reldc_neo4j.compute.sparse import (
    Matrix,
    as_rows,
    incidence,
    membership,
    ones_at,
    split_columns,
    unit_rows,
)
from reldc_neo4j.duplicates.auto import candidates
from reldc_neo4j.duplicates.auto.barriers import Barriers, parted, pooled_values
from reldc_neo4j.duplicates.auto.channels import Channel
from reldc_neo4j.duplicates.auto.comparing import BlockMap
from reldc_neo4j.duplicates.auto.embeddings import EmbeddingComparison, Embeddings, read_embeddings
from reldc_neo4j.duplicates.auto.features import Evidence
from reldc_neo4j.duplicates.auto.fields import Field, RuleValues
from reldc_neo4j.duplicates.auto.label_evidence import LabelMixing
from reldc_neo4j.duplicates.auto.namesakes import Namesakes, estimate_namesakes, pairs_of_bearers
from reldc_neo4j.duplicates.auto.neighbour_evidence import NeighbourComparison, member_variety
from reldc_neo4j.duplicates.auto.network import EvidenceNetwork
from reldc_neo4j.duplicates.auto.property_evidence import PropertyComparison
from reldc_neo4j.duplicates.auto.record_evidence import RecordComparison
from reldc_neo4j.duplicates.auto.value_measures import ValueMeasurer
from reldc_neo4j.duplicates.constraints import cannot_link_groups, required_values
from reldc_neo4j.duplicates.problem import Problem, RuleNodes
from reldc_neo4j.matching.retrieval import Nearest, SimilarityIndex, budget_for

_CLOSEST = 3


class RuleData:
    """What is known of a rule's nodes. No round changes it."""

    def __init__(
        self,
        problem: Problem,
        nodes: RuleNodes,
        values: RuleValues,
        channels: list[Channel],
        map_blocks: BlockMap,
    ) -> None:
        self.nodes, self.channels, self.is_number = nodes, channels, values.vocabulary.is_number
        self.measurers = [ValueMeasurer(values, number, map_blocks) for number in range(len(values.fields))]
        self.embeddings: list[Embeddings] = read_embeddings(nodes)
        groups = cannot_link_groups(problem, nodes)
        places = np.array([place for group in groups for place in group.places], np.int64)
        starts = starts_of(np.array([len(group.places) for group in groups], np.int64))
        self.groups = Matrix(ones_at(starts, places, len(nodes)).T)
        # Where a source holds each entity once, a good match rules out the others of that source.
        self.is_exclusive = (
            self.groups @ np.array([group.kind == "unique_per" for group in groups], np.float32) > 0
        )
        self.required = required_values(nodes)
        self.name_kind, self.name_keys = values.fields[0].kind, _name_keys(values.fields[0])
        self.mixing = LabelMixing(problem.graph, nodes, values.fields[0], len(values.words))


@dataclass(frozen=True, eq=False)
class Pooled:
    """Each matrix has a row for each cluster: the sum of its members' rows."""

    labels: Ints  # the cluster of each place, numbered in the order of their first places
    records: Matrix
    values: list[Matrix]  # for each field
    items: list[Matrix]  # for each channel
    sorts: Matrix
    groups: Matrix
    required: Ints  # as in `Barriers`
    closest: Ints  # [cluster, slot]: the most similar records when it was last searched for, or -1
    wrong_pairs: Floats  # the expected number inside each cluster, by the chances of its merges

    @classmethod
    def of_nodes(cls, data: RuleData, records: Matrix) -> "Pooled":
        count = len(data.nodes)
        values = [measurer.field.of_place for measurer in data.measurers]
        items = [channel.items for channel in data.channels]
        return cls(
            np.arange(count),
            unit_rows(records),
            values,
            items,
            data.mixing.of_place,
            data.groups,
            data.required,
            np.full((count, _CLOSEST + 1), -1),
            np.zeros(count),
        )

    def merged(self, hosts: Ints, wrong_pairs: Floats | float = 0.0) -> tuple["Pooled", Ints]:
        """Joins the clusters with equal `hosts`. Also returns the new number of each old cluster."""
        _, firsts, numbers = np.unique(hosts, return_index=True, return_inverse=True)
        numbers, firsts = np.argsort(np.argsort(firsts))[numbers], np.sort(firsts)
        members = Matrix(membership(numbers, len(firsts)).T)
        closest = np.append(numbers, -1)[self.closest[firsts]]
        for slot in range(1, closest.shape[1]):
            closest[(closest[:, :slot] == closest[:, slot, None]).any(axis=1), slot] = -1
        closest[closest == np.arange(len(firsts))[:, None]] = -1
        values, items = ([Matrix(members @ part) for part in parts] for parts in (self.values, self.items))
        records, sorts, groups = (Matrix(members @ part) for part in (self.records, self.sorts, self.groups))
        return Pooled(
            numbers[self.labels],
            records,
            values,
            items,
            sorts,
            groups,
            pooled_values(self.required, numbers, len(firsts)),
            closest,
            np.asarray(np.bincount(numbers, self.wrong_pairs + wrong_pairs), np.float64),
        ), numbers


class ClusterState:
    def __init__(self, data: RuleData, pooled: Pooled, stand_ins: Ints) -> None:
        """`stand_ins` holds, for each node of the graph, the node that it counts as in a channel."""
        self.data, self.pooled, self._stand_ins = data, pooled, stand_ins
        self.sizes = np.bincount(pooled.labels, minlength=pooled.records.shape[0])
        self.doubts = pooled.wrong_pairs / np.maximum(self.sizes * (self.sizes - 1) / 2, 1)
        self.barriers = Barriers(as_rows(pooled.groups), pooled.required)
        self.is_exclusive: Bools = np.bincount(pooled.labels, data.is_exclusive, len(self.sizes)) > 0
        self._records = unit_rows(pooled.records)
        self._properties = [
            PropertyComparison(measurer, counts, number == 0)
            for number, (measurer, counts) in enumerate(zip(data.measurers, pooled.values, strict=True))
        ]
        self._embeddings = [
            EmbeddingComparison(one, pooled.labels, len(self.sizes)) for one in data.embeddings
        ]
        counts = list(map(self._as_items, data.channels, pooled.items))
        variety = member_variety(data.channels, counts, self.sizes)
        self.neighbours = [
            NeighbourComparison(channel, own, len(counts), variety)
            for channel, own in zip(data.channels, counts, strict=True)
        ]

    def allowed(self, pairs: Ints) -> Ints:
        """The distinct pairs that no constraint separates, in ascending order."""
        pairs = distinct_pairs(pairs)
        return pairs[~parted(self.barriers, pairs)]

    def decoys(self) -> Ints:
        """Each cluster of a source, with the most similar one that it cannot be."""
        pairs = np.column_stack([np.arange(len(self.sizes)), self.pooled.closest[:, _CLOSEST]])
        return np.compress((pairs[:, 1] >= 0) & self.is_exclusive[pairs].all(axis=1), pairs, axis=0)

    def find_candidates(self, grown: Bools, moved: Bools) -> Ints:
        """For the clusters that have `grown`, and by their neighbours for those whose neighbours `moved`."""
        count, queries = candidates.candidates_for_each(len(self.sizes)), np.flatnonzero(grown)
        found = [np.zeros((0, 2), np.int64)]
        if len(queries):
            nearest = self._search(self._records, queries, count)
            self.pooled.closest[queries] = np.column_stack([nearest.rows[:, :_CLOSEST], nearest.excluded])
            found.append(candidates.as_pairs(queries, nearest))
            for number, counts in enumerate(self.pooled.values):
                keys = counts if number else self._by_scope(Matrix(counts @ self.data.name_keys))
                found.append(
                    candidates.equal_keys(keys, grown, self.sizes, count // (3 if number else 2), number == 0)
                )
            for embedding in self._embeddings:
                found.append(candidates.as_pairs(queries, self._search(embedding.hashes(), queries, count)))
        around = [one.vectors for one in self.neighbours if one.channel.reach != "between"]
        if around and len(queries := np.flatnonzero(grown | moved)):
            both = candidates.side_by_side(
                [self._records, unit_rows(candidates.side_by_side(around, [1] * len(around)))], [1, 1]
            )
            found.append(candidates.as_pairs(queries, self._search(both, queries, count)))
        return np.concatenate(found)

    def _search(self, vectors: Matrix, queries: Ints, count: int) -> Nearest:
        # By the nodes and not by the clusters, so that later rounds get cheaper.
        index = SimilarityIndex(self._by_scope(vectors), budget_for(len(self.data.nodes)))
        return index.nearest_others(queries, count, self.barriers.groups)

    def _by_scope(self, tokens: Matrix) -> Matrix:
        """Otherwise a node's equals in other scopes would crowd out its candidates."""
        return split_columns(tokens, self.pooled.required[:, -1])[0] if self.data.nodes.rule.scope else tokens

    def describe(self, pairs: Ints, namesakes: Namesakes | None = None) -> list[Evidence]:
        """The name comes first."""
        return list(self._describe(pairs, namesakes))

    def estimate_namesakes(self, first_guess: EvidenceNetwork) -> Namesakes:
        pairs, names = pairs_of_bearers(self.pooled.values[0])
        allowed = ~parted(self.barriers, pairs)
        return estimate_namesakes(
            first_guess, self.describe(pairs), names, allowed, self._properties[0].rarities()
        )

    def _describe(self, pairs: Ints, namesakes: Namesakes | None) -> Iterator[Evidence]:
        for number, own in enumerate(self._properties):
            yield from own.describe(pairs, None if number else namesakes)
        yield from (one.describe(pairs) for one in self._embeddings)
        yield from self._record.describe(pairs)
        yield from (one.describe(pairs) for one in self.neighbours)
        yield from filter(None, [self.data.mixing.describe(self.pooled.sorts, pairs)])

    @cached_property
    def _record(self) -> RecordComparison:
        return RecordComparison(self._records, self.data.is_number, self.pooled.closest, self.is_exclusive)

    def _as_items(self, channel: Channel, items: Matrix) -> Matrix:
        labels, count = self.pooled.labels, len(self.sizes)
        if channel.reach == "words":
            return items
        if channel.reach == "between":
            return Matrix(items @ membership(labels, count))
        counted_as = Matrix(items @ membership(self._stand_ins, len(self._stand_ins)))
        # A namesake nearby would be an item of every bearer of the name.
        itself = np.full(count, -1)
        itself[labels] = self._stand_ins[self.data.nodes.nodes]
        return Matrix(counted_as - counted_as.multiply(membership(itself, len(self._stand_ins))))


def _name_keys(field: Field) -> Matrix:
    """[value, key]: each name is a key of its own, and shares one with its acronym or its initials."""

    def keys(value: int) -> Iterator[object]:
        yield value
        yield from (acronym for acronym in field.acronyms[value].tolist() if acronym >= 0)
        if field.kind == "person" and field.forms[value] and (name := field.forms[value][0]).given:
            yield name.given[0][0], name.family

    return incidence(map(keys, range(len(field))))[0]
