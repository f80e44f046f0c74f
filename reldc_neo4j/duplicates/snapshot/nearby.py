"""Sets up a run on a few new nodes and some clusters of a snapshot. The new nodes are the first places."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from reldc_neo4j.compute.arrays import Ints, take_rows
from reldc_neo4j.compute.keys import KeyedEntries, KeyedRows, KeyIndex, entries_of, text_keys, within
from reldc_neo4j.compute.sparse import Matrix, largest_in_rows, membership
from reldc_neo4j.duplicates.auto.channels import Channel, Surroundings
from reldc_neo4j.duplicates.auto.clusters import ClusterState
from reldc_neo4j.duplicates.auto.embeddings import read_embeddings
from reldc_neo4j.duplicates.auto.fields import Field, RuleValues, read_field
from reldc_neo4j.duplicates.auto.fitting import FittedRule
from reldc_neo4j.duplicates.auto.model import RuleWeights
from reldc_neo4j.duplicates.auto.namesakes import Namesakes
from reldc_neo4j.duplicates.auto.pooled import Pooled
from reldc_neo4j.duplicates.auto.record_evidence import NearestRecords
from reldc_neo4j.duplicates.auto.rounds import RuleClustering
from reldc_neo4j.duplicates.auto.rule_data import RuleData, name_keys
from reldc_neo4j.duplicates.auto.value_measures import ValueMeasurer
from reldc_neo4j.duplicates.columns import read_column
from reldc_neo4j.duplicates.constraints import Clusters, group_keys, required_keys
from reldc_neo4j.duplicates.problem import Problem, RuleNodes
from reldc_neo4j.duplicates.snapshot.contents import RuleSnapshot, Snapshot, StoredChannel, StoredField
from reldc_neo4j.duplicates.snapshot.search import Queries, index_vectors, queries_of
from reldc_neo4j.engine.statistics import RecalledStatistics

# One rule's new nodes and some clusters of its snapshot, read as the places of one run.


class LocalPlaces:
    def __init__(self, snapshot: RuleSnapshot, nodes: RuleNodes, clusters: Ints) -> None:
        self.snapshot, self.nodes, self.clusters = snapshot, nodes, clusters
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
        return new + stored.element_ids.take(
            members[np.lexsort((-stored.scores[members], stored.cores[members] != 0))]
        )

    @cached_property
    def values(self) -> RuleValues:
        words = dict[str, int]()
        fields = [self._field(stored, words) for stored in self.snapshot.clusters.fields]
        return RuleValues(fields, list(words), self.scopes, self.statistics)

    def data(
        self, problem: Problem, channels: list[Channel], items: Ints, name_items: Ints, stand_ins: Ints
    ) -> RuleData:
        stored, mixing, values = self.snapshot.clusters, self.snapshot.mixing, self.values
        groups, sorts = group_keys(problem, self.nodes), np.arange(len(mixing.sorts))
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
        stored, count = self.snapshot.clusters, len(self.nodes)
        records, tokens = self.values.records(), self.statistics.keys("tokens")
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
        start = np.arange(len(self))
        if len(self.nodes.joined):
            start[: len(self.nodes)] = Clusters(problem, self.nodes).labels()
        return start

    def namesakes(self) -> Namesakes:
        stored, numbers = (
            self.snapshot.namesakes,
            self.statistics.numbers(f"values of {self.values.fields[0].name}"),
        )
        of_names = np.tile(stored.overall.astype(np.float32), (len(numbers), 1))
        of_names[numbers >= 0] = stored.of_names[numbers[numbers >= 0]]
        return stored._replace(of_names=of_names)

    def _field(self, stored: StoredField, words: dict[str, int]) -> Field:
        column, old = (
            read_column(self.nodes, stored.name, stored.kind, stored.source),
            stored.counts.take(self.clusters),
        )
        if not len(self.clusters):
            return read_field(column, words)
        # The stored texts go first, so that ties between values fall as they did.
        used, count = np.unique(old.keys), len(self.nodes)
        field = read_field(column._replace(values=[*stored.texts.take(used), *column.values]), words)
        new = KeyedEntries(np.arange(count), -1 - np.arange(count), np.ones(count, np.float32))
        rows = old.below(new, count).matrix(
            KeyIndex.of(np.append(used, new.keys)), (len(self), len(used) + count)
        )
        return replace(field, of_place=Matrix(rows @ field.of_place))

    def _stacked(self, new: KeyedEntries, stored: KeyedRows, keys: Ints | None) -> Matrix:
        """`keys` are those of the columns; by default all that occur."""
        entries = stored.take(self.clusters).below(new, len(self.nodes))
        keys = np.unique(entries.keys) if keys is None else keys
        return entries.matrix(KeyIndex.of(keys), (len(self), len(keys)))


NOTHING = np.zeros(0, np.int64)


class LocalRun(NamedTuple):
    rules: dict[str, RuleClustering]
    places: dict[str, LocalPlaces]
    stand_ins: Ints


class NewNodes:
    def __init__(
        self,
        snapshot: Snapshot,
        weights: Mapping[str, RuleWeights],
        problem: Problem,
        element_ids: Mapping[str, Collection[str]],
    ) -> None:
        """`element_ids` are by rule. `problem` holds those nodes, and all within two steps of them."""
        self._snapshot, self._weights, self._problem = snapshot, weights, problem
        self.nodes: dict[str, RuleNodes] = {}
        for name, ids in sorted(element_ids.items()):
            places = problem.rule(name).places(problem.graph.numbers(ids))
            self.nodes[name] = problem.rule(name).take(np.unique(places[places >= 0]))

    @cached_property
    def item_keys(self) -> Ints:
        """For each node of the problem, the key of the name that it counts as.

        A node that no run has clustered is taken for the main bearer of its name: "K. Ripo" for Kerkat Ripo.
        """
        keys = self._problem.node_keys.copy()
        for nodes in self._problem.rules:
            rule, names = self._snapshot[nodes.name], self._names[nodes.name]
            first_names = largest_in_rows(names.of_place, 1)
            named = np.flatnonzero(np.diff(first_names.indptr))
            scopes = required_keys(nodes)[named, -1] if nodes.rule.scope else 0
            name_keys = names.keys()[first_names.indices] + scopes
            keys[nodes.nodes[named]] = within(nodes.name, name_keys)
            clusters = rule.clusters_of(self._problem.node_keys[nodes.nodes])
            known = rule.statistics.spaces[f"values of {names.name}"].find(name_keys)
            is_guessed = (known >= 0) & (clusters[named] < 0)
            clusters[named[is_guessed]] = rule.main_bearers[known[is_guessed]]
            keys[nodes.nodes[clusters >= 0]] = rule.clusters.item_keys[clusters[clusters >= 0]]
        return keys

    @cached_property
    def _names(self) -> dict[str, Field]:
        return {
            nodes.name: read_field(read_column(nodes, *self._snapshot[nodes.name].clusters.fields[0][:3]), {})
            for nodes in self._problem.rules
        }

    @cached_property
    def channels(self) -> dict[str, dict[str, Channel]]:
        """By rule and name; more than the snapshot has, and without the empty ones."""
        if not any(self._snapshot[name].clusters.channels for name in self.nodes):
            return {name: {} for name in self.nodes}
        around = Surroundings(self._problem, self._names)
        return {name: {one.name: one for one in around.all_channels(own)} for name, own in self.nodes.items()}

    @cached_property
    def states(self) -> dict[str, ClusterState]:
        """Of the new nodes alone."""
        run = self.beside(dict.fromkeys(self.nodes, NOTHING))
        return {name: ClusterState(rule.data, rule.pooled, run.stand_ins) for name, rule in run.rules.items()}

    def _scopes(self, name: str) -> Ints | None:
        """The key of the scope of each cluster in `states`."""
        nodes, pooled = self.nodes[name], self.states[name].pooled
        return required_keys(nodes)[pooled.first_places(), -1] if nodes.rule.scope else None

    def queries(self, name: str) -> Queries:
        return queries_of(self.states[name], self._scopes(name))

    def vectors(self, name: str) -> tuple[list[str], KeyedEntries]:
        """As an index takes them, with the element id of each row."""
        state, ids = self.states[name], self._problem.graph.element_ids
        nodes = self.nodes[name].nodes[state.pooled.first_places()]
        return [ids[node] for node in nodes.tolist()], entries_of(*index_vectors(state, self._scopes(name)))

    def similar_clusters(self, name: str, dissolved: Ints) -> Ints:
        if not len(self.nodes[name]):
            return NOTHING
        found = self._snapshot[name].search.nearest(self.queries(name)).rows
        return np.setdiff1d(found[found >= 0], dissolved)

    def beside(self, clusters: Mapping[str, Ints], pairs: Mapping[str, Ints] | None = None) -> LocalRun:
        """`clusters` are ascending. `pairs` of them are scored in any case. Both are by rule."""
        places = {
            name: LocalPlaces(self._snapshot[name], own, clusters[name]) for name, own in self.nodes.items()
        }
        items = _Items(self.item_keys, places)
        rules = {}
        for name, own in places.items():
            own.statistics.declare("nodes", lambda: items.keys)
            channels = [self._channel(own, stored, items) for stored in own.snapshot.clusters.channels]
            data = own.data(
                self._problem, channels, items.of_places[name], items.of_names[name], items.stand_ins
            )
            given = len(own.nodes) + np.searchsorted(own.clusters, pairs[name]) if pairs else None
            start = own.start(self._problem)
            weights = self._weights[name]
            assert weights.estimated is not None  # by the run that took the snapshot
            fitted = FittedRule(weights.estimated, own.namesakes())
            rules[name] = RuleClustering(data, own.pooled(data), start, weights, fitted, given)
        return LocalRun(rules, places, items.stand_ins)

    def _channel(self, places: LocalPlaces, stored: StoredChannel, items: "_Items") -> Channel:
        count, old = len(places.nodes), stored.counts.take(places.clusters)
        empty = Channel(stored.name, stored.reach, membership(np.full(count, -1), 0), [])
        new = self.channels[places.nodes.name].get(stored.name, empty)
        if stored.reach == "words":
            entries = old.below(entries_of(new.items, text_keys(new.words or [])), count)
            keys = np.unique(entries.keys)
            places.statistics.declare(new.space, lambda: keys)
        elif stored.reach == "between":
            entries = old.below(self._links_within(places, new), count)
            own = np.append(-1 - places.nodes.nodes, places.clusters)
            keys = np.append(own, np.setdiff1d(entries.keys, own))
        else:
            new_entries = entries_of(new.items, np.arange(new.items.shape[1]))
            entries = old._replace(keys=items.find(old.keys)).below(new_entries, count)
            keys = np.arange(len(items.keys))
        return replace(empty, items=entries.matrix(KeyIndex.of(keys), (len(places), len(keys))))

    def _links_within(self, places: LocalPlaces, channel: Channel) -> KeyedEntries:
        """To the rule's nodes. The key of an old one is its cluster, and that of a new one is below 0."""
        entries = entries_of(channel.items, np.arange(channel.items.shape[1]))
        is_ruled = self._problem.rule(places.nodes.name).places(entries.keys) >= 0
        rows, others, values = entries.rows[is_ruled], entries.keys[is_ruled], entries.values[is_ruled]
        clusters = places.snapshot.clusters_of(self._problem.node_keys[others])
        is_old = (clusters >= 0) & (places.nodes.places(others) < 0)
        return KeyedEntries(rows, np.where(is_old, clusters, -1 - others), values)


class _Items:
    """Numbers the items: the problem's nodes, the clusters at hand, and all that any of them counts as."""

    def __init__(self, node_keys: Ints, places: Mapping[str, LocalPlaces]) -> None:
        names = {
            name: within(name, own.statistics.keys(f"values of {own.values.fields[0].name}"))
            for name, own in places.items()
        }
        own_keys, wanted, self.of_places = [node_keys], list(names.values()), {}
        for name, own in places.items():
            first, stored = sum(map(len, own_keys)), own.snapshot.clusters
            self.of_places[name] = np.append(own.nodes.nodes, first + np.arange(len(own.clusters)))
            own_keys.append(stored.item_keys[own.clusters])
            for channel in stored.channels:
                if channel.reach in ("neighbours", "two steps"):
                    rows, keys = channel.counts
                    wanted.append(keys[rows.columns[take_rows(rows.starts, own.clusters)[1]]])
        self._first, self._distinct = sum(map(len, own_keys)), np.unique(np.concatenate(own_keys + wanted))
        self.keys = np.concatenate([*own_keys, self._distinct])
        self.stand_ins = self.find(self.keys)
        self.of_names = {name: self.find(keys) for name, keys in names.items()}

    def find(self, keys: Ints) -> Ints:
        return self._first + np.searchsorted(self._distinct, keys)
