"""Values as sparse vectors of words and character trigrams, weighted by rarity (TF-IDF)."""

import re
from collections.abc import Sequence
from typing import Any
from zlib import crc32

import numpy as np

from reldc_neo4j.compute.arrays import Floats, Ints
from reldc_neo4j.compute.sparse import Matrix, incidence
from reldc_neo4j.matching.address import StreetAddress
from reldc_neo4j.matching.contacts import Phone, Url
from reldc_neo4j.matching.normalize import words_of
from reldc_neo4j.matching.person_name import PersonName
from reldc_neo4j.matching.phrase import FUNCTION_WORDS, Phrase, in_bigrams
from reldc_neo4j.matching.position import Position, cells
from reldc_neo4j.matching.scalars import Code, Day
from reldc_neo4j.matching.spelling import singular

# A longer value is compared by its beginning, and a longer word by its first letters.
MOST_WORDS = 500
_MOST_LETTERS = 40
# A small graph shows little of its language, so its tokens count as drawn from this many more values.
UNSEEN_VALUES = 200
_PUNCTUATED_NUMBER = re.compile(
    r"(?<![\w./-])(?=[\w./-]*\d)(?!\d+\.\d+[a-z]*(?![\w./-]))\w+(?:[./-]\w+)+", re.I
)


def value_words(text: str, forms: Sequence[Any]) -> tuple[str, ...]:
    """The words by which a value is compared. `forms` are its normal forms, if its kind could read it."""
    form = forms[0] if forms else None
    if isinstance(form, PersonName):
        words = (*form.given, *form.family, *form.marks)
        # Scripts without capitals, such as Korean, write a name with or without spaces.
        return words if any(word != word.upper() for word in words) else ("".join(words),)
    if isinstance(form, Phrase):
        # A model number is also one word, however it is punctuated: KX-TG 1032 and KXTG1032.
        joined = ["".join(words_of(code)) for code in _PUNCTUATED_NUMBER.findall(text[: 20 * MOST_WORDS])]
        # A function word says little, but for the last one: Vitamin A.
        *leading, last = in_bigrams(form.without_article)[:MOST_WORDS]
        kept = (*(word for word in leading if word not in FUNCTION_WORDS), last)
        return (*map(singular, kept), *joined)
    if isinstance(form, StreetAddress):
        return (*form.numbers, *form.sides, *in_bigrams(form.words), *form.unit) or form.street_types
    if isinstance(form, Phone):
        return (form.number, *filter(None, [form.extension]))
    if isinstance(form, Url):
        return tuple(words_of(" ".join(form))[:MOST_WORDS])
    if isinstance(form, Position):
        # Hashed, since the digits of two far cells must not look alike.
        return tuple(f"{crc32(cell.encode()):x}" for cell in cells(form))
    if isinstance(form, Day):
        return (*(f"{part:02}" for part in form.parts), *(f"{minute}m" for minute in form.minute))
    if isinstance(form, Code):
        return (form.characters,)
    return tuple(words_of(text)[:MOST_WORDS])


def trigrams(word: str) -> list[str]:
    padded = f" {word[:_MOST_LETTERS]} "
    return [padded[at : at + 3] for at in range(len(padded) - 2)]


def word_tokens(words: Sequence[str]) -> tuple[Matrix, list[str]]:
    """A row for each word, with a column for the word itself, then those of the trigrams, which it lists."""
    grams, texts = incidence(map(trigrams, words))
    starts = grams.indptr + np.arange(len(words) + 1, dtype=np.int32)
    columns = np.insert(grams.indices + len(words), grams.indptr[:-1], np.arange(len(words)))
    shape = (len(words), len(words) + grams.shape[1])
    return Matrix((np.ones(len(columns), np.float32), columns, starts), shape=shape), texts


def inverse_frequency(holders: Ints, total: int) -> Floats:
    """How surprising a token is, in nats, if `holders` of `total` values have it."""
    surprise: Floats = np.log((total + UNSEEN_VALUES) / np.maximum(holders, 1))
    return surprise
