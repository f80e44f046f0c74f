"""What the paper knows of people: a name against an email address, and two non-merge constraints."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from functools import lru_cache

from reldc_neo4j.duplicates.papers.common.attributes import PropertyValues
from reldc_neo4j.duplicates.papers.common.candidates import Blocker, Pair
from reldc_neo4j.matching.normalize import words_of
from reldc_neo4j.matching.person import FITS, compare_given_words, compare_people
from reldc_neo4j.matching.person_name import PersonName, is_initial
from reldc_neo4j.matching.scalars import Email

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
        these = self._addresses(a)
        those = self._addresses(b)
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
    first = name.given[0]
    family = "".join(name.family)
    fits = {family: _FAMILY_NAME, first[0] + family: _AND_FIRST_NAME, family + first[0]: _AND_FIRST_NAME}
    return fits if is_initial(first) else fits | {first + family: _WHOLE_NAME, family + first: _WHOLE_NAME}


@lru_cache(maxsize=1 << 16)
def _clash(a: PersonName, b: PersonName) -> bool:
    """One part of the names is equal and the other quite different; or a lone word fits no part."""
    if bool(a.given) != bool(b.given):
        lone, full = (b, a) if a.given else (a, b)
        return not any(compare_given_words(x, y) for x in lone.family for y in full.given + full.family)
    return bool(a.given) and (a.family == b.family or a.given[0] == b.given[0]) and not compare_people(a, b)
