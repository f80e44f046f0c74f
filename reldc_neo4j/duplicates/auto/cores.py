"""From a rule's merges to its result: each member's score, the cores, and the doubtful pairs."""

from typing import NamedTuple

import numpy as np
from scipy.special import expit

from reldc_neo4j.compute.arrays import Bools, Floats, Ints
from reldc_neo4j.compute.kernels import inlined, kernel
from reldc_neo4j.compute.sparse import as_rows, column_counts, first_shared_columns
from reldc_neo4j.duplicates.auto.pair_graph import likeliest_first
from reldc_neo4j.duplicates.auto.rounds import LONG_SHOTS, Merges, RuleClustering
from reldc_neo4j.duplicates.auto.scoring import ScoredRound
from reldc_neo4j.duplicates.result import RuleClusters, number_cores

_DOUBTFUL = 0.2  # the probability from which an unmerged pair is reported
_MOST_DOUBTS = 3  # for one cluster
# With fewer doubtful pairs, improbable ones are added, so that verdicts can correct a wrong prior.
_FEWEST_QUESTIONS = 50
_NOT_RULED_OUT = -3.0  # log-odds
_LIKE_NAMES = 0.5  # the agreement from which two names count as alike


class _Forest(NamedTuple):
    """Two union-find forests over the clusters that the run started with."""

    parents: Ints
    links: Floats  # the chance of the merge with the parent
    mains: Ints  # for a root: its main core
    cores: Ints  # the parents in the forest of cores
    sizes: Ints  # of each core


def summarize(rule: RuleClustering, precision: float) -> RuleClusters:
    merges = Merges.joined(rule.merges)
    scores, cores = replay(rule.start, rule.pooled.labels, merges, precision)
    return with_doubts(rule.pooled.labels, scores, cores, *doubtful_pairs(rule))


def replay(start: Ints, labels: Ints, merges: Merges, precision: float) -> tuple[Floats, Ints]:
    """Each place's score and core. `start` numbers the clusters before the merges from 0."""
    sizes = np.bincount(start)
    numbers = np.arange(len(sizes))
    forest = _Forest(numbers, np.ones(len(sizes)), numbers.copy(), numbers.copy(), sizes)
    scores = np.where(sizes > 1, 1.0, 0.0)
    _replay(start[merges.places], expit(merges.log_odds), precision, forest, scores)
    return scores[start], number_cores(labels, forest.cores[start])


def doubtful_pairs(rule: RuleClustering) -> tuple[Ints, Floats]:
    """Pairs of clusters, and their probabilities."""
    assert rule.latest is not None
    log_odds = rule.latest.log_odds
    is_doubtful = (expit(log_odds) >= _DOUBTFUL) | _share_an_email(rule)
    missing = _FEWEST_QUESTIONS - np.count_nonzero(is_doubtful)
    if missing > 0 and rule.with_new_places().all():  # a later run keeps those of the whole run
        look_alikes = _look_alikes(rule.latest)
        is_doubtful[look_alikes[~is_doubtful[look_alikes]][:missing]] = True
    pairs, odds = _closest_calls(rule.latest.pairs, log_odds, np.flatnonzero(is_doubtful))
    return pairs, expit(odds)


def with_doubts(labels: Ints, scores: Floats, cores: Ints, pairs: Ints, chances: Floats) -> RuleClusters:
    """The rule's result. Each doubtful pair of clusters is named by the surest member of each side."""
    places = np.flatnonzero(np.isin(labels, pairs))
    order = places[np.lexsort((-scores[places], cores[places] != 0, labels[places]))]
    return RuleClusters(labels, scores, order[np.searchsorted(labels[order], pairs)], chances, cores)


@kernel
def _replay(merges: Ints, chances: Floats, precision: float, forest: _Forest, scores: Floats) -> None:
    """Each cluster has a main core, its largest. A sure merge joins the two main cores; another joins none.

    A member's score is that of the weakest merge between it and its cluster's root. The root has that of its
    best merge.
    """
    parents, links, mains, cores, sizes = forest
    for merge in range(len(merges)):
        a = _root(parents, merges[merge, 0])
        b = _root(parents, merges[merge, 1])
        if sizes[mains[a]] < sizes[mains[b]]:
            a, b = b, a
        parents[b] = a
        links[b] = chances[merge]
        scores[a] = max(scores[a], chances[merge])
        if chances[merge] >= precision:
            cores[mains[b]] = mains[a]
            sizes[mains[a]] += sizes[mains[b]]
    for member in range(len(scores)):
        cores[member] = _root(cores, member)
        ancestor = member
        if parents[member] != member or not scores[member]:
            scores[member] = 1
        while parents[ancestor] != ancestor:
            scores[member] = min(scores[member], links[ancestor])
            ancestor = parents[ancestor]


@inlined
def _root(parents: Ints, member: int) -> int:
    while parents[member] != member:
        member = parents[member]
    return member


def _share_an_email(rule: RuleClustering) -> Bools:
    """For each scored pair, whether it shares an address that no third cluster has.

    Such a pair is worth a look, whatever its names.
    """
    assert rule.latest is not None
    shared = np.zeros(len(rule.latest.pairs), np.bool_)
    for measurer, counts in zip(rule.data.measurers, rule.pooled.values, strict=True):
        if measurer.field.kind == "email":
            of_two = as_rows(counts[:, column_counts(counts) == 2])
            shared |= first_shared_columns(of_two, rule.latest.pairs) >= 0
    return shared


def _look_alikes(scored: ScoredRound) -> Ints:
    """The rows of the likeliest pairs whose names are alike, or which the model does not rule out."""
    rows = likeliest_first(scored.log_odds)[:LONG_SHOTS]
    is_alike = scored.log_odds[rows] > _NOT_RULED_OUT
    if len(rows):
        names = scored.evidence(scored.pairs[rows])[0]
        is_alike[names.rows[names.agreement >= _LIKE_NAMES]] = True
    return rows[is_alike]


def _closest_calls(pairs: Ints, log_odds: Floats, doubtful: Ints) -> tuple[Ints, Floats]:
    """The doubtful pairs that are among the likeliest few of one of their two clusters."""
    ends = pairs[doubtful].ravel()
    rows = np.repeat(doubtful, 2)
    order = np.lexsort((-log_odds[rows], ends))
    ranks = np.arange(len(order)) - np.searchsorted(ends[order], ends[order])
    kept = np.unique(rows[order][ranks < _MOST_DOUBTS])
    return pairs[kept], log_odds[kept]
