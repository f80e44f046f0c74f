"""Seeded mentions of authors, in any number: a node for each line of a byline, with its true person.

Names, institutions and output are skewed. People write mostly within a team, and at times with a stranger.
"""

import random
from collections.abc import Callable
from itertools import accumulate
from typing import NamedTuple

_MENTIONS_OF_A_PERSON = 4
_ONSETS = [*"bcdfghjklmnprstvwz", "br", "ch", "gr", "kl", "sh", "st", "tr"]
_ENDS = ["", "", "", "l", "m", "n", "r", "s", "t"]
_INSTITUTIONS = [
    ("University of {}", "Univ. of {}"),
    ("{} Institute of Technology", "{} Inst. of Technology"),
    ("{} Systems Inc.", "{} Systems"),
]


class Mentions(NamedTuple):
    name: list[str]
    organization: list[str | None]
    paper: list[int]
    person: list[int]  # the truth


class _Person(NamedTuple):
    number: int
    given: str
    middle: str
    family: str
    institution: tuple[str, ...]


def _word(rng: random.Random) -> str:
    syllables = range(rng.choice([2, 2, 3]))
    return "".join(rng.choice(_ONSETS) + rng.choice("aeiou") + rng.choice(_ENDS) for _ in syllables).title()


def _vocabulary(rng: random.Random, size: int, flatness: int) -> Callable[[], str]:
    """Zipf's law. With a higher flatness, the commonest words are less common."""
    words = [_word(rng) for _ in range(size)]
    weights = list(accumulate(1 / (rank + flatness) for rank in range(size)))
    return lambda: rng.choices(words, cum_weights=weights)[0]


def _written(rng: random.Random, person: _Person) -> str:
    given, family = person.given, person.family
    if rng.random() < 0.02:
        at = rng.randrange(1, len(family))
        family = family[:at] + rng.choice(["", "e", family[at] * 2]) + family[at + 1 :]
    if rng.random() < 0.25:
        given = f"{given[0]}."
    if person.middle and rng.random() < 0.5:
        given += f" {person.middle}."
    return f"{family}, {given}" if rng.random() < 0.1 else f"{given} {family}"


def _teams(rng: random.Random, people: int) -> list[list[_Person]]:
    given, family = _vocabulary(rng, 5000, 10), _vocabulary(rng, people // 2 + 100, 10)
    town = _vocabulary(rng, people // 50 + 10, 20)
    teams, number = [], 0
    while number < people:
        place, size = town(), rng.randint(3, 9)
        institution = tuple(form.format(place) for form in rng.choice(_INSTITUTIONS))
        middles = [given()[0] * (rng.random() < 0.3) for _ in range(size)]
        teams.append([_Person(number + n, given(), middles[n], family(), institution) for n in range(size)])
        number += size
    return teams


def generate(size: int, seed: int = 0) -> Mentions:
    rng = random.Random(seed)
    teams = _teams(rng, size // _MENTIONS_OF_A_PERSON + 1)
    output = list(accumulate(min(rng.paretovariate(1.5), 50) for _ in teams))
    mentions, paper = Mentions([], [], [], []), 0
    while len(mentions.name) < size:
        team, other = rng.choices(teams, cum_weights=output, k=2)
        authors = rng.sample(team, min(rng.randint(1, 5), len(team)))
        if other is not team and rng.random() < 0.3:
            authors.append(rng.choice(other))
        for person in authors[: size - len(mentions.name)]:
            mentions.name.append(_written(rng, person))
            stated = person.institution[rng.random() < 0.2]
            mentions.organization.append(stated if rng.random() < 0.6 else None)
            mentions.paper.append(paper)
            mentions.person.append(person.number)
        paper += 1
    return mentions
