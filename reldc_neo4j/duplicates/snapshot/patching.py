"""Clusters the nodes that have changed since a snapshot, and gives the result for the whole graph."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Floats, Ints, both, either
from reldc_neo4j.compute.keys import KeyIndex, text_keys
from reldc_neo4j.compute.sparse import connected_groups
from reldc_neo4j.compute.threads import single_threaded_blas
from reldc_neo4j.duplicates.auto.cores import doubtful_pairs, replay, with_doubts
from reldc_neo4j.duplicates.auto.model import RuleWeights
from reldc_neo4j.duplicates.auto.rounds import Merges, RuleClustering
from reldc_neo4j.duplicates.auto.solve import merge_in_rounds
from reldc_neo4j.duplicates.problem import Problem
from reldc_neo4j.duplicates.result import RuleClusters
from reldc_neo4j.duplicates.snapshot.contents import Snapshot, StoredNodes
from reldc_neo4j.duplicates.snapshot.differences import Differences
from reldc_neo4j.duplicates.snapshot.nearby import LocalRun, NewNodes
from reldc_neo4j.duplicates.snapshot.places import LocalPlaces
from reldc_neo4j.progress import SILENT, Progress

NodesByRule = dict[str, list[str]]  # element ids


class PatchedClusters(NamedTuple):
    """One rule's result in one segment. Its places are the nodes that it keeps, then the new ones."""

    clusters: RuleClusters
    is_touched: Bools  # all whose result may differ from the stored one
    stored: StoredNodes
    kept: Ints  # their places in the segment, ascending
    new_ids: list[str]

    def element_ids(self, places: Ints) -> list[str]:
        """`places` are ascending."""
        is_kept = places < len(self.kept)
        new = [self.new_ids[place] for place in (places[~is_kept] - len(self.kept)).tolist()]
        return self.stored.element_ids.take(self.kept[places[is_kept]]) + new

    def touch(self, element_ids: list[str]) -> None:
        """Marks the clusters of these nodes. The new nodes are marked already."""
        in_segment = self.stored.by_key.find(text_keys(element_ids))
        places = KeyIndex(self.kept, np.arange(len(self.kept))).find(in_segment)
        labels = self.clusters.labels
        self.is_touched[np.isin(labels, labels[places[places >= 0]])] = True


@single_threaded_blas()
def patch_segments(
    segments: Sequence[Snapshot],
    weights: Mapping[str, RuleWeights],
    problem: Problem,
    differences: Mapping[str, Differences],
    precision: float,
    progress: Progress = SILENT,
) -> dict[str, list[PatchedClusters]]:
    """By rule and segment. `problem` holds the new nodes, and all within two steps of them."""

    def local_run(segment: int, element_ids: NodesByRule) -> LocalRun:
        new = NewNodes(segments[segment], weights, problem, element_ids)
        return new.beside(
            {
                name: new.similar_clusters(name, changed.dissolved[segment])
                for name, changed in differences.items()
            }
        )

    new_ids = {name: changed.new_ids for name, changed in differences.items()}
    by_segment = [new_ids]
    if len(segments) > 1:
        trials = [_trial(local_run(segment, new_ids), problem) for segment in range(len(segments))]
        by_segment = _shared_out(trials)

    patches = {name: list[PatchedClusters]() for name in sorted(differences)}
    for segment, element_ids in enumerate(by_segment):
        run = local_run(segment, element_ids)
        merge_in_rounds(list(run.rules.values()), run.stand_ins, progress)
        for name, places in run.places.items():
            stored = places.snapshot.nodes
            dissolved = differences[name].dissolved[segment]
            kept = np.flatnonzero(~np.isin(stored.labels, dissolved))
            numbers = np.append(kept, len(stored.labels) + np.arange(len(places.nodes)))
            clusters, is_touched = _patched(run.rules[name], places, numbers, dissolved, precision)
            added = problem.table(places.nodes).element_ids
            patches[name].append(PatchedClusters(clusters, is_touched, stored, kept, added))
    return patches


class _Trial(NamedTuple):
    """How one rule's new nodes score in one segment, before any merge."""

    element_ids: list[str]
    best: Floats  # each one's highest log-odds with a cluster of the segment
    likely_pairs: Ints  # among them


def _trial(run: LocalRun, problem: Problem) -> dict[str, _Trial]:
    trials = {}
    for name, rule in run.rules.items():
        nodes = run.places[name].nodes
        scored = rule.score(run.stand_ins)
        pairs = rule.pooled.first_places()[scored.pairs]
        with_old = (pairs[:, 0] < len(nodes)) & (pairs[:, 1] >= len(nodes))
        best = np.full(len(nodes), -np.inf)
        np.maximum.at(best, pairs[with_old, 0], scored.log_odds[with_old])
        likely = pairs[both(pairs < len(nodes)) & (scored.log_odds > 0)]
        trials[name] = _Trial(problem.table(nodes).element_ids, best, np.vstack([likely, nodes.joined]))
    return trials


def _shared_out(trials: Sequence[Mapping[str, _Trial]]) -> list[NodesByRule]:
    """Assigns each new node to the segment with its best candidate. Likely duplicates go together."""
    by_segment = [NodesByRule() for _ in trials]
    for name, first in trials[0].items():
        count = len(first.element_ids)
        groups = connected_groups(np.vstack([trial[name].likely_pairs for trial in trials]), count)
        best = np.full((count, len(trials)), -np.inf)
        np.maximum.at(best, groups, np.column_stack([trial[name].best for trial in trials]))
        chosen = best.argmax(axis=1)[groups]
        for segment, nodes in enumerate(by_segment):
            nodes[name] = [first.element_ids[row] for row in np.flatnonzero(chosen == segment).tolist()]
    return by_segment


def _patched(
    rule: RuleClustering, places: LocalPlaces, numbers: Ints, dissolved: Ints, precision: float
) -> tuple[RuleClusters, Bools]:
    """The result for the nodes with these `numbers`, and which of them are in a cluster with a new node.

    Nodes are numbered by their place in the snapshot, and the new ones after those. So are clusters.
    """
    snapshot = places.snapshot
    of_local, of_stored = _cluster_numbers(rule, places)
    labels_of_new = of_local[rule.pooled.labels[: len(places.nodes)]]
    labels = np.append(of_stored[snapshot.nodes.labels], labels_of_new)
    scores, cores = _scores_and_cores(rule, places, labels, precision)

    pairs, chances = doubtful_pairs(rule)
    is_added = either(rule.with_new_places()[pairs])
    has_grown = of_stored[snapshot.doubtful] >= snapshot.cluster_count
    is_dropped = either(has_grown | np.isin(snapshot.doubtful, dissolved))
    doubtful = np.vstack([snapshot.doubtful[~is_dropped], of_local[pairs[is_added]]])
    chances = np.append(snapshot.doubtful_scores[~is_dropped], chances[is_added])

    clusters = with_doubts(labels[numbers], scores[numbers], cores[numbers], doubtful, chances)
    return clusters, clusters.labels >= snapshot.cluster_count


def _cluster_numbers(rule: RuleClustering, places: LocalPlaces) -> tuple[Ints, Ints]:
    """The number in the result of each cluster of the local run, and of each cluster of the snapshot.

    A cluster without a new node keeps its stored number. The others are numbered after the stored ones.
    """
    count = places.snapshot.cluster_count
    has_new_node = rule.with_new_places()
    local_labels = rule.pooled.labels[len(places.nodes) :]  # of the stored clusters at hand
    is_unchanged = ~has_new_node[local_labels]
    of_local = count + np.arange(len(has_new_node))
    of_local[local_labels[is_unchanged]] = places.clusters[is_unchanged]
    of_stored = np.arange(count)
    of_stored[places.clusters] = of_local[local_labels]
    return of_local, of_stored


def _scores_and_cores(
    rule: RuleClustering, places: LocalPlaces, labels: Ints, precision: float
) -> tuple[Floats, Ints]:
    """Of every node. In a cluster with a new node, the stored merges are replayed, and then the new ones."""
    snapshot = places.snapshot
    stored = snapshot.nodes
    members = snapshot.clusters.members
    new = np.arange(len(places.nodes))
    first_members = members.columns[members.starts[places.clusters]]
    node_of_place = np.append(len(stored.labels) + new, first_members).astype(np.int64)

    is_touched = labels >= snapshot.cluster_count
    is_replayed = is_touched[snapshot.merges.places[:, 0]]
    rounds = [Merges(snapshot.merges.places[is_replayed], snapshot.merges.log_odds[is_replayed])]
    rounds += [Merges(node_of_place[merges.places], merges.log_odds) for merges in rule.merges]
    ends, log_odds = Merges.joined(rounds)

    touched = np.flatnonzero(is_touched)
    start = np.append(stored.start, len(stored.start) + rule.start[new])[touched]
    scores = np.append(stored.scores, np.zeros(len(new)))
    cores = np.append(stored.cores, new)
    scores[touched], cores[touched] = replay(
        np.unique(start, return_inverse=True)[1],
        labels[touched],
        Merges(np.searchsorted(touched, ends), log_odds),
        precision,
    )
    return scores, cores
