"""Clusters the nodes that have changed since a snapshot, and gives the result for the whole graph."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Ints, either
from reldc_neo4j.compute.keys import KeyIndex
from reldc_neo4j.compute.threads import single_threaded_blas
from reldc_neo4j.duplicates.auto.cores import doubtful_pairs, replay, with_doubts
from reldc_neo4j.duplicates.auto.rounds import Merges, RuleClustering
from reldc_neo4j.duplicates.auto.solve import merge_in_rounds
from reldc_neo4j.duplicates.problem import Problem
from reldc_neo4j.duplicates.result import RuleClusters
from reldc_neo4j.duplicates.snapshot.differences import Differences, NodeStates
from reldc_neo4j.duplicates.snapshot.nearby import NewNodes
from reldc_neo4j.duplicates.snapshot.places import LocalPlaces
from reldc_neo4j.progress import SILENT, Progress


class PatchedClusters(NamedTuple):
    rows: Ints  # of the rule's table, without the nodes that went while the graph was read
    clusters: RuleClusters  # of those rows
    is_touched: Bools  # of those rows: all whose result may differ from that of the snapshot


@single_threaded_blas()
def patch_clusters(
    new: NewNodes,
    problem: Problem,
    states: Mapping[str, NodeStates],
    differences: Mapping[str, Differences],
    precision: float,
    progress: Progress = SILENT,
) -> dict[str, PatchedClusters]:
    run = new.beside({name: new.similar_clusters(name, own.dissolved) for name, own in differences.items()})
    merge_in_rounds(list(run.rules.values()), run.stand_ins, progress)
    patched = {}
    for name, (old_places, is_new, dissolved) in differences.items():
        places, count = run.places[name], len(run.places[name].snapshot.nodes.labels)
        numbers = old_places.copy()
        found = KeyIndex.of(problem.node_keys[places.nodes.nodes]).find(states[name].keys[is_new])
        numbers[is_new] = np.where(found < 0, -1, count + found)
        rows = np.flatnonzero(numbers >= 0)
        patched[name] = PatchedClusters(
            rows, *_patched(run.rules[name], places, numbers[rows], dissolved, precision)
        )
    return patched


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
