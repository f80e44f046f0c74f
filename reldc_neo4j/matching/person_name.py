"""Reading a person's name into its parts."""

import re
from typing import NamedTuple

from reldc_neo4j.matching.normalize import UNSPACED, is_latin, words_of
from reldc_neo4j.matching.romanization import romanize

PARTICLES = frozenset(
    """af al av bin bint binti da dal das de degli dei del della den der des di do dos du el het ibn la
    le op st te ten ter van vande vander vom von zu zum zur""".split()
)
_SHORT_PARTICLES = [
    (re.compile(r"\b(?:v\.? ?/? ?d\b\.?)"), "van de "),
    (re.compile(r"(?<=\s)['’]t(?=\s|$)"), "het"),
]
# By what each tells: nothing, a man, a woman, a married one, or one who is not.
_TITLES = {
    title: told
    for told, titles in {
        "": "dr doctor prof professor rev president senator dott ing dipl mgr drs doc الدكتور دكتور",
        "m": "mr mister sir herr herrn monsieur sr senor senhor signor sig dhr meneer gospodin bapak السيد",
        "f": "ms dame madam mevr mevrouw mw pani gospozha ibu السيده",
        "f married": "mrs frau madame mme sra senora senhora signora fru smt",
        "f unmarried": "miss mlle mademoiselle fraulein frl srta senorita senhorita signorina الانسه",
    }.items()
    for title in titles.split()
}
_HONORIFIC = re.compile(rf"(?<=[{UNSPACED}]{{2}})\s*(?:様|さん|さま|殿|氏|先生|女士|님|\s씨)$")
_DEGREES = re.compile(r"[, ]\s*(?:ph\.? ?d|esq|mba)\b\.?|(?<=\w\w),\s*(?-i:MD)$", re.IGNORECASE)
_GENERATIONS = {
    word: words[0]
    for words in map(
        str.split, ["jr junior jnr filho hijo fils mladshiy ml", "sr senior snr padre pere starshiy"]
    )
    for word in words
} | {numeral: numeral for numeral in ("ii", "iii", "iv", "vii", "viii")}
_GENERATIONS |= {"2nd": "ii", "3rd": "iii", "4th": "iv"}
_ASIDE = re.compile(r"\(([^()]*)\)|[\"“]([^\"“”]*)[\"”]|(?<=\s)'([^']+)'(?=\s)")
# Slavic family names have a form for a man and one for a woman: Petrov and Petrova, Kowalski and Kowalska.
GENDERED_ENDING = re.compile(r"[oe]va?$|[sc]k(?:[iy]+|a|aya)$")
_ADDRESS = re.compile(r"<[^<>]*@[^<>]*>")
_PIECE = re.compile(r"[^\s.,]+")
_PLAIN = re.compile(r"(?:[A-Z][a-z]*\.? )+[A-Z][a-z]+")
_SPECIAL = {*_TITLES, *_GENERATIONS, "ph", "phd", "esq", "mba"}


class PersonName(NamedTuple):
    given: tuple[str, ...]
    family: tuple[str, ...]
    """The last word, cut at its hyphens; or all that stands before the comma. No leading particles."""
    marks: tuple[str, ...] = ()
    """What tells namesakes apart: Jr., a number, the name in another script."""
    joined_given: bool = False
    """The first two given names are one, as in Jean-Paul."""
    sex: str = ""
    """By a title such as Mr. That of a woman may also tell whether she is married."""
    romanized: bool = False

    @property
    def is_abbreviated(self) -> bool:
        return not self.given or is_initial(self.given[0])

    @property
    def qualifiers(self) -> tuple[str, ...]:
        """What tells two people of one name apart."""
        return (*self.marks, *self.sex[:1], *GENDERED_ENDING.findall(self.family[-1]))


def is_initial(word: str) -> bool:
    # One Chinese or Korean character is a whole name.
    return len(word) == 1 and word != word.upper()


def read_person(text: str) -> tuple[PersonName, ...]:
    """The ways to read a name, the likeliest first."""
    # Most names are this plain, and reading names is most of the time that finding options takes.
    if _PLAIN.fullmatch(text):
        words = text.lower().replace(".", "").split(" ")
        if _SPECIAL.isdisjoint(words):
            return (PersonName(tuple(words[:-1]), (words[-1],)),)
    if (latin := romanize(text)) != text:
        return tuple(name._replace(romanized=True) for name in _read_any(latin))
    return _read_any(text)


def _read_any(text: str) -> tuple[PersonName, ...]:
    for short, particles in _SHORT_PARTICLES:
        text = short.sub(particles, text)
    text = _HONORIFIC.sub("", text)
    asides = [words_of("".join(groups)) for groups in _ASIDE.findall(text)]
    plain = _DEGREES.sub("", _ADDRESS.sub(" ", _ASIDE.sub(" ", text)))
    if not words_of(plain):
        plain = text
        asides = []
    sections, marks, sex = _split(plain, [word for aside in asides for word in aside])
    if not sections:
        return (PersonName((), tuple(marks)),) if marks else ()
    if len(sections) > 1:
        family = [word for piece in sections[0] for word in piece]
        given = [piece for section in sections[1:] for piece in section]
        readings = [_assemble(given, family, marks)]
    else:
        readings = _read_in_order(sections[0], marks)
    readings = [name._replace(sex=sex) for name in readings] if sex else readings
    nicknames = [aside[0] for aside in asides if len(aside) == 1 and aside[0] not in marks]
    return (*readings, *(readings[0]._replace(given=(name,), joined_given=False) for name in nicknames))


def _split(text: str, aside: list[str]) -> tuple[list[list[list[str]]], list[str], str]:
    """Sections between commas, of pieces between spaces, of words between hyphens; the marks; the sex."""
    has_latin = text.isascii() or any(word.isalpha() and is_latin(word) for word in words_of(text))
    has_lower = text != text.upper()
    marks = [word for word in aside if word.isdigit() or is_latin(word) != has_latin]
    sections: list[list[list[str]]] = []
    sex = ""
    for section in text.split(","):
        pieces: list[list[str]] = []
        written = _PIECE.findall(section)
        for position, piece in enumerate(written):
            words = words_of(piece)
            if not words:
                continue
            word = "".join(words)
            is_last = position == len(written) - 1
            if word in _GENERATIONS and _is_suffix(piece, len(pieces), bool(sections) and is_last):
                marks.append(_GENERATIONS[word])
            elif word.isdigit() or (has_latin and not is_latin(word)):
                marks.append(word)
            elif has_lower and piece.isupper() and piece.isalpha() and _are_initials(word):
                pieces.extend([letter] for letter in word)
            elif word in _TITLES and not pieces and not is_last:
                sex = sex or _TITLES[word]
            else:
                pieces.append(words)
        if pieces:
            sections.append(pieces)
    return sections, sorted(marks), sex


def _is_suffix(piece: str, pieces_before: int, ends_later_section: bool) -> bool:
    """In "Smith JR" the capitals are initials, and "Ii" after one given name is a family name."""
    return pieces_before > 1 or ends_later_section or (pieces_before == 1 and piece[:2] in ("Jr", "Sr", "II"))


def _are_initials(capitals: str) -> bool:
    """`JA` and `JRR` are initials; `LEE` and `LI` are family names in capitals."""
    if not capitals.isascii() or len(capitals) > 3:
        return False
    return capitals[1:] not in ("i", "u") and (len(capitals) < 3 or not set(capitals) & set("aeiou"))


def _read_in_order(pieces: list[list[str]], marks: list[str]) -> list[PersonName]:
    as_written = _assemble(pieces[:-1], pieces[-1], marks)
    end = len(pieces)
    while end and all(map(is_initial, pieces[end - 1])):
        end -= 1
    if end in (0, len(pieces)):
        return [as_written]
    # "Smith J. A." most often puts the family name first, but "Anna K." cuts it short.
    family = [word for piece in pieces[:end] for word in piece]
    return [_assemble(pieces[end:], family, marks), as_written]


def _assemble(pieces: list[list[str]], family: list[str], marks: list[str]) -> PersonName:
    given = [word for piece in pieces for word in piece]
    while len(family) > 1 and family[0] in PARTICLES:
        given = [*given, family[0]]
        family = family[1:]
    joined = bool(pieces) and len(pieces[0]) > 1 and not is_initial(pieces[0][1])
    return PersonName(tuple(given), tuple(family), tuple(marks), joined)
