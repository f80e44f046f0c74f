"""GBC-ER (section 6): merge the closest two clusters, update what that changes, and repeat."""

import heapq
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from functools import cache
from itertools import count, islice

from reldc_neo4j.duplicates.papers.collective.soft_tfidf import SoftTfIdf
from reldc_neo4j.duplicates.papers.common.attributes import PropertyValues, combine, contradict
from reldc_neo4j.duplicates.papers.common.candidates import Pair
from reldc_neo4j.duplicates.papers.common.entities import Candidate, Entities
from reldc_neo4j.duplicates.papers.common.method import PublishedMethod
from reldc_neo4j.duplicates.papers.common.records import RuleRecords
from reldc_neo4j.duplicates.papers.common.scores import confidence
from reldc_neo4j.duplicates.problem import Problem
from reldc_neo4j.duplicates.result import CONFIDENT, Clustering
from reldc_neo4j.duplicates.settings import CollectiveSettings
from reldc_neo4j.matching.normalize import words_of
from reldc_neo4j.matching.person import FITS, compare_people
from reldc_neo4j.matching.person_name import PersonName, is_initial
from reldc_neo4j.progress import Progress

# How alike two clusters' relationships are (section 5.2).

# Edge detail costs the product of two clusters' hyper-edges.
_MOST_EDGES = 100


def neighbourhood_similarity(entities: Entities, a: int, b: int) -> float:
    """Jaccard of the multisets of neighbouring clusters."""
    fewer, more = sorted((entities.neighbours[a], entities.neighbours[b]), key=len)
    shared = sum(min(count, more[neighbour]) for neighbour, count in fewer.items() if neighbour in more)
    return shared and shared / (entities.degrees[a] + entities.degrees[b] - shared)


def edge_detail_similarity(entities: Entities, a: int, b: int) -> float:
    """The best Jaccard of the clusters in a hyper-edge of one and in a hyper-edge of the other."""
    fewer, more = sorted((entities.neighbours[a], entities.neighbours[b]), key=len)
    if b not in entities.neighbours[a] and not any(neighbour in more for neighbour in fewer):
        return 0.0
    these, those = _edge_labels(entities, a), _edge_labels(entities, b)
    return max((len(this & that) / len(this | that) for this in these for that in those), default=0.0)


def _edge_labels(entities: Entities, root: int) -> set[frozenset[int]]:
    members = islice(entities.members(root), _MOST_EDGES)
    edges = islice((edge for record in members for edge in entities.edges[record]), _MOST_EDGES)
    return {frozenset([root, *map(entities.find, edge)]) for edge in edges}


# Relational bootstrapping (section 6.2): safe first merges, so that clusters have neighbours in common.


def bootstrap_pairs(
    entities: Entities, rule: RuleRecords, pairs: Iterable[Pair], settings: CollectiveSettings
) -> Iterator[Pair]:
    """The pairs of places with one name. An ambiguous name also needs a neighbour with one name."""
    names = rule.attributes[0]
    same_name = cache(lambda a, b: a == b or (names.kind == "person" and _initialed(names, a, b)))
    ambiguous = ambiguous_people(names, settings) if names.kind == "person" else set()
    alike = []
    for a, b in sorted(pairs):
        values = {v for x in names.of_place[a] for y in names.of_place[b] if same_name(x, y) for v in (x, y)}
        if not values:
            continue
        # Two holders that are known to differ show that the name does not identify.
        if rule.clusters.are_separated(a, b) or contradict(rule.attributes, a, b):
            ambiguous |= values
        else:
            alike.append((a, b, values))

    @cache
    def neighbour_names(place: int) -> set[Hashable]:
        others = (other for edge in entities.edges[rule.first + place] for other in edge)
        return {name for other in others for name in entities.records.names(other)}

    for a, b, values in alike:
        if ambiguous.isdisjoint(values) or not neighbour_names(a).isdisjoint(neighbour_names(b)):
            yield a, b


def _initialed(names: PropertyValues, a: int, b: int) -> bool:
    x, y = names.forms[a][0], names.forms[b][0]
    if (x.family, x.marks, len(x.given)) != (y.family, y.marks, len(y.given)):
        return False
    return all(p in (q, q[0]) or q == p[0] for p, q in zip(x.given, y.given, strict=True))


def ambiguous_people(names: PropertyValues, settings: CollectiveSettings) -> set[int]:
    """The values with a common family name, or whose family name and initial several people have."""
    listed = {"".join(words_of(name)) for name in settings.common_names}
    families: dict[str, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    for value, forms in enumerate(names.forms):
        families["".join(forms[0].family)]["".join(forms[0].given)[:1]].append(value)
    ambiguous: set[int] = set()
    for family, by_initial in families.items():
        common = family in listed or len(by_initial.keys() - {""}) >= settings.common_initials
        for values in by_initial.values():
            if common or _are_several([names.forms[value][0] for value in values]):
                ambiguous.update(values)
    return ambiguous


def _are_several(people: list[PersonName]) -> bool:
    """Whether some name does not fit the fullest one."""
    fullest = max(people, key=lambda name: (sum(not is_initial(w) for w in name.given), len(name.given)))
    return any(compare_people(name, fullest) < FITS for name in people)


class Collective(PublishedMethod):
    usual_threshold = 0.5
    thresholds_to_try = (0.2, 0.3, 0.35, 0.4, 0.45, 0.48, 0.55, 0.6, 0.7, 0.85)

    def __init__(self, problem: Problem, settings: CollectiveSettings) -> None:
        super().__init__(problem)
        self.settings, rules = settings, self.records.rules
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
        self._settings, self._records = method.settings, method.records
        self._pairs, self._soft = method.pairs, method.soft
        self.entities = Entities(self._records, self._pairs)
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
            before, candidate.score = candidate.score, self.similarity(candidate, *roots)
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
