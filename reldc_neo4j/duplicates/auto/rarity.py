"""How likely it is that another entity has a name by chance, judged by how common its words are."""

import math
from collections import Counter

import numpy as np

from reldc_neo4j.compute.arrays import Floats
from reldc_neo4j.duplicates.auto.values import PHRASE_KINDS, Field
from reldc_neo4j.matching.person_name import PersonName, is_initial

# A small graph shows little of its language, so its words count as drawn from this many more names.
_UNSEEN_NAMES = 200
_UNSEEN_WORD = 0.3
_ONE_INITIAL = 1 / 15
# Organizations and things are named so as to differ; people are not.
_CHOSEN_TO_DIFFER = 0.1
_CHANCE_OF_EQUAL = {"year": 0.05, "number": 0.01, "date": 1e-3, "code": 1e-6, "email": 1e-8}


def word_information(field: Field) -> dict[str, float]:
    """The surprise of meeting each word of a text or organization field, in nats."""
    phrases = {frozenset(form.content) for value in field.values for form in value}
    counts = Counter(word for words in phrases for word in words)
    total = len(phrases) + _UNSEEN_NAMES
    return {word: math.log(total / count) for word, count in counts.items()}


def expected_namesakes(field: Field) -> Floats:
    """For each value, the number of other entities that would bear it by chance."""
    if field.kind == "person":
        chances = _person_chances([value[0] for value in field.values])
    elif field.kind in PHRASE_KINDS:
        chances = _phrase_chances(field)
    else:
        chances = [_CHANCE_OF_EQUAL[field.kind]] * len(field.values)
    return np.array(chances, np.float64) * (len(field.values) + 10)


def _share(count: int, total: int) -> float:
    """Leaves out the name that is being judged."""
    return (count - 1 + _UNSEEN_WORD) / (total + _UNSEEN_NAMES)


def _person_chances(names: list[PersonName]) -> list[float]:
    # Variants of one name must not make its words look common.
    full = {(name.given[0], name.family) for name in names if not name.is_abbreviated}
    spelled_out = {(given[0], family) for given, family in full}
    short = {(name.given[0], name.family) for name in names if name.given and name.is_abbreviated}
    people = full | (short - spelled_out)
    families = Counter(family for _, family in people)
    givens = Counter(given for given, _ in full)
    chances = []
    for name in names:
        chance = _share(max(families[name.family], 1), len(people))
        if name.given:
            chance *= _ONE_INITIAL if is_initial(name.given[0]) else _share(givens[name.given[0]], len(full))
        chances.append(chance * 0.2 ** (min(len(name.given[1:]), 2) + len(name.marks)))
    return chances


def _phrase_chances(field: Field) -> list[float]:
    information = word_information(field)
    chances = []
    for value in field.values:
        surprises = sorted((information[word] for word in value[0].content), reverse=True)
        # Words come in set phrases, so each further one says less.
        chances.append(_CHOSEN_TO_DIFFER * math.exp(-sum(s * 0.7**rank for rank, s in enumerate(surprises))))
    return chances
