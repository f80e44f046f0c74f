"""The pieces of evidence for and against two nodes being one, and what each added."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.special import expit

from reldc_neo4j.compute.arrays import Bools, Ints
from reldc_neo4j.duplicates.auto.evidence import weigh_pairs
from reldc_neo4j.duplicates.auto.model import MARK, PIECE, RATIO
from reldc_neo4j.duplicates.auto.solution import Solution

_MOST_SHARED = 5
Outcome = Literal["merged", "same by verdict", "apart", "parted by a constraint"]


@dataclass(frozen=True)
class Piece:
    name: str
    """A property, or a part of the surroundings such as "Paper neighbours"."""
    log_odds: float
    """What it added. The first piece is the name, and includes how rare duplicates are."""
    shared_nodes: tuple[int, ...] = ()
    """Numbers in the graph, the rarest first. Each stands for all nodes with its name."""
    shared_words: tuple[str, ...] = ()


@dataclass(frozen=True)
class PairEvidence:
    """Between the two nodes' clusters: as they were when they merged, or else as they ended."""

    outcome: Outcome
    sizes: tuple[int, int]
    pieces: tuple[Piece, ...]
    """Without those that one of the clusters has no data for."""

    @property
    def probability(self) -> float:
        """By the evidence alone, whatever verdicts and constraints say."""
        return float(expit(sum(piece.log_odds for piece in self.pieces)))


def explain_solution(solution: Solution, a: int, b: int) -> PairEvidence:
    """How it went for two different places."""
    facts, model = solution.facts, solution.model
    outcome, groups = _when_decided(solution, a, b)
    these, those = groups == groups[a], groups == groups[b]
    shared = np.flatnonzero((these @ facts.items > 0) & (those @ facts.items > 0))
    if outcome == "apart" and (model.item_channels[shared] == MARK).any():
        outcome = "parted by a constraint"
    shared = shared[np.argsort(model.item_masses[shared] / model.item_units[shared], kind="stable")]
    root_a, root_b = _root(solution, these), _root(solution, those)
    labels = np.where(these, root_a, np.where(those, root_b, np.arange(len(groups))))
    unmarked = facts.items @ sparse.diags_array((model.item_channels != MARK).astype(np.float64))
    profiles = replace(facts, items=unmarked).profiles(labels)
    ledger = weigh_pairs(model, profiles, np.array([[root_a, root_b]]), RATIO + 1)[1][0]
    pieces = [
        _piece(solution, column, float(ledger[PIECE, column]), shared)
        for column in np.flatnonzero(~np.isnan(ledger[RATIO])).tolist()
    ]
    return PairEvidence(outcome, (int(these.sum()), int(those.sum())), tuple(pieces))


def _when_decided(solution: Solution, a: int, b: int) -> tuple[Outcome, Ints]:
    places, merges = np.arange(len(solution.labels)), solution.merges[0]
    if solution.start[a] == solution.start[b]:
        return "same by verdict", places
    if solution.labels[a] != solution.labels[b]:
        return "apart", solution.labels
    roots = [solution.start[a], solution.start[b]]
    done = 0
    while sorted(roots) != sorted(merges[done]):
        roots = [merges[done, 0] if root == merges[done, 1] else root for root in roots]
        done += 1
    links = np.concatenate([merges[:done], np.column_stack([places, solution.start])])
    graph = sparse.csr_array((np.ones(len(links)), (links[:, 0], links[:, 1])), shape=(len(places),) * 2)
    return "merged", connected_components(graph, directed=False)[1].astype(np.int64)


def _root(solution: Solution, members: Bools) -> int:
    """The member that stood for the cluster: the one that joined no other member."""
    merges = solution.merges[0]
    is_root = members & (solution.start == np.arange(len(members)))
    is_root[merges[members[merges[:, 0]], 1]] = False
    return int(np.argmax(is_root if is_root.any() else members))


def _piece(solution: Solution, column: int, log_odds: float, shared: Ints) -> Piece:
    facts = solution.facts
    name, number = facts.column_names[column], column - facts.values.shape[1]
    if number < 0 or column == solution.model.between_column:
        return Piece(name, log_odds)
    channel = facts.channels[number]
    items = facts.item_columns[shared[solution.model.item_channels[shared] == number]][:_MOST_SHARED].tolist()
    if channel.source == "neighbours":
        return Piece(name, log_odds, shared_nodes=tuple(items))
    return Piece(name, log_odds, shared_words=tuple(channel.words[item] for item in items))
