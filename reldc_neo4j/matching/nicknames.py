"""Familiar forms of given names, from the `nicknames` library. Those that only cut a name short need none."""

from collections import Counter, defaultdict
from functools import cache

# The library is English. Each entry is a name and then its familiar forms.
_OTHER_LANGUAGES = """
aleksandr sasha; aleksandra sasha; alexander sasha; alexandra sasha; antonio toni; dmitriy dima; dmitry dima;
dolores lola; enrique quique; francisco paco pancho; giuseppe beppe; guillermo memo; ignacio nacho;
ivan vanya; johannes hans; jose pepe; mikhail misha; vladimir volodya vova
"""


@cache
def _formal_names() -> dict[str, frozenset[str]]:
    """By familiar form."""
    from nicknames import name_triplets

    listed = {(row.name1, row.name2) for row in name_triplets()}
    # The library also links names that stand by themselves, as Amelia and Emily, which may be two sisters.
    own_forms = Counter(
        name for name, form in listed if (form, name) not in listed and len(form) <= len(name)
    )
    formal = defaultdict(set)
    for name, form in listed:
        if len(form) <= len(name) and own_forms[form] < 2:
            formal[form].add(name)
    for name, *forms in map(str.split, _OTHER_LANGUAGES.split(";")):
        for form in forms:
            formal[form].add(name)
    return {form: frozenset(names) for form, names in formal.items()}


def formal_names(given: str) -> frozenset[str]:
    return _formal_names().get(given, frozenset())


def are_nicknames(a: str, b: str) -> bool:
    return a in formal_names(b) or b in formal_names(a)


def initials_of(given: str) -> set[str]:
    """The name's first letter, and those of the names that it is familiar for: b and r for Bob."""
    return {given[0], *(name[0] for name in formal_names(given))}


@cache
def known_given_names() -> frozenset[str]:
    return frozenset(_formal_names()).union(*_formal_names().values())
