"""What each piece of evidence added to the log-odds of two nodes' clusters."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from scipy.special import expit

from reldc_neo4j.compute.arrays import Bools, Floats, Ints
from reldc_neo4j.duplicates.auto.channels import Channel
from reldc_neo4j.duplicates.auto.competition import HOPELESS
from reldc_neo4j.duplicates.auto.correction import TAUGHT, corrected
from reldc_neo4j.duplicates.auto.model import DuplicateModel, starting_model
from reldc_neo4j.duplicates.auto.other_names import OTHER_NAMES, other_name_log_odds
from reldc_neo4j.duplicates.auto.rounds import ScoredRound
from reldc_neo4j.duplicates.auto.size_prior import MANY_NAMES, size_log_odds
from reldc_neo4j.duplicates.auto.solve import solve
from reldc_neo4j.duplicates.problem import Problem, no_pairs

COMPETITION = "their other candidates, and how common duplicates are"
_MOST_SHARED = 5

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
    """Some pairs of one round's clusters."""

    labels: Ints  # the cluster of each place
    pairs: Ints
    names: list[str]
    added: Floats  # [pair, piece]; NaN where a piece says nothing


class MergeHistory:
    """Clusters the graph again by a stored model, and notes the evidence of each merge."""

    def __init__(self, problem: Problem, model: DuplicateModel | None, relationships: bool = True) -> None:
        self._problem, self._relationships = problem, relationships
        self._model = model or starting_model()
        self._rounds: dict[str, list[_Weighed]] = {nodes.name: [] for nodes in problem.rules}
        self.solution = solve(problem, self._model, relationships=relationships, observe=self._note)

    def explain(self, rule: str, a: int, b: int) -> PairEvidence:
        """Takes two different places."""
        clustering = self.solution.rules[rule]
        if clustering.start[a] == clustering.start[b]:
            by_key = np.isin([a, b], self._problem.rule(rule).rewritten).any()
            weighed_alone = self._without_verdicts.explain(rule, a, b)
            return replace(weighed_alone, outcome="same by key" if by_key else "same by verdict")
        final, labels = clustering.latest, clustering.pooled.labels
        assert final is not None
        outcome: Outcome = "merged"
        if labels[a] == labels[b]:
            weighed, row = self._joining_merge(rule, a, b)
        else:
            weighed, row = self._weigh(final, np.sort(labels[[[a, b]]])), 0
            outcome = "apart" if len(final.state.allowed(weighed.pairs)) else "parted by a constraint"
        one, other = weighed.pairs[row]
        if weighed.labels[a] == other or weighed.labels[b] == one:
            one, other = other, one
        these, those = weighed.labels == one, weighed.labels == other
        channels = {channel.name: channel for channel in clustering.data.channels}
        pieces = [
            self._with_shared(Piece(name, added), channels.get(name), these, those)
            for name, added in zip(weighed.names, weighed.added[row].tolist(), strict=True)
            if not np.isnan(added)
        ]
        return PairEvidence(outcome, (int(these.sum()), int(those.sum())), tuple(pieces))

    @cached_property
    def _without_verdicts(self) -> "MergeHistory":
        rules = tuple(
            replace(nodes, must_link=no_pairs(), rewritten=no_pairs()) for nodes in self._problem.rules
        )
        return MergeHistory(replace(self._problem, rules=rules), self.solution.model, self._relationships)

    def _note(self, scored: ScoredRound, merged: Ints) -> None:
        if len(merged):
            self._rounds[scored.state.data.nodes.name].append(self._weigh(scored, scored.pairs[merged]))

    def _weigh(self, scored: ScoredRound, pairs: Ints) -> _Weighed:
        _, network, competition = self._model.weights.networks()
        evidence = scored.evidence(pairs)
        baseline, contributions = network.contributions(evidence, len(pairs))
        added = np.full((len(pairs), len(evidence) + 4), np.nan)
        for column, one in enumerate(evidence):
            added[one.rows, column] = contributions[one.rows, column]
        added[:, 0] = contributions[:, 0] + baseline
        log_odds = contributions.sum(axis=1) + baseline
        correction = competition(scored.competition(pairs, log_odds))[:, 0]
        added[:, -4] = np.where(log_odds > HOPELESS, correction, np.nan)
        by_name = other_name_log_odds(scored.state.data.name_kind, evidence, len(pairs))
        added[:, -3] = np.where(by_name < 0, by_name, np.nan)
        by_size = size_log_odds(scored.state.pooled.values[0], scored.state.sizes, pairs)
        added[:, -2] = np.where(by_size < 0, by_size, np.nan)
        if scored.correction:
            taught = corrected(
                scored.correction, evidence, np.nansum(added, axis=1), scored.state.sizes[pairs]
            )
            added[:, -1] = np.where(log_odds > HOPELESS, taught, np.nan)
        return _Weighed(
            scored.state.pooled.labels,
            pairs,
            [*(one.name for one in evidence), COMPETITION, OTHER_NAMES, MANY_NAMES, TAUGHT],
            added,
        )

    def _joining_merge(self, rule: str, a: int, b: int) -> tuple[_Weighed, int]:
        """In a round, a host takes in several clusters. The later of the two nodes' merges joined them."""
        weighed = next(one for one in reversed(self._rounds[rule]) if one.labels[a] != one.labels[b])
        firsts = [np.flatnonzero((weighed.pairs == weighed.labels[place]).any(axis=1))[0] for place in (a, b)]
        return weighed, int(max(firsts))

    def _with_shared(self, piece: Piece, channel: Channel | None, these: Bools, those: Bools) -> Piece:
        if channel is None or channel.reach == "between":
            return piece
        counted_as = np.arange(channel.items.shape[1]) if channel.words else self.solution.stand_ins
        here, there = (counted_as[channel.items[np.flatnonzero(side)].indices] for side in (these, those))
        shared = np.intersect1d(here, there)
        holders = np.bincount(counted_as[channel.items.indices])[shared]
        rarest = shared[np.argsort(holders, kind="stable")[:_MOST_SHARED]].tolist()
        if channel.words:
            return replace(piece, shared_words=tuple(channel.words[item] for item in rarest))
        return replace(piece, shared_nodes=tuple(rarest))
