"""The three steps of section 4: find the subgraphs, weigh their edges, and cut them."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from scipy import sparse

from reldc_neo4j.compute.arrays import Floats, Ints
from reldc_neo4j.duplicates.papers.common.method import PublishedMethod
from reldc_neo4j.duplicates.papers.common.records import Records, RuleRecords
from reldc_neo4j.duplicates.papers.common.scores import ScoredClusters, confidence
from reldc_neo4j.duplicates.papers.partition.normalized_cut import Splitter
from reldc_neo4j.duplicates.papers.partition.strength import StrengthGraph
from reldc_neo4j.duplicates.papers.partition.subgraphs import VirtualSubgraph, find_subgraphs
from reldc_neo4j.duplicates.problem import Problem
from reldc_neo4j.duplicates.result import CONFIDENT, Clustering
from reldc_neo4j.duplicates.settings import PartitionSettings
from reldc_neo4j.progress import Progress

# The graph is adjusted after each subgraph; with many of them, after each of this many batches.
_MOST_ADJUSTMENTS = 32
_MOST_NAMES = 12  # of one cluster, that are checked against a joiner's


class Partition(PublishedMethod):
    usual_threshold = 0.5
    thresholds_to_try = (0.001, 0.003, 0.01, 0.03, 0.06, 0.1, 0.2, 0.8, 1.2)

    def __init__(self, problem: Problem, settings: PartitionSettings) -> None:
        super().__init__(problem)
        self._settings = settings
        records = self.records
        subgraphs = [
            subgraph for rule in records.rules for subgraph in find_subgraphs(records, rule, settings)
        ]
        # Small subgraphs first: they are the surer ones, and their merges then help the large.
        self._subgraphs = sorted(subgraphs, key=lambda subgraph: len(subgraph.pairs))

    def _cluster(self, progress: Progress) -> Clustering:
        state = _Consolidation(self.records, self._settings)
        waiting = []
        for subgraph in self._subgraphs:
            if subgraph.trivial and self._settings.merge_trivial:
                state.join(subgraph, subgraph.similarities, np.minimum(subgraph.similarities, CONFIDENT))
            else:
                waiting.append(subgraph)
        size = max(-(-len(waiting) // _MOST_ADJUSTMENTS), 1)
        shortened = 0
        with progress.step("Cutting subgraphs", sum(len(subgraph.pairs) for subgraph in waiting)) as advance:
            for first in range(0, len(waiting), size):
                graph = state.graph(waiting[first:])
                batch = waiting[first : first + size]
                for subgraph, strengths in zip(
                    batch, graph.strengths([subgraph.node_pairs for subgraph in batch]), strict=True
                ):
                    state.cut(subgraph, strengths)
                    advance(len(subgraph.pairs))
                shortened += graph.shortened
        if shortened:
            progress.note(
                f"From {shortened:,} nodes only shorter paths were followed. Raise 'budget' for all."
            )
        return state.clustering()


class _Consolidation:
    def __init__(self, records: Records, settings: PartitionSettings) -> None:
        self._problem = records.problem
        self._settings = settings
        self._scored = {rule: ScoredClusters(rule.clusters) for rule in records.rules}
        self._misses: dict[RuleRecords, list[tuple[float, int, int]]] = defaultdict(list)
        self._names: dict[tuple[RuleRecords, int], set[tuple[int, ...]]] = {}

    def graph(self, waiting: Sequence[VirtualSubgraph]) -> StrengthGraph:
        merged: Ints = np.arange(self._problem.graph.node_count)
        # A node under two rules follows the first, unless it is the second's turn.
        for rule in [*reversed(self._scored), waiting[0].rule]:
            merged[rule.nodes.nodes] = rule.nodes.nodes[rule.clusters.labels()]
        pairs = np.concatenate([subgraph.node_pairs for subgraph in waiting])
        similarities = np.concatenate([subgraph.similarities for subgraph in waiting])
        return StrengthGraph(self._problem.graph, merged, pairs, similarities, self._settings)

    def cut(self, subgraph: VirtualSubgraph, strengths: Floats) -> None:
        settings = self._settings
        similarities = subgraph.similarities
        threshold = subgraph.rule.threshold
        weights = settings.alpha * strengths + (1 - settings.alpha) * similarities
        if settings.parts:
            # Exactly that many parts, even if some nodes have no connection at all.
            weights = weights + 1e-9 * (weights.max() or 1.0) * np.maximum(similarities, 1e-3)
        roots = [subgraph.rule.clusters.find(place) for place in subgraph.pairs.ravel().tolist()]
        nodes, ends = np.unique(roots, return_inverse=True)
        a, b = ends.reshape(-1, 2).T
        real = weights > 0
        one_way = sparse.csr_array((weights[real], (a[real], b[real])), shape=(len(nodes), len(nodes)))
        parts = Splitter(sparse.csr_array(one_way + one_way.T), threshold, settings.parts)
        inside = parts.labels[a] == parts.labels[b]
        costs = np.where(inside, parts.cohesion[a], np.minimum(parts.cut_at[a], parts.cut_at[b]) * real)
        scores = np.array([confidence(cost / 2, threshold / 2) for cost in costs.tolist()])
        self.join(
            subgraph, np.where(inside, weights, -1.0), np.maximum(np.minimum(scores, similarities), 0.5)
        )
        for score, (x, y) in zip(scores[~inside].tolist(), subgraph.pairs[~inside].tolist(), strict=True):
            self._misses[subgraph.rule].append((score, x, y))

    def join(self, subgraph: VirtualSubgraph, weights: Floats, scores: Floats) -> None:
        """Joins along the edges whose weight is not negative, heaviest first, as far as that is feasible."""
        rule = subgraph.rule
        order = np.lexsort((-subgraph.similarities, -weights))[: int((weights >= 0).sum())]
        for (a, b), score in zip(subgraph.pairs[order].tolist(), scores[order].tolist(), strict=True):
            if not rule.clusters.can_join(a, b):
                continue
            these = self._names_of(rule, a)
            those = self._names_of(rule, b)
            # "J. Smith" may join "J. A. Smith" or "J. B. Smith", but not both.
            if all(rule.attributes[0].best(x, y) != 0 for x in these for y in those):
                root = self._scored[rule].join(a, b, score)
                self._names[rule, root] = set(sorted(these | those)[:_MOST_NAMES])

    def _names_of(self, rule: RuleRecords, place: int) -> set[tuple[int, ...]]:
        root = rule.clusters.find(place)
        if (rule, root) not in self._names:
            names = {rule.attributes[0].of_place[member] for member in self._scored[rule].members(root)}
            self._names[rule, root] = set(sorted(names)[:_MOST_NAMES])
        return self._names[rule, root]

    def clustering(self) -> Clustering:
        return {
            rule.nodes.name: scored.partition(self._misses[rule]) for rule, scored in self._scored.items()
        }
