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
from reldc_neo4j.duplicates.snapshot.nearby import LocalPlaces, LocalRun, NewNodes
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
            {name: new.similar_clusters(name, own.dissolved[segment]) for name, own in differences.items()}
        )

    new_ids = {name: own.new_ids for name, own in differences.items()}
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
    """New nodes that seem to be one go together, to the segment with their best candidate."""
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
    """Nodes are numbered by their place in the snapshot, and the new ones after those. So are clusters."""
    snapshot, old, new = places.snapshot, places.snapshot.nodes, np.arange(len(places.nodes))
    count, local, is_open = snapshot.cluster_count, rule.pooled.labels, rule.with_new_places()
    # A cluster without a new node keeps its number.
    of_local = count + np.arange(len(is_open))
    kept = ~is_open[local[len(new) :]]
    of_local[local[len(new) :][kept]] = places.clusters[kept]
    renumbered = np.arange(count)
    renumbered[places.clusters] = of_local[local[len(new) :]]
    labels = np.append(renumbered[old.labels], of_local[local[new]])

    touched = np.flatnonzero(labels >= count)
    start = np.append(old.start, len(old.start) + rule.start[new])[touched]
    firsts = snapshot.clusters.members.columns[snapshot.clusters.members.starts[places.clusters]]
    of_places = np.append(len(old.labels) + new, firsts).astype(np.int64)
    is_replayed = labels[snapshot.merges.places[:, 0]] >= count
    merges = [Merges(snapshot.merges.places[is_replayed], snapshot.merges.log_odds[is_replayed])]
    merges += [Merges(of_places[part.places], part.log_odds) for part in rule.merges]
    ends, log_odds = map(np.concatenate, zip(*merges, strict=True))
    scores, cores = np.append(old.scores, np.zeros(len(new))), np.append(old.cores, new)
    scores[touched], cores[touched] = replay(
        np.unique(start, return_inverse=True)[1],
        labels[touched],
        Merges(np.searchsorted(touched, ends), log_odds),
        precision,
    )

    pairs, chances = doubtful_pairs(rule)
    is_added = either(is_open[pairs])
    is_dropped = either((renumbered[snapshot.doubtful] >= count) | np.isin(snapshot.doubtful, dissolved))
    doubtful = np.vstack([snapshot.doubtful[~is_dropped], of_local[pairs[is_added]]])
    chances = np.append(snapshot.doubtful_scores[~is_dropped], chances[is_added])
    labels = labels[numbers]
    return with_doubts(labels, scores[numbers], cores[numbers], doubtful, chances), labels >= count
