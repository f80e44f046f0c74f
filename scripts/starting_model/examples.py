"""Runs the clustering on a labelled graph, and keeps some of the pairs that it scored, with their truth."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from benchmarks.dedupe_data import LabelledGraph, entities_of
from reldc_neo4j.compute.arrays import starts_of
from reldc_neo4j.compute.sparse import Matrix, as_rows, products, scaled_rows
from reldc_neo4j.duplicates.auto.features.competition import HOPELESS
from reldc_neo4j.duplicates.auto.model import DuplicateModel
from reldc_neo4j.duplicates.auto.scoring import ScoredRound
from reldc_neo4j.duplicates.auto.solve import decide, fit

_LEAST_INTEREST = 0.02
_FIRST_ROUND = 6  # times the pairs of a later one
_REPEATED = 0.04
_LARGEST_REACH = 2500  # pairs of nodes
# Merges are put off by this many log-odds on average, at random. Otherwise two large clusters would only ever
# meet after the model had refused their parts, and the next model would learn that large clusters differ.
_DELAY = 2.5


class Pieces(NamedTuple):
    """The evidence of one family, sorted by pair."""

    starts: np.ndarray
    inputs: np.ndarray  # the features, then the two numbers of its say


class Examples(NamedTuple):
    """Pairs of clusters."""

    labels: np.ndarray  # the share of right pairs between the two clusters
    weights: np.ndarray  # how many pairs each stands for, and how much they matter
    log_odds: np.ndarray  # by the model that collected them
    competition: np.ndarray
    pieces: dict[str, Pieces]  # by family

    @property
    def interest(self) -> np.ndarray:
        return _interest(self.labels, self.log_odds)


def _interest(labels: np.ndarray, log_odds: np.ndarray) -> np.ndarray:
    """Pairs that the model gets plainly right are many and teach little, so few stand for them all."""
    return np.abs(labels - expit(log_odds / 1.5)) + _LEAST_INTEREST


def joined(parts: Sequence[Examples]) -> Examples:
    pieces = {}
    for family in sorted({family for part in parts for family in part.pieces}):
        counts = [
            np.diff(part.pieces[family].starts)
            if family in part.pieces
            else np.zeros(len(part.labels), np.int64)
            for part in parts
        ]
        inputs = [part.pieces[family].inputs for part in parts if family in part.pieces]
        pieces[family] = Pieces(starts_of(np.concatenate(counts)), np.concatenate(inputs))
    columns = zip(*(part[:-1] for part in parts), strict=True)
    return Examples(*map(np.concatenate, columns), pieces)


def collect(
    graph: LabelledGraph, model: DuplicateModel, most: int, *, merging: bool = True, hesitant: bool = False
) -> Examples | None:
    """About `most` pairs of each round. None if the graph has no candidates."""
    problem = graph.problem()
    entities = entities_of(graph.truth, problem)
    rng = np.random.default_rng(0)
    found, latest = [], {}

    def observe(scored: ScoredRound, merged: object = None) -> None:
        name = scored.state.data.name
        if latest.get(name) is not scored and (entities[name] >= 0).any():
            wanted = most if name in latest else _FIRST_ROUND * most
            found.append(_sample(scored, _novelty(scored, latest.get(name)), entities[name], wanted, rng))
        latest[name] = scored

    fitted = fit(problem, model)
    for rule in fitted.rules.values():
        observe(rule.score(fitted.stand_ins))
        if hesitant:
            networks = rule.weights.networks
            competition = _hesitating(networks.competition, rng)
            rule.weights = rule.weights._replace(networks=networks._replace(competition=competition))
    if merging:
        decide(problem, fitted, observe=observe)
    found = [part for part in found if part is not None]
    return joined(found) if found else None


def _hesitating(competition, rng: np.random.Generator):
    # By the batch's size and not by turn, since batches run in threads.
    seed = int(rng.integers(2**32))

    def hesitant(features: np.ndarray) -> np.ndarray:
        delays = np.random.default_rng([seed, len(features)]).exponential(_DELAY, (len(features), 1))
        return competition(features) - delays

    return hesitant


def _novelty(scored: ScoredRound, previous: ScoredRound | None) -> np.ndarray:
    """For each pair, how much it counts.

    A right pair merges and is gone, while a wrong one comes up in every round. Counting it each time would
    teach that nearly all pairs are wrong.
    """
    if previous is None:
        return np.ones(len(scored.pairs))
    earlier_sizes = previous.state.sizes[previous.state.pooled.labels[scored.state.pooled.first_places()]]
    has_grown = scored.state.sizes > earlier_sizes
    return np.where(has_grown[scored.pairs].any(axis=1), 1, _REPEATED)


def _sample(
    scored: ScoredRound, novelty: np.ndarray, entities: np.ndarray, most: int, rng: np.random.Generator
) -> Examples | None:
    state = scored.state
    known = np.flatnonzero(entities >= 0)
    cells = (state.pooled.labels[known], entities[known])
    counts = Matrix((np.ones(len(known), np.float32), cells), (len(state.sizes), entities.max() + 1))
    totals = counts.sum(axis=1)
    rows = np.flatnonzero((totals[scored.pairs] > 0).all(axis=1))
    labels = products(as_rows(scaled_rows(counts, 1 / np.maximum(totals, 1))), scored.pairs[rows])

    # A merge of large clusters decides many pairs of nodes.
    reach = np.minimum(state.sizes[scored.pairs[rows]].prod(axis=1), _LARGEST_REACH) ** 0.5 * novelty[rows]
    interest = reach * _interest(labels, scored.graph.log_odds[rows])
    chances = np.minimum(interest * most / max(interest.sum(), 1e-9), 1)
    is_taken = rng.random(len(rows)) < chances
    if not is_taken.any():
        return None
    rows = rows[is_taken]
    pairs = scored.pairs[rows]
    log_odds = scored.graph.log_odds[rows]
    competition = scored.competition(pairs, np.maximum(log_odds, HOPELESS), scored.clashes[rows])
    weights = (reach / chances)[is_taken]
    return Examples(
        labels[is_taken], weights, log_odds, competition.astype(np.float16), _pieces(scored, pairs)
    )


def _pieces(scored: ScoredRound, pairs: np.ndarray) -> dict[str, Pieces]:
    by_family = defaultdict(list)
    for piece in scored.evidence(pairs):
        by_family[piece.family].append(piece)
    pieces = {}
    for family, own in by_family.items():
        owners = np.concatenate([piece.rows for piece in own])
        inputs = np.vstack([np.hstack([piece.features, piece.say]) for piece in own]).astype(np.float16)
        starts = starts_of(np.bincount(owners, minlength=len(pairs)))
        pieces[family] = Pieces(starts, np.ascontiguousarray(inputs[np.argsort(owners, kind="stable")]))
    return pieces
