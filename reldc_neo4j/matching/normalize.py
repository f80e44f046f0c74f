"""From a raw property value to folded words."""

import html
import math
import re
import unicodedata
from functools import cache

_PLACEHOLDERS = frozenset(
    {"unknown", "n/a", "n.a", "na", "nan", "none", "null", "nil", "tbd", "tba", "undefined", "unspecified"}
    | {"unnamed", "untitled", "anonymous", "missing", "no name", "no data", "not available", "not applicable"}
    | {"not known", "not specified", "not provided", "not given", "not mentioned", "not stated"}
)
_NAMES_LIKE_PLACEHOLDERS = frozenset({"Na", "Nan", "Nil"})
_WITHOUT_DECOMPOSITION = {"ø": "o", "ł": "l", "đ": "d", "ð": "d", "þ": "th", "æ": "ae", "œ": "oe", "ı": "i"}
# Arabic and Persian letters that are written for each other, and the stroke that only stretches a word.
_ARABIC_FORMS = dict(zip("أإآٱةۀہىیئےؤکڪ", "ااااهههييييوكك", strict=True)) | {"ـ": ""}
_VOWEL_MARK = re.compile("[\u0591-\u05bd\u05bf-\u05c7\u064b-\u065f\u0670]")  # of Hebrew and Arabic
# Thai, Lao, Myanmar, Khmer, kana, Chinese characters and Hangul, where spaces part no words, or not reliably.
UNSPACED = "\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3005\u3040-\u30ff\u3400-\u9fff\uac00-\ud7a3\uf900-\ufaff"
_IS_UNSPACED = re.compile(f"[{UNSPACED}]")
_ANY_WORD = re.compile(rf"[{UNSPACED}]+|[^\s+#{UNSPACED}]+(?:(?:\+\+?|#)(?![^\s{UNSPACED}]))?")
_ASCII_WORD = re.compile(r"[a-z0-9]+(?:\+\+?|#)?(?![a-z0-9])")
_LETTERS = re.compile(r"[^\W\d_]+")
_HUMP = re.compile(r"(?<=[a-z0-9])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")
_GEOGRAPHIC = (4326, 4979)  # the identifiers of WGS 84
_ALPHANUMERIC = re.compile(r"[^\W_]")


def texts_of(value: object) -> tuple[str, ...]:
    """The texts in a property value: several in a list, none in a missing value or a placeholder."""
    if isinstance(value, str):
        text = html.unescape(value).strip()
        return () if _is_placeholder(text) else (text,)
    if isinstance(value, list | tuple):
        if srid := getattr(value, "srid", None):
            return (_point_text(srid, *value),)
        return tuple(dict.fromkeys(text for item in value for text in texts_of(item)))
    if value is None or (isinstance(value, float) and not math.isfinite(value)):
        return ()
    if isinstance(value, float) and value.is_integer():
        return (str(int(value)),)
    return (str(value),)


def _point_text(srid: int, x: float, y: float, z: float = 0.0) -> str:
    """Of a Neo4j point, as `read_position` reads it."""
    return f"{y}, {x}" if srid in _GEOGRAPHIC else f"x={x}, y={y}, z={z}"


def _is_placeholder(text: str) -> bool:
    if not text[:1].isalnum() and not _ALPHANUMERIC.search(text):
        return True
    return text.strip("<>[]().#? ").lower() in _PLACEHOLDERS and text not in _NAMES_LIKE_PLACEHOLDERS


def fold(text: str) -> str:
    """Lower case, plain digits, and no accents on Latin letters or vowel marks on Arabic and Hebrew ones."""
    if text.isascii():
        return text.lower()
    folded: list[str] = []
    for character in unicodedata.normalize("NFKC", text).casefold():
        if not (unicodedata.combining(character) and folded and folded[-1].isascii()):
            folded.append(_fold_character(character))
    return "".join(folded)


@cache
def _fold_character(character: str) -> str:
    if character in "’‘ʼ":
        return "'"
    if unicodedata.category(character) == "Cf" or _VOWEL_MARK.match(character):
        return ""
    if character.isdecimal():
        return str(int(character))
    if character in _ARABIC_FORMS:
        return _ARABIC_FORMS[character]
    base = unicodedata.normalize("NFD", character)[0]
    return _WITHOUT_DECOMPOSITION.get(base, base) if _is_latin_letter(base) else character


@cache
def _is_latin_letter(character: str) -> bool:
    return unicodedata.name(character, "").startswith("LATIN")


def is_latin(word: str) -> bool:
    return word.isascii() or all(_is_latin_letter(letter) for letter in word if letter.isalpha())


def words_of(text: str) -> list[str]:
    """The folded words of a text. `C++` and `C#` keep their signs."""
    folded = fold(text).replace("'", "")
    if folded.isascii():
        return _ASCII_WORD.findall(folded)
    # `\w` would cut the words of Indic scripts at every vowel sign.
    return _ANY_WORD.findall("".join(map(_in_a_word, folded)))


@cache
def _in_a_word(character: str) -> str:
    return character if unicodedata.category(character)[0] in "LMN" or character in "+#" else " "


def is_unspaced(word: str) -> bool:
    """Of a script in which one character is a syllable or a word."""
    return _IS_UNSPACED.match(word) is not None


def all_words(value: object) -> tuple[str, ...]:
    """Of a property's value, which may be a list."""
    return tuple(word for text in texts_of(value) for word in words_of(text))


def identifier_words(name: str) -> list[str]:
    """Of a property or a label: `supplierIDs` and `supplier_ids` give the same words."""
    return words_of(_HUMP.sub(" ", name))


def alphabetic_words(text: str) -> list[str]:
    """The folded runs of letters, for what a text is about: its digits mostly number an edition."""
    return _LETTERS.findall(fold(text))
