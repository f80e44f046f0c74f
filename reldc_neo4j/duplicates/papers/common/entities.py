"""The clusters during agglomerative merging, with their pooled values, neighbours and candidate pairs."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

from reldc_neo4j.duplicates.papers.common.candidates import Pair
from reldc_neo4j.duplicates.papers.common.records import Records, RuleRecords
from reldc_neo4j.duplicates.papers.common.scores import ScoredClusters, confidence
from reldc_neo4j.duplicates.result import Clustering

# Comparing two clusters costs the product of their distinct values.
_MOST_VALUES = 12
# A cluster with more candidates has them looked at again later, and not after each of its merges.
_MOST_EAGER = 200


@dataclass(slots=True, eq=False)
class Candidate:
    """Two clusters that may be one. `a` and `b` are the records of their most similar members."""

    a: int
    b: int
    similarity: float = 0.0  # of the attributes
    score: float = 0.0


class GrowingClusters:
    """A cluster is identified by its root record. A node under no rule stays a cluster of its own."""

    def __init__(self, records: Records, pairs: Mapping[RuleRecords, set[Pair]]) -> None:
        self.records = records
        self._scored = {rule: ScoredClusters(rule.clusters) for rule in records.rules}
        self.candidates: dict[int, dict[int, Candidate]] = defaultdict(dict)
        self.neighbours: dict[int, Counter[int]] = defaultdict(Counter)
        self.degrees: Counter[int] = Counter()  # the size of each multiset of neighbours
        self.values: dict[int, list[dict[int, int]]] = {}
        self._postponed: set[int] = set()
        self._shared: dict[tuple[int, int], bool] = {}
        for rule in records.rules:
            for a, b in sorted(pairs[rule]):
                self.propose(rule.first + a, rule.first + b)
        self._seen_by: dict[int, set[int]] = defaultdict(set)
        self.edges = [list(self._edges(record)) for record in range(records.ruled)]
        for record, rule in enumerate(records.rule_of):
            root = self.find(record)
            for neighbour in (self.find(other) for edge in self.edges[record] for other in edge):
                if neighbour != root:
                    self.neighbours[root][neighbour] += 1
                    self.degrees[root] += 1
                    self._seen_by[neighbour].add(root)
            place = record - rule.first
            self._pool(root, [dict.fromkeys(attribute.of_place[place], 1) for attribute in rule.attributes])

    def _edges(self, record: int) -> Iterator[list[int]]:
        """The other members of each hyper-edge of a record, such as the co-authors of a paper.

        A node under no rule that only connects them, such as that paper, is left out.
        """
        rest = []
        for role, neighbour, co_members in self.records.groups(record):
            if self._is_shared(neighbour, role):
                rest.append(neighbour)
            elif co_members:
                yield [*co_members, neighbour] if neighbour < self.records.ruled else co_members
            elif neighbour < self.records.ruled:
                rest.append(neighbour)
        if rest:
            yield rest

    def _is_shared(self, neighbour: int, role: int) -> bool:
        """Whether duplicates may both have this neighbour, as a town. Else it groups different things."""
        if (neighbour, role) not in self._shared:
            group = {self.find(other) for other in self.records.links(neighbour)[role ^ 1]}
            self._shared[neighbour, role] = self.records.is_hub(neighbour, role ^ 1) or any(
                not group.isdisjoint(self.candidates.get(other, ())) for other in group
            )
        return self._shared[neighbour, role]

    def find(self, record: int) -> int:
        if record >= self.records.ruled:
            return record
        rule = self.records.rule_of[record]
        return rule.first + rule.clusters.find(record - rule.first)

    def members(self, record: int) -> Iterator[int]:
        rule = self.records.rule_of[record]
        return (rule.first + place for place in self._scored[rule].members(record - rule.first))

    def can_join(self, a: int, b: int) -> bool:
        rule = self.records.rule_of[a]
        return rule.clusters.can_join(a - rule.first, b - rule.first)

    def propose(self, a: int, b: int) -> Candidate | None:
        """The candidate for two records' clusters, made if need be. None if they cannot be joined."""
        if not self.can_join(a, b):
            return None
        x = self.find(a)
        y = self.find(b)
        if y not in self.candidates[x]:
            self.candidates[x][y] = self.candidates[y][x] = Candidate(a, b)
        return self.candidates[x][y]

    def roots(self, candidate: Candidate) -> Pair | None:
        """None once the candidate is merged, dropped, or folded into another."""
        a = self.find(candidate.a)
        b = self.find(candidate.b)
        return (a, b) if self.candidates[a].get(b) is candidate else None

    def drop(self, a: int, b: int) -> None:
        del self.candidates[a][b], self.candidates[b][a]

    def all_candidates(self) -> list[Candidate]:
        return [candidate for a, row in self.candidates.items() for b, candidate in row.items() if a < b]

    def merge(self, a: int, b: int, score: float) -> list[Candidate]:
        """Joins two roots that are candidates. Returns the candidates whose evidence may have grown."""
        kept, moved = self.unite(a, b, score)
        affected = []
        for root in [*sorted(moved), kept]:
            row = self.candidates[root]
            others: Collection[int] = row if root == kept else self._seen_by[kept]
            fewer, more = sorted((row, others), key=len)
            if len(fewer) > _MOST_EAGER:
                self._postponed.add(root)
            else:
                affected += [row[other] for other in sorted(fewer) if other in more]
        return affected

    def unite(self, a: int, b: int, score: float) -> tuple[int, set[int]]:
        """Only joins. Returns the new root, and the clusters that were next to the other one."""
        rule = self.records.rule_of[a]
        kept = rule.first + self._scored[rule].join(a - rule.first, b - rule.first, score)
        gone = a + b - kept
        self.drop(a, b)
        self._pool(kept, self.values.pop(gone))
        for other, moved in self.candidates.pop(gone).items():
            del self.candidates[other][gone]
            staying = self.candidates[kept].setdefault(other, moved)
            self.candidates[other][kept] = staying
            staying.score = max(staying.score, moved.score)
            if moved.similarity > staying.similarity:
                staying.a = moved.a
                staying.b = moved.b
                staying.similarity = moved.similarity
        return kept, self._unite_neighbours(kept, gone)

    def _unite_neighbours(self, kept: int, gone: int) -> set[int]:
        added = self.neighbours.pop(gone, Counter())
        for neighbour in added:
            self._seen_by[neighbour].discard(gone)
            self._seen_by[neighbour].add(kept)
        self.neighbours[kept].update(added)
        moved = self._seen_by.pop(gone, set())
        seeing = self._seen_by[kept]
        for other in moved:
            self.neighbours[other][kept] += self.neighbours[other].pop(gone)
        seeing |= moved
        seeing.discard(kept)
        self.degrees[kept] += self.degrees.pop(gone, 0) - self.neighbours[kept].pop(kept, 0)
        return moved - {kept}

    def take_postponed(self) -> list[Candidate]:
        """The affected candidates that `merge` did not return."""
        roots = sorted(set(map(self.find, self._postponed)))
        self._postponed = set()
        return [candidate for root in roots for candidate in self.candidates[root].values()]

    def _pool(self, root: int, added: list[dict[int, int]]) -> None:
        for pooled, counts in zip(self.values.setdefault(root, [{} for _ in added]), added, strict=True):
            for value, count in counts.items():
                if value in pooled or len(pooled) < _MOST_VALUES:
                    pooled[value] = pooled.get(value, 0) + count

    def clustering(self) -> Clustering:
        misses: dict[RuleRecords, list[tuple[float, int, int]]] = defaultdict(list)
        for unmerged in self.all_candidates():
            rule = self.records.rule_of[unmerged.a]
            misses[rule].append(
                (confidence(unmerged.score, rule.threshold), unmerged.a - rule.first, unmerged.b - rule.first)
            )
        return {rule.nodes.name: scored.partition(misses[rule]) for rule, scored in self._scored.items()}
