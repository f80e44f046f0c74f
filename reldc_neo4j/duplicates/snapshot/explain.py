"""What each piece of evidence added to the log-odds of two nodes' clusters."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import Literal, NamedTuple

import numpy as np
from scipy.special import expit

from reldc_neo4j.compute.arrays import Ints, rows_of, take_rows
from reldc_neo4j.compute.keys import text_keys
from reldc_neo4j.compute.threads import single_threaded_blas
from reldc_neo4j.duplicates.auto.merge_log import MergeNotes
from reldc_neo4j.duplicates.auto.model import RuleWeights
from reldc_neo4j.duplicates.auto.solve import merge_in_rounds
from reldc_neo4j.duplicates.constraints import Clusters
from reldc_neo4j.duplicates.problem import Problem, no_pairs
from reldc_neo4j.duplicates.snapshot.contents import Snapshot
from reldc_neo4j.duplicates.snapshot.nearby import NOTHING, NewNodes
from reldc_neo4j.engine.statistics import RecalledStatistics

_MOST_SHARED = 5  # neighbours or words that are shown for one piece

Outcome = Literal["merged", "same by verdict", "same by key", "apart", "parted by a constraint"]


@dataclass(frozen=True)
class Piece:
    name: str  # a property, the whole record, or a channel such as "-WROTE-> Paper neighbours"
    log_odds: float  # that of the first piece, the name, includes the log-odds with no evidence
    shared_nodes: tuple[int, ...] = ()  # the rarest first; each stands for all nodes with its name
    shared_words: tuple[str, ...] = ()


@dataclass(frozen=True)
class PairEvidence:
    """Between the two nodes' clusters: as they were when they merged, or else as they ended."""

    outcome: Outcome
    sizes: tuple[int, int]
    pieces: tuple[Piece, ...]  # without those that one of the clusters has no data for

    @property
    def probability(self) -> float:
        """By the evidence alone, whatever verdicts and constraints say."""
        return float(expit(sum(piece.log_odds for piece in self.pieces)))


class _Weighed(NamedTuple):
    outcome: Outcome
    sides: list[list[str]]  # element ids
    names: list[str]
    added: np.ndarray  # NaN where a piece says nothing


@dataclass(frozen=True, eq=False)
class PairWeigher:
    """`problem` holds the members of the two nodes' clusters, and all within two steps of them."""

    snapshot: Snapshot
    weights: Mapping[str, RuleWeights]
    problem: Problem
    rule: str

    @single_threaded_blas()
    def explain(self, a: str, b: str, new: Collection[str] = (), dissolved: Ints = NOTHING) -> PairEvidence:
        """Takes element ids. `new` and `dissolved` tell how the two clusters differ from the snapshot."""
        nodes = self.problem.rule(self.rule)
        stored = self.snapshot[self.rule]
        places = nodes.places(self.problem.graph.numbers([a, b]))
        if len(nodes.joined) and np.equal(*Clusters(self.problem, nodes).labels()[places]):
            outcome: Outcome = "same by key" if np.isin(places, nodes.rewritten).any() else "same by verdict"
            return replace(self._without_verdicts(a, b, new, dissolved), outcome=outcome)
        clusters = stored.clusters_of(text_keys([a, b]))
        new = {*new, *compress((a, b), clusters < 0)}
        is_merged = clusters[0] == clusters[1] and new.isdisjoint((a, b))
        weighed = self._recall(a, b) if is_merged else self._weigh_again(a, b, new, dissolved)
        pieces = [
            Piece(name, added)
            for name, added in zip(weighed.names, weighed.added.tolist(), strict=True)
            if not np.isnan(added)
        ]
        these, those = weighed.sides
        return PairEvidence(
            weighed.outcome, (len(these), len(those)), self._with_shared(pieces, these, those)
        )

    def _without_verdicts(self, a: str, b: str, new: Collection[str], dissolved: Ints) -> PairEvidence:
        """The evidence on two nodes that a verdict or a key has joined, weighed as if nothing had."""
        stored = self.snapshot[self.rule]
        clusters = self.snapshot[self.rule].clusters_of(text_keys([a, b]))
        clusters = np.setdiff1d(clusters[clusters >= 0], dissolved)
        rules = tuple(
            replace(nodes, must_link=no_pairs(), rewritten=no_pairs()) for nodes in self.problem.rules
        )
        members = stored.nodes.element_ids.take(stored.members(clusters))
        unbound = replace(self, problem=replace(self.problem, rules=rules))
        return unbound.explain(a, b, {*new, *members}, np.append(dissolved, clusters))

    def _recall(self, a: str, b: str) -> _Weighed:
        """The merge that joined the two nodes, as the snapshot has logged it."""
        stored = self.snapshot[self.rule]
        places = stored.nodes.by_key.find(text_keys([a, b]))
        members = stored.members(stored.nodes.labels[places[:1]])
        row, *sides = stored.merges.joining(stored.nodes.start, members, *places.tolist())
        ids = list(map(stored.nodes.element_ids.take, sides))
        return _Weighed("merged", ids, stored.merges.names, stored.merges.added[row])

    def _weigh_again(self, a: str, b: str, new_ids: Collection[str], dissolved: Ints) -> _Weighed:
        """Runs the rounds on the two nodes' clusters and their rivals, and weighs the pair where it ends."""
        name = self.rule
        stored = self.snapshot[self.rule]
        new = NewNodes(self.snapshot, self.weights, self.problem, {name: new_ids})
        old_clusters = stored.clusters_of(text_keys(node for node in (a, b) if node not in new_ids))
        starts, entries = take_rows(stored.clusters.partners.starts, old_clusters)
        pairs = np.column_stack([old_clusters[rows_of(starts)], stored.clusters.partners.columns[entries]])
        pairs = pairs[~np.isin(pairs[:, 1], dissolved)]
        clusters = np.unique(
            np.concatenate([old_clusters, pairs[:, 1], new.similar_clusters(name, dissolved)])
        )
        run = new.beside({name: clusters}, {name: pairs})
        notes = MergeNotes()
        rule = run.rules[name]
        places = run.places[name]
        merge_in_rounds([rule], run.stand_ins, observe=notes)
        ends = places.nodes.places(self.problem.graph.numbers([a, b]))
        ends[ends < 0] = len(places.nodes) + np.searchsorted(clusters, old_clusters)
        labels = rule.pooled.labels
        final = rule.latest
        assert final is not None
        sides = [np.flatnonzero(labels == label) for label in labels[ends]]
        if np.equal(*labels[ends]):
            log = notes.log_of(rule)
            row, *sides = log.joining(rule.start, sides[0], *ends.tolist())
            outcome: Outcome = "merged"
            names = log.names
            added = log.added[row]
        else:
            pair = np.sort(labels[ends])[None]
            outcome = "apart" if len(final.state.allowed(pair)) else "parted by a constraint"
            names, [added] = final.pieces(pair)
        return _Weighed(outcome, [places.element_ids(self.problem, side) for side in sides], names, added)

    def _with_shared(self, pieces: Sequence[Piece], these: list[str], those: list[str]) -> tuple[Piece, ...]:
        """Adds to each channel's piece the rarest items that the two sides share."""
        members = NewNodes(self.snapshot, self.weights, self.problem, {self.rule: [*these, *those]})
        sides = [members.nodes[self.rule].places(self.problem.graph.numbers(side)) for side in (these, those)]

        def with_shared(piece: Piece) -> Piece:
            channel = members.channels[self.rule].get(piece.name)
            if channel is None or channel.reach == "between":
                return piece
            keys = members.item_keys if channel.words is None else text_keys(channel.words)
            these_items, those_items = (channel.items[side[side >= 0]].indices for side in sides)
            shared, firsts, _ = np.intersect1d(keys[these_items], keys[those_items], return_indices=True)
            statistics = RecalledStatistics(self.snapshot[self.rule].statistics)
            statistics.declare(channel.space, lambda: shared)
            holders = statistics.counts(channel.holders_name, channel.space, np.zeros(len(shared)))
            rarest = these_items[firsts][np.lexsort((these_items[firsts], holders))[:_MOST_SHARED]].tolist()
            if channel.words is None:
                return replace(piece, shared_nodes=tuple(rarest))
            return replace(piece, shared_words=tuple(channel.words[item] for item in rarest))

        return tuple(map(with_shared, pieces))
