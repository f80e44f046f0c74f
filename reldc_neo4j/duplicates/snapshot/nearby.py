"""Sets up a run on a few new nodes and some clusters of a snapshot. The new nodes are the first places."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from reldc_neo4j.compute.arrays import Ints, take_rows
from reldc_neo4j.compute.keys import KeyedEntries, KeyIndex, entries_of, text_keys, within
from reldc_neo4j.compute.sparse import largest_in_rows, membership
from reldc_neo4j.duplicates.auto.channels import Channel, Surroundings
from reldc_neo4j.duplicates.auto.clusters import ClusterState
from reldc_neo4j.duplicates.auto.fields import Field, read_field
from reldc_neo4j.duplicates.auto.fitting import FittedRule
from reldc_neo4j.duplicates.auto.model import RuleWeights
from reldc_neo4j.duplicates.auto.rounds import RuleClustering
from reldc_neo4j.duplicates.columns import read_column
from reldc_neo4j.duplicates.constraints import required_keys
from reldc_neo4j.duplicates.problem import Problem, RuleNodes
from reldc_neo4j.duplicates.snapshot.contents import Snapshot, StoredChannel
from reldc_neo4j.duplicates.snapshot.places import LocalPlaces
from reldc_neo4j.duplicates.snapshot.search import Queries, index_vectors, queries_of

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
