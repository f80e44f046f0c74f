"""The small differences between two like names that are no slip, but make them name different things."""

from collections.abc import Collection, Sequence
from enum import IntEnum, auto
from functools import lru_cache
from itertools import pairwise

from reldc_neo4j.matching.normalize import is_unspaced
from reldc_neo4j.matching.numbers import compare_numerals, is_number
from reldc_neo4j.matching.quantities import PACK, amounts_of


class Conflict(IntEnum):
    NONE = 0
    OPPOSITE = auto()  # a negation, or a contrasting word
    SIGN = auto()  # C and C++
    AMOUNT = auto()  # another quantity or pack count
    NUMBER = auto()  # another number, letter or edition
    TIME = auto()  # another time of one day
    TITLE = auto()  # Miss and Mrs, or Jr. and Sr.


# Words are folded, with Cyrillic and Greek in Latin letters.
_NEGATIONS = frozenset(
    """non not without anti free ohne nicht kein sans sin senza sem nao zonder niet bez utan uden ilman
    tanpa بدون غير""".split()
)
_UNSPACED_NEGATIONS = "非不无無未비무"
# Two words with one stem and different ones of these, or none, are two words and no typo.
_PREFIXES = tuple(
    """a un in im il ir non ne nie on o dis des de anti contra counter mis pseudo semi hyper hypo hiper
    hipo iper ipo giper gipo pre post ante sub super supra infra intra inter extra ex micro macro
    mikro makro mini maxi mono poly multi uni bi tri homo hetero endo exo over under uber unter ober
    up down out""".split()
)
_SUFFIXES = ("less", "ful", "free", "frei", "los", "vrij", "loos", "siz", "suz")
_SHORTEST_STEM = 4
_PRIVATIVE_STEM = 6  # after a prefix of one letter, which is more often a slip
# In each contrast, the words between two semicolons mean the same, and the others exclude them.
_CONTRASTS = (
    """male men man mens boy boys herren homme hombre uomo pria;
    female women woman womens girl girls ladies damen femme mujer donna wanita""",
    "left links gauche izquierdo sinistro; right rechts droit derecho destro",
    """north northern nord norte; south southern sud sur sul;
    east eastern ost est este; west western ouest oeste ovest""",
    "primary primario primaire; secondary secundario secondaire; tertiary terciario tertiaire",
    "upper superior; lower inferior",
    "front anterior vorne avant; rear back posterior hinten arriere",
    "positive positiv positif positivo; negative negativ negatif negativo",
    """xxs; xs; s small klein petit pequeno; m medium mittel moyen mediano; l large gross grand grande;
    xl; xxl; xxxl""",
)
_MEANINGS = {
    word: (contrast, meaning)
    for contrast, meanings in enumerate(_CONTRASTS)
    for meaning, words in enumerate(meanings.split(";"))
    for word in words.split()
}
MOST_DIFFERING = 6  # words on one side. Names that differ in more are plainly different anyway.


def conflict_of_words(these: Sequence[str], those: Sequence[str]) -> Conflict:
    if _have_other_amounts(tuple(these), tuple(those)):
        return Conflict.AMOUNT
    only_these = _lacking(these, those)
    only_those = _lacking(those, these)
    if max(len(only_these), len(only_those)) > MOST_DIFFERING:
        return Conflict.NONE
    if _is_negated(only_these, those) != _is_negated(only_those, these):
        return Conflict.OPPOSITE
    for word in only_these:
        for other in only_those:
            conflict = conflict_of_pair(word, other)
            # "S8+" is also written "S8 Plus".
            if conflict and not (
                conflict == Conflict.SIGN and {"plus", "sharp"} & {*only_these, *only_those}
            ):
                return conflict
    return Conflict.NONE


def _lacking(words: Sequence[str], others: Sequence[str]) -> list[str]:
    """The words that `others` lack, also when written together, apart, or as the same number."""
    joined = {first + second for first, second in pairwise(others)}
    present = {*others, *joined}
    for first, second in pairwise(words):
        if first + second in others:
            present |= {first, second}
    lacking = [word for word in words if word not in present]
    if len(lacking) > MOST_DIFFERING:
        return lacking
    unmatched = [other for other in others if other not in words]
    return [word for word in lacking if not any(compare_numerals(word, other) for other in unmatched)]


def _have_other_amounts(these: tuple[str, ...], those: tuple[str, ...]) -> bool:
    """A name may leave an amount out. But one without a pack count is of a single piece."""
    here = amounts_of(these)
    there = amounts_of(those)
    if here and there:
        here.setdefault(PACK, {f"1{PACK}"})
        there.setdefault(PACK, {f"1{PACK}"})
    return any(here[dimension].isdisjoint(there[dimension]) for dimension in here.keys() & there.keys())


def _is_negated(words: Collection[str], others: Sequence[str]) -> bool:
    signs = [
        letter for word in words if is_unspaced(word) for letter in word if letter in _UNSPACED_NEGATIONS
    ]
    return not _NEGATIONS.isdisjoint(words) or any(sign not in "".join(others) for sign in signs)


@lru_cache(maxsize=1 << 16)
def conflict_of_pair(word: str, other: str) -> Conflict:
    """Of two different words that stand in each other's place."""
    if word.rstrip("+#") == other.rstrip("+#"):
        return Conflict.SIGN
    if word in _MEANINGS and other in _MEANINGS and _MEANINGS[word][0] == _MEANINGS[other][0]:
        return Conflict.OPPOSITE if _MEANINGS[word] != _MEANINGS[other] else Conflict.NONE
    are_equal_numbers = compare_numerals(word, other)
    if are_equal_numbers is not None:
        return Conflict.NONE if are_equal_numbers else Conflict.NUMBER
    if len(word) == len(other) == 1 and not is_unspaced(word):
        return Conflict.NUMBER
    if is_number(word) or is_number(other):
        return Conflict.NONE
    return Conflict.OPPOSITE if _have_opposite_affixes(word, other) else Conflict.NONE


def _have_opposite_affixes(word: str, other: str) -> bool:
    here = _stems(word)
    there = _stems(other)
    # Hyper and hiper are one prefix in two spellings.
    return any(
        here[stem].replace("y", "i").replace("k", "c") != there[stem].replace("y", "i").replace("k", "c")
        for stem in here.keys() & there.keys()
    )


def _stems(word: str) -> dict[str, str]:
    """The word without each affix that it may have, with that affix."""
    stems = {word: ""}
    for affix in (*_PREFIXES, *_SUFFIXES):
        stem = word.removeprefix(affix) if affix in _PREFIXES else word.removesuffix(affix)
        if stem != word and len(stem) >= (_PRIVATIVE_STEM if len(affix) == 1 else _SHORTEST_STEM):
            stems[stem] = affix
    return stems
