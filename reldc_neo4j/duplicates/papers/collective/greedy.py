"""GBC-ER (section 6): merge the closest two clusters, update what that changes, and repeat."""

import heapq
from collections.abc import Iterable
from itertools import count

from reldc_neo4j.duplicates.papers.collective.bootstrap import bootstrap_pairs
from reldc_neo4j.duplicates.papers.collective.graph_similarity import (
    edge_detail_similarity,
    neighbourhood_similarity,
)
from reldc_neo4j.duplicates.papers.collective.soft_tfidf import SoftTfIdf
from reldc_neo4j.duplicates.papers.common.attributes import combine
from reldc_neo4j.duplicates.papers.common.entities import Candidate, GrowingClusters
from reldc_neo4j.duplicates.papers.common.method import PublishedMethod
from reldc_neo4j.duplicates.papers.common.records import RuleRecords
from reldc_neo4j.duplicates.papers.common.scores import confidence
from reldc_neo4j.duplicates.problem import Problem
from reldc_neo4j.duplicates.result import CONFIDENT, Clustering
from reldc_neo4j.duplicates.settings import CollectiveSettings
from reldc_neo4j.progress import Progress


class Collective(PublishedMethod):
    usual_threshold = 0.5
    thresholds_to_try = (0.2, 0.3, 0.35, 0.4, 0.45, 0.48, 0.55, 0.6, 0.7, 0.85)

    def __init__(self, problem: Problem, settings: CollectiveSettings) -> None:
        super().__init__(problem)
        self.settings = settings
        rules = self.records.rules
        self.pairs = {rule: self.records.blocker(rule).pairs(settings.floor) for rule in rules}
        self.soft = {rule: [SoftTfIdf(plain, settings) for plain in rule.attributes] for rule in rules}

    def _cluster(self, progress: Progress) -> Clustering:
        with progress.step("Merging the closest clusters"):
            greedy = Greedy(self)
            if self.settings.bootstrap:
                greedy.bootstrap()
            greedy.run()
        return greedy.entities.clustering()


class Greedy:
    """The heap is updated by pushing a changed pair again; an entry with an old score is skipped."""

    def __init__(self, method: Collective) -> None:
        self._settings = method.settings
        self._records = method.records
        self._pairs = method.pairs
        self._soft = method.soft
        self.entities = GrowingClusters(self._records, self._pairs)
        self._heap: list[tuple[float, int, Candidate]] = []
        self._order = count()
        for rule, pairs in self._pairs.items():
            for a, b in sorted(pairs):
                if candidate := self.entities.propose(rule.first + a, rule.first + b):
                    candidate.similarity = max(candidate.similarity, self._attributes(rule, a, b))

    def _attributes(self, rule: RuleRecords, a: int, b: int) -> float:
        return combine([soft.between(a, b) for soft in self._soft[rule]], self._settings.name_weight)

    def bootstrap(self) -> None:
        entities = self.entities
        safe = [
            (-self._attributes(rule, a, b), rule.first + a, rule.first + b)
            for rule, pairs in self._pairs.items()
            for a, b in bootstrap_pairs(entities, rule, pairs, self._settings)
        ]
        for _, a, b in sorted(safe):
            if entities.can_join(a, b):
                entities.unite(entities.find(a), entities.find(b), CONFIDENT)

    def run(self) -> None:
        entities = self.entities
        self._update(entities.all_candidates(), again=True)
        while self._heap:
            negated, _, candidate = heapq.heappop(self._heap)
            if -negated == candidate.score and (roots := entities.roots(candidate)):
                # A merge nearby may have lowered the score, which is only noticed here.
                self._update([candidate])
                if -negated == candidate.score and entities.roots(candidate):
                    score = confidence(candidate.score, self._threshold(candidate))
                    self._update(entities.merge(*roots, score), again=True)
            if not self._heap:
                self._update(entities.take_postponed(), again=True)

    def _update(self, candidates: Iterable[Candidate], again: bool = False) -> None:
        """`again` also pushes an unchanged score, which may be inherited from a folded candidate."""
        for candidate in dict.fromkeys(candidates):
            if not (roots := self.entities.roots(candidate)):
                continue
            if not self.entities.can_join(*roots):
                self.entities.drop(*roots)
                continue
            before = candidate.score
            candidate.score = self.similarity(candidate, *roots)
            if candidate.score > self._threshold(candidate) and (again or candidate.score != before):
                heapq.heappush(self._heap, (-candidate.score, next(self._order), candidate))

    def _threshold(self, candidate: Candidate) -> float:
        return self._records.rule_of[candidate.a].threshold

    def similarity(self, candidate: Candidate, a: int, b: int) -> float:
        settings = self._settings
        by_edges = settings.graph_similarity == "edge_detail"
        graph = (edge_detail_similarity if by_edges else neighbourhood_similarity)(self.entities, a, b)
        attributes = candidate.similarity if settings.linkage == "single" else self._representatives(a, b)
        return round((1 - settings.alpha) * attributes + settings.alpha * graph, 12)

    def _representatives(self, a: int, b: int) -> float:
        values = self.entities.values
        columns = zip(self._soft[self._records.rule_of[a]], values[a], values[b], strict=True)
        similarities = [soft.best(_typical(soft, x), _typical(soft, y)) for soft, x, y in columns]
        return combine(similarities, self._settings.name_weight)


def _typical(attribute: SoftTfIdf, counts: dict[int, int]) -> list[int]:
    """The most frequent value, if there is any; of equally frequent ones, the longest."""
    return sorted(counts, key=lambda value: (counts[value], len(attribute.texts[value])))[-1:]
