"""The score of a pair of references (section 4): real-valued, strong and weak evidence, added up."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import islice

from reldc_neo4j.duplicates.papers.common.attributes import CONTRADICTS, PropertyValues, combine
from reldc_neo4j.duplicates.papers.common.candidates import Blocker, Pair
from reldc_neo4j.duplicates.papers.common.entities import Candidate, Entities
from reldc_neo4j.duplicates.papers.common.records import RuleRecords
from reldc_neo4j.duplicates.papers.propagate.dependencies import Ownership
from reldc_neo4j.duplicates.settings import PropagateSettings
from reldc_neo4j.matching.normalize import words_of
from reldc_neo4j.matching.person import FITS, compare_given_words, compare_people
from reldc_neo4j.matching.person_name import PersonName, is_initial
from reldc_neo4j.matching.scalars import Email

# What the paper knows of people: a name against an email address, and two non-merge constraints.

Pooled = Sequence[Collection[int]]  # a cluster's values of each attribute

# As in section 2.2, the family name is not enough; with a fitting first name, one shared contact is.
_FAMILY_NAME = 0.75
_AND_FIRST_NAME = 0.82
_WHOLE_NAME = 0.9
_MOST_NAMES_FOR_A_MAILBOX = 50


class People:
    """The rule's naming attribute must be of kind `person`."""

    def __init__(self, attributes: Sequence[PropertyValues]) -> None:
        self._names = attributes[0]
        self._emails = [
            (number, column) for number, column in enumerate(attributes) if column.kind == "email"
        ]

    def pairs(self, blocker: Blocker) -> Iterator[Pair]:
        """The places of which one's name could be the other's mailbox."""
        named: dict[str, list[int]] = defaultdict(list)
        for value, forms in enumerate(self._names.forms if self._emails else ()):
            for mailbox in _mailboxes(forms[0]):
                named[mailbox].append(value)
        for _, emails in self._emails:
            for address, forms in enumerate(emails.forms):
                names = named.get(_letters(forms[0]), [])
                for name in names if len(names) <= _MOST_NAMES_FOR_A_MAILBOX else ():
                    yield from blocker.of_values(self._names, name, emails, address)

    def name_with_email(self, a: Pooled, b: Pooled) -> float:
        return max(self._one_way(a, b), self._one_way(b, a)) if self._emails else 0.0

    def _one_way(self, named: Pooled, mailed: Pooled) -> float:
        first_names = [name.family[0] for name in self._people(mailed) if not name.given]
        best = 0.0
        for name in self._people(named):
            for address in self._addresses(mailed):
                fit = _mailboxes(name).get(_letters(address), 0.0)
                if fit and any(compare_given_words(word, name.given[0]) >= FITS for word in first_names):
                    fit = max(fit, _AND_FIRST_NAME)
                best = max(best, fit)
        return best

    def are_distinct(self, a: Pooled, b: Pooled) -> bool:
        """Constraints 2 and 3 of section 5.3, between any members of two clusters."""
        these, those = self._addresses(a), self._addresses(b)
        if any(x[:2] == y[:2] for x in these for y in those):
            return False
        if any(x.domain and x.domain == y.domain for x in these for y in those):
            return True
        others = self._people(b)
        return any(_clash(x, y) for x in self._people(a) for y in others)

    def _people(self, pooled: Pooled) -> list[PersonName]:
        return [self._names.forms[value][0] for value in pooled[0]]

    def _addresses(self, pooled: Pooled) -> list[Email]:
        return [emails.forms[value][0] for number, emails in self._emails for value in pooled[number]]


def _letters(address: Email) -> str:
    return "".join(filter(str.isalpha, "".join(words_of(address.mailbox))))


def _mailboxes(name: PersonName) -> dict[str, float]:
    if not name.given:
        return {}
    first, family = name.given[0], "".join(name.family)
    found = {family: _FAMILY_NAME, first[0] + family: _AND_FIRST_NAME, family + first[0]: _AND_FIRST_NAME}
    return found if is_initial(first) else found | {first + family: _WHOLE_NAME, family + first: _WHOLE_NAME}


@lru_cache(maxsize=1 << 16)
def _clash(a: PersonName, b: PersonName) -> bool:
    """One part of the names is equal and the other quite different; or a lone word fits no part."""
    if bool(a.given) != bool(b.given):
        lone, full = (b, a) if a.given else (a, b)
        return not any(compare_given_words(x, y) for x in lone.family for y in full.given + full.family)
    return bool(a.given) and (a.family == b.family or a.given[0] == b.given[0]) and not compare_people(a, b)


# The decision tree of similarity functions for the real-valued evidence (section 4).
#
# The paper has an expert write one for each class. This one goes by the kinds of the properties:
#
# 1. An equal key gives 1. 2. Values that differ in two exact properties, such as a year and the pages, are
# non-merge neighbours. 3. Otherwise the name is mixed with whatever other evidence both have. A missing name
# counts as unlike.

# A thing has one value of these kinds, and there is little doubt how to write it.
_EXACT_KINDS = ("year", "date", "number", "code")
_LEAST_CLASHES = 2  # one may be a slip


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


_MOST_PARTS = 100


class Scorer:
    def __init__(
        self,
        entities: Entities,
        ownerships: list[Ownership],
        people: dict[RuleRecords, People],
        settings: PropagateSettings,
    ) -> None:
        self._entities, self._people, self._settings = entities, people, settings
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
        settings, rule = self._settings, self._records.rule_of[a]
        these, those = self._values(candidate.a), self._values(candidate.b)
        found = [column.best(x, y) for column, x, y in zip(rule.attributes, these, those, strict=True)]
        if share_a_key(rule.attributes, settings.keys, these, those):
            return 1.0
        # Two addresses do not make two people.
        found = [
            None if column.kind == "email" else x for column, x in zip(rule.attributes, found, strict=True)
        ]
        if rule in self._people and settings.cross_attributes:
            found[0] = max(found[0] or 0.0, self._people[rule].name_with_email(these, those))
        if rule in self.sole and any((rule, x, y) in self.merged_names for x in these[0] for y in those[0]):
            found[0] = 1.0
        found += [self._closest_parts(part, a, b) for part in self.part_rules[rule]]
        weight, beta, gate = (
            (settings.sole_name_weight, settings.sole_beta, settings.sole_gate)
            if rule in self.sole
            else (settings.name_weight, settings.beta, settings.gate)
        )
        real = real_valued_score(found, weight)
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
        rule, settings = self._records.rule_of[a], self._settings
        these, those, people = self._entities.values[a], self._entities.values[b], self._people.get(rule)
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
        these, those = self.parts(part, a), set(self.parts(part, b))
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
