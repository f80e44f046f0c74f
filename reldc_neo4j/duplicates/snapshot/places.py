"""One rule's new nodes and some clusters of its snapshot, read as the places of one run."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from reldc_neo4j.compute.arrays import Ints
from reldc_neo4j.compute.keys import KeyedEntries, KeyedRows, KeyIndex, entries_of
from reldc_neo4j.compute.sparse import Matrix
from reldc_neo4j.duplicates.auto.channels import Channel
from reldc_neo4j.duplicates.auto.embeddings import read_embeddings
from reldc_neo4j.duplicates.auto.fields import Field, RuleValues, read_field
from reldc_neo4j.duplicates.auto.namesakes import Namesakes
from reldc_neo4j.duplicates.auto.pooled import Pooled
from reldc_neo4j.duplicates.auto.record_evidence import NearestRecords
from reldc_neo4j.duplicates.auto.rule_data import RuleData, name_keys
from reldc_neo4j.duplicates.auto.value_measures import ValueMeasurer
from reldc_neo4j.duplicates.columns import read_column
from reldc_neo4j.duplicates.constraints import Clusters, group_keys, required_keys
from reldc_neo4j.duplicates.problem import Problem, RuleNodes
from reldc_neo4j.duplicates.snapshot.contents import RuleSnapshot, StoredField
from reldc_neo4j.engine.statistics import RecalledStatistics


class LocalPlaces:
    """The new nodes come first, and the clusters after them."""

    def __init__(self, snapshot: RuleSnapshot, nodes: RuleNodes, clusters: Ints) -> None:
        self.snapshot = snapshot
        self.nodes = nodes
        self.clusters = clusters
        self.statistics = RecalledStatistics(snapshot.statistics)
        self._required = np.vstack([required_keys(nodes), snapshot.clusters.required_keys[clusters]])
        self.scopes = self._required[:, -1] if nodes.rule.scope else None

    def __len__(self) -> int:
        return len(self.nodes) + len(self.clusters)

    def element_ids(self, problem: Problem, places: Ints) -> list[str]:
        """Of all nodes that the places stand for. Of a cluster's members, the surest come first."""
        is_new = places < len(self.nodes)
        members = self.snapshot.members(self.clusters[places[~is_new] - len(self.nodes)])
        new = [problem.graph.element_ids[node] for node in self.nodes.nodes[places[is_new]].tolist()]
        stored = self.snapshot.nodes
        surest_first = np.lexsort((-stored.scores[members], stored.cores[members] != 0))
        return new + stored.element_ids.take(members[surest_first])

    @cached_property
    def values(self) -> RuleValues:
        words = dict[str, int]()
        fields = [self._field(stored, words) for stored in self.snapshot.clusters.fields]
        return RuleValues(fields, list(words), self.scopes, self.statistics)

    def data(
        self, problem: Problem, channels: list[Channel], items: Ints, name_items: Ints, stand_ins: Ints
    ) -> RuleData:
        stored = self.snapshot.clusters
        mixing = self.snapshot.mixing
        values = self.values
        groups = group_keys(problem, self.nodes)
        sorts = np.arange(len(mixing.sorts))
        in_groups = KeyedEntries(groups.places, groups.keys, np.ones(len(groups.keys), np.float32))
        embeddings = zip(read_embeddings(self.nodes, self.statistics), stored.embeddings, strict=True)
        required = np.unique(self._required, return_inverse=True)[1].reshape(self._required.shape)
        return RuleData(
            name=self.nodes.name,
            rule=self.nodes.rule,
            statistics=self.statistics,
            measurers=[ValueMeasurer(values, number, map) for number in range(len(values.fields))],
            is_number=values.vocabulary.is_number,
            channels=channels,
            embeddings=[
                replace(new, vectors=np.vstack([new.vectors, old[self.clusters]])) for new, old in embeddings
            ],
            mixing=mixing,
            name_keys=name_keys(values.fields[0]),
            name_items=name_items,
            items=items,
            sizes=np.append(np.ones(len(self.nodes), np.int64), self.snapshot.sizes(self.clusters)),
            earlier_items=np.where(np.arange(len(self)) < len(self.nodes), -1, stand_ins[items]),
            sorts=self._stacked(
                entries_of(mixing.sorts_of(problem.graph, self.nodes), sorts), stored.sorts, sorts
            ),
            groups=self._stacked(in_groups, stored.groups, None),
            is_exclusive=np.append(groups.has_source, stored.is_exclusive[self.clusters]),
            required=np.where(self._required < 0, -1, required),
        )

    def pooled(self, data: RuleData) -> Pooled:
        stored = self.snapshot.clusters
        count = len(self.nodes)
        records = self.values.records()
        tokens = self.statistics.keys("tokens")
        if not len(self.clusters):
            return Pooled.of_places(data, records)
        pooled = Pooled.of_places(
            data, self._stacked(entries_of(records[:count], tokens), stored.records, tokens)
        )
        nearest = stored.nearest[self.clusters]
        at_hand = KeyIndex.of(self.clusters).find(nearest.ravel()).reshape(nearest.shape)
        pooled.nearest.clusters[count:] = np.where(at_hand < 0, -1, count + at_hand)
        pooled.wrong_pairs[count:] = stored.wrong_pairs[self.clusters]
        beyond = np.zeros(pooled.nearest.clusters.shape, np.float32)
        beyond[count:] = stored.nearest_cosines[self.clusters] * (at_hand < 0)
        return replace(pooled, nearest=NearestRecords(pooled.nearest.clusters, beyond))

    def start(self, problem: Problem) -> Ints:
        """Labels the clusters that verdicts make. Every other place is a cluster of its own."""
        start = np.arange(len(self))
        if len(self.nodes.joined):
            start[: len(self.nodes)] = Clusters(problem, self.nodes).labels()
        return start

    def namesakes(self) -> Namesakes:
        """The stored estimates, by the names at hand. A name that the snapshot lacks gets the average."""
        stored = self.snapshot.namesakes
        numbers = self.statistics.numbers(f"values of {self.values.fields[0].name}")
        of_names = np.tile(stored.overall.astype(np.float32), (len(numbers), 1))
        of_names[numbers >= 0] = stored.of_names[numbers[numbers >= 0]]
        return stored._replace(of_names=of_names)

    def _field(self, stored: StoredField, words: dict[str, int]) -> Field:
        """One property's values of the new nodes and of the clusters, read together."""
        column = read_column(self.nodes, stored.name, stored.kind, stored.source)
        old = stored.counts.take(self.clusters)
        if not len(self.clusters):
            return read_field(column, words)
        # The stored texts go first, so that ties between values fall as they did.
        used = np.unique(old.keys)
        count = len(self.nodes)
        field = read_field(column._replace(values=[*stored.texts.take(used), *column.values]), words)
        new = KeyedEntries(np.arange(count), -1 - np.arange(count), np.ones(count, np.float32))
        rows = old.below(new, count).matrix(
            KeyIndex.of(np.append(used, new.keys)), (len(self), len(used) + count)
        )
        return replace(field, of_place=Matrix(rows @ field.of_place))

    def _stacked(self, new: KeyedEntries, stored: KeyedRows, keys: Ints | None) -> Matrix:
        """The new nodes' rows, then the clusters'. The columns have the `keys`, or else all that occur."""
        entries = stored.take(self.clusters).below(new, len(self.nodes))
        keys = np.unique(entries.keys) if keys is None else keys
        return entries.matrix(KeyIndex.of(keys), (len(self), len(keys)))
