"""How two single words can be the same word: a typo or an abbreviation."""

from functools import lru_cache

from rapidfuzz.distance import OSA, LCSseq

from reldc_neo4j.matching.normalize import is_unspaced
from reldc_neo4j.matching.numbers import is_number


@lru_cache(maxsize=1 << 16)
def is_inflexible(word: str) -> bool:
    """In a number, or in a script of syllables, one other character makes another word."""
    return is_number(word) or is_unspaced(word)


def is_typo(a: str, b: str) -> bool:
    """One slip in a word of five letters or more, two from ten letters on, or two letters swapped."""
    length = max(len(a), len(b))
    allowed = 2 if length >= 10 else 1
    if length < 4 or OSA.distance(a, b, score_cutoff=allowed) > allowed:
        return False
    return (length >= 5 or sorted(a) == sorted(b)) and not is_inflexible(a) and not is_inflexible(b)


def abbreviates(short: str, long: str) -> bool:
    """`univ` for `university`, or `intl` for `international`."""
    if len(short) + 2 > len(long) or short[0] != long[0] or is_inflexible(short) or is_inflexible(long):
        return False
    if long.startswith(short):
        return True
    return 3 <= len(short) <= 4 and short[-1] == long[-1] and LCSseq.similarity(short, long) == len(short)


def singular(word: str) -> str:
    """Of an English plural. Those of other languages mostly pass as a typo or as a longer form."""
    if len(word) < 4 or word[-1] != "s" or word[-2] in "isu" or not word.isalpha():
        return word
    if word.endswith("ies") and len(word) > 4:
        return word[:-3] + "y"
    return word[:-2] if word.endswith(("sses", "xes", "ches", "shes")) else word[:-1]


def typo_keys(word: str) -> list[str]:
    """The word, and the word less each letter: two words that are one slip apart share one of these."""
    if len(word) < 4 or len(word) > 40 or is_inflexible(word):
        return [word]
    return [word, *(word[:i] + word[i + 1 :] for i in range(len(word)))]
