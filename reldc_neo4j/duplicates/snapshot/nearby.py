"""Sets up a run on a few new nodes and some clusters of a snapshot."""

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
        self._snapshot = snapshot
        self._weights = weights
        self._problem = problem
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
            rule = self._snapshot[nodes.name]
            names = self._names[nodes.name]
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
        """By rule, the naming field of all its nodes in the problem."""
        names = {}
        for nodes in self._problem.rules:
            stored = self._snapshot[nodes.name].clusters.fields[0]
            names[nodes.name] = read_field(read_column(nodes, stored.name, stored.kind, stored.source), {})
        return names

    @cached_property
    def channels(self) -> dict[str, dict[str, Channel]]:
        """By rule and name; more than the snapshot has, and without the empty ones."""
        if not any(self._snapshot[name].clusters.channels for name in self.nodes):
            return {name: {} for name in self.nodes}
        around = Surroundings(self._problem, self._names)
        return {
            name: {channel.name: channel for channel in around.all_channels(nodes)}
            for name, nodes in self.nodes.items()
        }

    @cached_property
    def states(self) -> dict[str, ClusterState]:
        """By rule, the state of a run on the new nodes alone."""
        run = self.beside(dict.fromkeys(self.nodes, NOTHING))
        return {name: ClusterState(rule.data, rule.pooled, run.stand_ins) for name, rule in run.rules.items()}

    def _scopes(self, name: str) -> Ints | None:
        """The key of the scope of each cluster in `states`."""
        nodes = self.nodes[name]
        pooled = self.states[name].pooled
        return required_keys(nodes)[pooled.first_places(), -1] if nodes.rule.scope else None

    def queries(self, name: str) -> Queries:
        return queries_of(self.states[name], self._scopes(name))

    def vectors(self, name: str) -> tuple[list[str], KeyedEntries]:
        """As an index takes them, with the element id of each row."""
        state = self.states[name]
        ids = self._problem.graph.element_ids
        nodes = self.nodes[name].nodes[state.pooled.first_places()]
        return [ids[node] for node in nodes.tolist()], entries_of(*index_vectors(state, self._scopes(name)))

    def similar_clusters(self, name: str, dissolved: Ints) -> Ints:
        if not len(self.nodes[name]):
            return NOTHING
        clusters = self._snapshot[name].search.nearest(self.queries(name)).rows
        return np.setdiff1d(clusters[clusters >= 0], dissolved)

    def beside(self, clusters: Mapping[str, Ints], pairs: Mapping[str, Ints] | None = None) -> LocalRun:
        """A run on the new nodes and the ascending `clusters`, by rule. Their `pairs` are always scored."""
        places = {
            name: LocalPlaces(self._snapshot[name], nodes, clusters[name])
            for name, nodes in self.nodes.items()
        }
        items = _Items(self.item_keys, places)
        rules = {}
        for name, local in places.items():
            local.statistics.declare("nodes", lambda: items.keys)
            channels = [self._channel(local, stored, items) for stored in local.snapshot.clusters.channels]
            data = local.data(
                self._problem, channels, items.of_places[name], items.of_names[name], items.stand_ins
            )
            given = len(local.nodes) + np.searchsorted(local.clusters, pairs[name]) if pairs else None
            start = local.start(self._problem)
            weights = self._weights[name]
            assert weights.estimated is not None  # by the run that took the snapshot
            fitted = FittedRule(weights.estimated, local.namesakes())
            rules[name] = RuleClustering(data, local.pooled(data), start, weights, fitted, given)
        return LocalRun(rules, places, items.stand_ins)

    def _channel(self, places: LocalPlaces, stored: StoredChannel, items: "_Items") -> Channel:
        """A stored channel, with rows for the new nodes above those of the clusters."""
        count = len(places.nodes)
        old = stored.counts.take(places.clusters)
        empty = Channel(stored.name, stored.reach, membership(np.full(count, -1), 0), [])
        new = self.channels[places.nodes.name].get(stored.name, empty)
        if stored.reach == "words":
            entries = old.below(entries_of(new.items, text_keys(new.words or [])), count)
            keys = np.unique(entries.keys)
            places.statistics.declare(new.space, lambda: keys)
        elif stored.reach == "between":
            entries = old.below(self._links_within(places, new), count)
            at_hand = np.append(-1 - places.nodes.nodes, places.clusters)
            keys = np.append(at_hand, np.setdiff1d(entries.keys, at_hand))
        else:
            new_entries = entries_of(new.items, np.arange(new.items.shape[1]))
            entries = old._replace(keys=items.find(old.keys)).below(new_entries, count)
            keys = np.arange(len(items.keys))
        return replace(empty, items=entries.matrix(KeyIndex.of(keys), (len(places), len(keys))))

    def _links_within(self, places: LocalPlaces, channel: Channel) -> KeyedEntries:
        """The new nodes' links within their rule. An old node's key is its cluster; a new one's is < 0."""
        entries = entries_of(channel.items, np.arange(channel.items.shape[1]))
        is_ruled = self._problem.rule(places.nodes.name).places(entries.keys) >= 0
        rows = entries.rows[is_ruled]
        others = entries.keys[is_ruled]
        values = entries.values[is_ruled]
        clusters = places.snapshot.clusters_of(self._problem.node_keys[others])
        is_old = (clusters >= 0) & (places.nodes.places(others) < 0)
        return KeyedEntries(rows, np.where(is_old, clusters, -1 - others), values)


class _Items:
    """Numbers the items: the problem's nodes, the clusters at hand, and all that any of them counts as."""

    def __init__(self, node_keys: Ints, places: Mapping[str, LocalPlaces]) -> None:
        names = {
            name: within(name, local.statistics.keys(f"values of {local.values.fields[0].name}"))
            for name, local in places.items()
        }
        item_keys = [node_keys]
        wanted = list(names.values())
        self.of_places: dict[str, Ints] = {}
        for name, local in places.items():
            first = sum(map(len, item_keys))
            stored = local.snapshot.clusters
            self.of_places[name] = np.append(local.nodes.nodes, first + np.arange(len(local.clusters)))
            item_keys.append(stored.item_keys[local.clusters])
            for channel in stored.channels:
                if channel.reach in ("neighbours", "two steps"):
                    rows, keys = channel.counts
                    wanted.append(keys[rows.columns[take_rows(rows.starts, local.clusters)[1]]])
        self._first = sum(map(len, item_keys))
        self._distinct = np.unique(np.concatenate(item_keys + wanted))
        self.keys = np.concatenate([*item_keys, self._distinct])
        self.stand_ins = self.find(self.keys)
        self.of_names = {name: self.find(keys) for name, keys in names.items()}

    def find(self, keys: Ints) -> Ints:
        return self._first + np.searchsorted(self._distinct, keys)
