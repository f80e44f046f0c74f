"""The score of a pair of references (section 4): real-valued, strong and weak evidence, added up.

For the real-valued evidence, the paper has an expert write a decision tree for each class. This one goes by
the kinds of the properties:

1. An equal key gives 1.
2. Values that differ in two exact properties, such as a year and the pages, are non-merge neighbours.
3. Otherwise the name is mixed with whatever other evidence both have. A missing name counts as unlike.
"""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from itertools import islice

from reldc_neo4j.duplicates.papers.common.attributes import CONTRADICTS, PropertyValues, combine
from reldc_neo4j.duplicates.papers.common.entities import Candidate, GrowingClusters
from reldc_neo4j.duplicates.papers.common.records import RuleRecords
from reldc_neo4j.duplicates.papers.propagate.dependencies import Ownership
from reldc_neo4j.duplicates.papers.propagate.people import People, Pooled
from reldc_neo4j.duplicates.settings import PropagateSettings

# A thing has one value of these kinds, and there is little doubt how to write it.
_EXACT_KINDS = ("year", "date", "number", "code")
_LEAST_CLASHES = 2  # one may be a slip
_MOST_PARTS = 100  # the neighbours of a cluster that are searched for its parts


def share_a_key(
    attributes: Sequence[PropertyValues], keys: Collection[str], these: Pooled, those: Pooled
) -> bool:
    return any(
        (column.kind == "email" or column.name in keys) and column.best(x, y) == 1
        for column, x, y in zip(attributes, these, those, strict=True)
    )


def have_non_merge_neighbours(
    attributes: Sequence[PropertyValues],
    these: Sequence[Mapping[int, int]],
    those: Sequence[Mapping[int, int]],
) -> bool:
    """By each cluster's most frequent values, so that one stray member is no bridge."""
    clashes = (
        column.compare(max(x, key=x.__getitem__), max(y, key=y.__getitem__)) < CONTRADICTS
        for column, x, y in zip(attributes, these, those, strict=True)
        if x and y and column.kind in _EXACT_KINDS
    )
    return sum(clashes) >= _LEAST_CLASHES


def real_valued_score(similarities: Sequence[float | None], name_weight: float) -> float:
    """The name's similarity comes first. None stands for a missing value."""
    name, *others = similarities
    return round(combine([name or 0.0, *others], name_weight), 12)


class Scorer:
    def __init__(
        self,
        entities: GrowingClusters,
        ownerships: list[Ownership],
        people: dict[RuleRecords, People],
        settings: PropagateSettings,
    ) -> None:
        self._entities = entities
        self._people = people
        self._settings = settings
        self._records = entities.records
        self.sole = {link.part for link in ownerships if link.sole}
        self.owners: dict[RuleRecords, list[RuleRecords]] = defaultdict(list)
        self.part_rules: dict[RuleRecords, list[RuleRecords]] = defaultdict(list)
        for link in ownerships:
            self.owners[link.part].append(link.owner)
            self.part_rules[link.owner].append(link.part)
        # Pairs of names that count as equal everywhere, since two sole parts that bore them were merged.
        self.merged_names: set[tuple[RuleRecords, int, int]] = set()

    def score(self, candidate: Candidate, a: int, b: int) -> float:
        settings = self._settings
        rule = self._records.rule_of[a]
        these = self._values(candidate.a)
        those = self._values(candidate.b)
        similarities = [column.best(x, y) for column, x, y in zip(rule.attributes, these, those, strict=True)]
        if share_a_key(rule.attributes, settings.keys, these, those):
            return 1.0
        # Two addresses do not make two people.
        similarities = [
            None if column.kind == "email" else x
            for column, x in zip(rule.attributes, similarities, strict=True)
        ]
        if rule in self._people and settings.cross_attributes:
            similarities[0] = max(similarities[0] or 0.0, self._people[rule].name_with_email(these, those))
        if rule in self.sole and any((rule, x, y) in self.merged_names for x in these[0] for y in those[0]):
            similarities[0] = 1.0
        similarities += [self._closest_parts(part, a, b) for part in self.part_rules[rule]]
        weight, beta, gate = (
            (settings.sole_name_weight, settings.sole_beta, settings.sole_gate)
            if rule in self.sole
            else (settings.name_weight, settings.beta, settings.gate)
        )
        real = real_valued_score(similarities, weight)
        if real < gate or real == 1:
            return real
        strong, weak = self._merged_neighbours(rule, candidate.a, candidate.b)
        return min(round(real + beta * strong + settings.gamma * weak, 12), 1.0)

    def rests_on_a_name(self, a: int, b: int) -> bool:
        """Whether two people have no key and no neighbour in common, so that they may be namesakes."""
        rule = self._records.rule_of[a]
        return (
            rule in self._people
            and not share_a_key(rule.attributes, self._settings.keys, self._values(a), self._values(b))
            and not any(self._merged_neighbours(rule, a, b))
        )

    def are_distinct(self, a: int, b: int) -> bool:
        rule = self._records.rule_of[a]
        settings = self._settings
        these = self._entities.values[a]
        those = self._entities.values[b]
        people = self._people.get(rule)
        if settings.person_constraints and people and people.are_distinct(these, those):
            return True
        return (
            settings.value_constraints
            and have_non_merge_neighbours(rule.attributes, these, those)
            and not share_a_key(rule.attributes, settings.keys, these, those)
        )

    def _values(self, record: int) -> Pooled:
        if self._settings.enrichment:
            return self._entities.values[self._entities.find(record)]
        rule = self._records.rule_of[record]
        return [attribute.of_place[record - rule.first] for attribute in rule.attributes]

    def _neighbours(self, record: int) -> Collection[int]:
        entities = self._entities
        if self._settings.enrichment:
            return entities.neighbours[entities.find(record)]
        return {entities.find(other) for edge in entities.edges[record] for other in edge}

    def parts(self, part: RuleRecords, root: int) -> list[int]:
        span = part.records
        return [other for other in islice(self._entities.neighbours[root], _MOST_PARTS) if other in span]

    def _closest_parts(self, part: RuleRecords, a: int, b: int) -> float | None:
        these = self.parts(part, a)
        those = set(self.parts(part, b))
        if not these or not those:
            return None
        if not those.isdisjoint(these):
            return 1.0
        rows = [self._entities.candidates[x] for x in these]
        return max((row[y].score for row in rows for y in those if y in row), default=0.0)

    def _merged_neighbours(self, rule: RuleRecords, a: int, b: int) -> tuple[int, int]:
        fewer, more = sorted((self._neighbours(a), self._neighbours(b)), key=len)
        strong = weak = 0
        for shared in (other for other in fewer if other in more):
            other = self._records.rule_of[shared] if shared < self._records.ruled else None
            if other in self.owners[rule]:
                strong += 1
            elif other not in self.part_rules[rule]:
                weak += 1
        return strong, weak
