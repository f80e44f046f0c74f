"""Propagation through the dependency graph (figure 4).

A node of that graph is a `Candidate`, and its edges are read off the clusters' neighbours. Non-merge
constraints are checked for whole clusters at each merge, best score first, so no closure needs mending.
"""

from collections import deque
from collections.abc import Iterable
from itertools import product

from reldc_neo4j.duplicates.papers.common.entities import Candidate, GrowingClusters
from reldc_neo4j.duplicates.papers.common.method import PublishedMethod
from reldc_neo4j.duplicates.papers.common.records import RuleRecords
from reldc_neo4j.duplicates.papers.common.scores import confidence
from reldc_neo4j.duplicates.papers.propagate.dependencies import find_ownerships
from reldc_neo4j.duplicates.papers.propagate.people import People
from reldc_neo4j.duplicates.papers.propagate.similarity import Scorer
from reldc_neo4j.duplicates.problem import Problem
from reldc_neo4j.duplicates.result import Clustering
from reldc_neo4j.duplicates.settings import PropagateSettings
from reldc_neo4j.progress import Progress

# A smaller rise in a score activates no neighbour, which guarantees that propagation ends.
_LEAST_RISE = 0.001
# The paper merges people by an equal name. That is stored, but not as `resolved`.
_NAME_ALONE = 0.75


class Propagate(PublishedMethod):
    usual_threshold = 0.85
    thresholds_to_try = (0.6, 0.65, 0.7, 0.75, 0.8, 0.9, 0.95, 0.99)

    def __init__(self, problem: Problem, settings: PropagateSettings) -> None:
        super().__init__(problem)
        self.settings = settings
        rules = self.records.rules
        self.people = {rule: People(rule.attributes) for rule in rules if rule.attributes[0].kind == "person"}
        self.blockers = {rule: self.records.blocker(rule) for rule in rules}
        self.pairs = {rule: self.blockers[rule].pairs(settings.floor, settings.keys) for rule in rules}
        for rule, people in self.people.items() if settings.cross_attributes else ():
            self.pairs[rule].update(people.pairs(self.blockers[rule]))
        self.ownerships = find_ownerships(self.records, settings)

    def _cluster(self, progress: Progress) -> Clustering:
        with progress.step("Propagating decisions"):
            reconciler = _Reconciler(self)
            reconciler.run()
        return reconciler.entities.clustering()


class _Reconciler:
    def __init__(self, method: Propagate) -> None:
        self._settings = method.settings
        self._records = method.records
        self._blockers = method.blockers
        self.entities = GrowingClusters(method.records, method.pairs)
        self._scorer = Scorer(self.entities, method.ownerships, method.people, method.settings)
        self._queue: deque[Candidate] = deque()
        self._active: set[Candidate] = set()

    def run(self) -> None:
        entities = self.entities
        rule_of = self._records.rule_of
        # Parts come before their owners, whose scores need theirs.
        for rule in sorted(self._records.rules, key=lambda rule: len(self._scorer.part_rules[rule])):
            candidates = [
                candidate for candidate in entities.all_candidates() if rule_of[candidate.a] is rule
            ]
            for candidate in candidates:
                candidate.similarity = self._scorer.score(
                    candidate, entities.find(candidate.a), entities.find(candidate.b)
                )
            self._activate(sorted(candidates, key=lambda candidate: -candidate.similarity))
            self._drain()

    def _drain(self) -> None:
        while self._queue:
            candidate = self._queue.popleft()
            if candidate in self._active:
                self._active.remove(candidate)
                self._recompute(candidate)
            if not self._queue:
                self._activate(self.entities.take_postponed())

    def _activate(self, candidates: Iterable[Candidate], first: bool = False) -> None:
        for candidate in candidates:
            if first:
                self._queue.appendleft(candidate)
            elif candidate not in self._active:
                self._queue.append(candidate)
            self._active.add(candidate)

    def _recompute(self, candidate: Candidate) -> None:
        if not (roots := self.entities.roots(candidate)):
            return
        if not self.entities.can_join(*roots) or self._scorer.are_distinct(*roots):
            self.entities.drop(*roots)
            return
        before = candidate.score
        candidate.score = max(before, self._scorer.score(candidate, *roots))
        if candidate.score > self._records.rule_of[candidate.a].threshold or candidate.score == 1:
            self._merge(candidate, *roots)
        elif candidate.score > before + _LEAST_RISE and self._settings.propagation:
            self._activate_owners(*roots)

    def _activate_owners(self, a: int, b: int) -> None:
        for owner in self._scorer.owners[self._records.rule_of[a]]:
            rows = [self.entities.candidates[x] for x in self._scorer.parts(owner, a)]
            those = self._scorer.parts(owner, b)
            self._activate(row[y] for row in rows for y in those if y in row and row[y].score)

    def _merge(self, candidate: Candidate, a: int, b: int) -> None:
        settings = self._settings
        rule = self._records.rule_of[a]
        strong = self._pair_parts(rule, a, b) if settings.propagation else []
        if settings.propagation and rule in self._scorer.sole:
            strong += self._merge_names(rule, candidate)
        ceiling = _NAME_ALONE if self._scorer.rests_on_a_name(a, b) else 1.0
        affected = self.entities.merge(a, b, min(confidence(candidate.score, rule.threshold), ceiling))
        root = self.entities.find(a)
        for other in affected:
            is_own = root in (self.entities.find(other.a), self.entities.find(other.b))
            # Pairs of a rule whose turn has not come have no score, and keep their place in the order.
            if (other.score or other.similarity) and (
                settings.propagation or (is_own and settings.enrichment)
            ):
                self._activate([other])
        self._activate(strong, first=True)

    def _pair_parts(self, rule: RuleRecords, a: int, b: int) -> list[Candidate]:
        """The pairs of parts of two owners. Sole parts are paired however unlike their names are."""
        pairs = []
        for part in self._scorer.part_rules[rule]:
            for x, y in product(self._scorer.parts(part, a), self._scorer.parts(part, b)):
                sole = part in self._scorer.sole
                if pair := self.entities.propose(x, y) if sole else self.entities.candidates[x].get(y):
                    pairs.append(pair)
        return sorted(pairs, key=lambda pair: pair.score)

    def _merge_names(self, rule: RuleRecords, candidate: Candidate) -> list[Candidate]:
        """Two names of one venue are the same name wherever else they stand (node n6 of figure 2)."""
        names = rule.attributes[0]
        candidates = []
        for x, y in product(*(names.of_place[record - rule.first] for record in (candidate.a, candidate.b))):
            if x != y and (rule, x, y) not in self._scorer.merged_names:
                self._scorer.merged_names |= {(rule, x, y), (rule, y, x)}
                pairs = sorted(self._blockers[rule].of_values(names, x, names, y))
                candidates += [self.entities.propose(rule.first + p, rule.first + q) for p, q in pairs]
        return [pair for pair in candidates if pair]
