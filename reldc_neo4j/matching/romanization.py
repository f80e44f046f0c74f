"""Cyrillic and Greek in Latin letters. Other scripts are compared as they are written."""

import re
import unicodedata
from functools import lru_cache

_CYRILLIC = "\u0400-\u052f"
_GREEK = "\u0370-\u03ff\u1f00-\u1fff"
# A Greek letter by itself is a symbol, as in TNF-α.
_IS_WRITTEN_IN = re.compile(f"[{_CYRILLIC}]|[{_GREEK}]{{2}}")
_RUN = re.compile(f"[{_CYRILLIC}{_GREEK}]+")
# `anyascii` goes letter by letter, and these pairs have a sound of their own.
_GREEK_PAIRS = [(r"ου", "ou"), (r"ευ", "ev"), (r"αυ", "av"), (r"^μπ", "b"), (r"^ντ", "d"), (r"γγ", "ng")]
# Spellings among which the systems of romanization choose.
_VARIANTS = [
    (re.compile(pattern), plain)
    for pattern, plain in [
        (r"(?<!t)s(?:ht?)?ch|sh", "S"),
        (r"t?s?ch|kh", "h"),
        (r"ph", "f"),
        (r"x", "ks"),
        (r"w|ff$", "v"),
        (r"ou", "u"),
        (r"ck?", "k"),
        (r"[jy]", "i"),
        (r"i+[eo]", "e"),
        (r"er$", "r"),
        (r"(.)\1+", r"\1"),
    ]
]


def romanize(text: str) -> str:
    return text if text.isascii() or not _IS_WRITTEN_IN.search(text) else _RUN.sub(_in_latin, text)


def _in_latin(run: re.Match[str]) -> str:
    from anyascii import anyascii

    word = run[0].lower()
    if word >= "\u1f00" or word < "\u0400":
        word = "".join(c for c in unicodedata.normalize("NFD", word) if not unicodedata.combining(c))
        for pair, sound in _GREEK_PAIRS:
            word = re.sub(pair, sound, word)
    latin = anyascii(word).replace("'", "")
    if run[0].isupper():
        # An initial stays one letter.
        return (latin[:1] if len(word) == 1 else latin).upper()
    return latin.capitalize() if run[0][0].isupper() else latin


@lru_cache(maxsize=1 << 16)
def plain_spelling(word: str) -> str:
    """Equal for the usual Latin spellings of one word: Yuriy, Juri and Yury."""
    for pattern, plain in _VARIANTS:
        word = pattern.sub(plain, word)
    return word.lower()
