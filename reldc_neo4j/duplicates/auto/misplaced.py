"""Moves values back that stand in the wrong property, as an artist inside a title.

Each property gets a language model from the nodes with the fewest gaps. A hidden Markov model then splits
a text between its own property and those that the node lacks (Borkar et al. 2001). It does so only where
such finds are far commoner than in the nodes that lack nothing.
"""

import math
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache

import numpy as np

from reldc_neo4j.duplicates.columns import ComparedColumn

_FEWEST_TEXTS, _LEARNED_FROM, _TRIED = 100, 3000, 300  # nodes
_MOST_WORDS = 60
_FEWEST_FINDS, _TIMES_AS_OFTEN = 5, 4
_PENALTY = 3.0  # nats for each part that is taken for another property's
_LETTERS, _DIGIT = re.compile(r"[^\W\d_]+"), re.compile(r"\d")

Words = list[str]


@lru_cache(maxsize=1 << 16)
def _shape(word: str) -> str:
    return _DIGIT.sub("9", _LETTERS.sub("a", word))


def _words(value: object) -> Words:
    return (
        []
        if value is None or isinstance(value, list | tuple)
        else str(value).lower().split(None, _MOST_WORDS)
    )


class _LanguageModel:
    """Of first words and of later ones, each backed off to all words and then to their shapes."""

    def __init__(self, texts: Iterable[Words], anywhere: Counter[str], shapes_anywhere: Counter[str]) -> None:
        self._anywhere, self._shapes_anywhere = anywhere, shapes_anywhere
        self._words, self._firsts, self._lasts = Counter[str](), Counter[str](), Counter[str]()
        for words in texts:
            self._words.update(words)
            self._firsts[words[0]] += 1
            self._lasts[words[-1]] += 1
        self._shapes, self._last_shapes = _by_shape(self._words), _by_shape(self._lasts)
        self._texts, self._total = self._firsts.total(), self._words.total()
        self._known: dict[tuple[str, bool], tuple[float, float, float, float]] = {}

    def log_chances(self, word: str, is_own: bool) -> tuple[float, float, float, float]:
        """Of the word as the first and as a later one, and that the value goes on or ends after it.

        `is_own` leaves one occurrence out, since the text may be among those that were learned from.
        """
        if (word, is_own) not in self._known:
            self._known[word, is_own] = self._estimate(word, int(is_own))
        return self._known[word, is_own]

    def _estimate(self, word: str, own: int) -> tuple[float, float, float, float]:
        shape, count = _shape(word), max(self._words[word] - own, 0)
        spelled = max(self._anywhere[word] - 1, 0.3) / (self._shapes_anywhere[shape] + 10)
        by_shape = (max(self._shapes[shape] - own, 0) + 0.01) / (self._total + 1) * spelled
        later = (count + len(self._words) * by_shape) / (self._total + len(self._words))
        firsts = max(self._firsts[word] - own, 0)
        first = (firsts + len(self._firsts) * later) / (self._texts + len(self._firsts))
        shape_ends = (self._last_shapes[shape] + self._texts / self._total) / (self._shapes[shape] + 1)
        ends = min((max(self._lasts[word] - own, 0) + shape_ends) / (count + 1), 0.999)
        return math.log(first), math.log(later), math.log(1 - ends), math.log(ends)


def _by_shape(words: Counter[str]) -> Counter[str]:
    shapes = Counter[str]()
    for word, count in words.items():
        shapes[_shape(word)] += count
    return shapes


def _split(words: Words, own: int, models: Mapping[int, _LanguageModel]) -> list[int]:
    """The likeliest column of each word (Viterbi). `own` is the column that holds the text."""
    going_on: dict[int, tuple[float, list[int]]] = {}
    ended: tuple[float, list[int]] = (0.0, [])
    for word in words:
        endings = []
        for column, model in models.items():
            first, later, goes_on, ends = model.log_chances(word, column == own)
            score, path = ended[0] + first - _PENALTY * (column != own or own in ended[1]), ended[1]
            if column in going_on and going_on[column][0] + later > score:
                score, path = going_on[column][0] + later, going_on[column][1]
            going_on[column] = score + goes_on, (path := [*path, column])
            endings.append((score + ends, path))
        ended = max(endings)
    return ended[1]


def restore_misplaced(columns: list[ComparedColumn]) -> list[ComparedColumn]:
    missing = np.array([[value is None or value == "" for value in one.values] for one in columns], np.bool_)
    if len(columns) < 2 or missing.sum(axis=1).max() < _FEWEST_FINDS:
        return columns
    models = _learn(columns, missing)
    restored = [list(column.values) for column in columns]
    for own in models:
        strays = _stray_columns(columns[own].values, own, models, missing)
        for place in np.flatnonzero(missing[strays].any(axis=0) & ~missing[own]).tolist():
            if isinstance(text := restored[own][place], str):
                lacking = {column: models[column] for column in strays if not restored[column][place]}
                path = _split(_words(text), own, {own: models[own]} | lacking)
                pieces = list(zip(text.split(None, _MOST_WORDS), path, strict=True))
                for column in {own, *path} if own > 0 or own in path else ():
                    restored[column][place] = " ".join(word for word, its in pieces if its == column) or None
    return [column._replace(values=values) for column, values in zip(columns, restored, strict=True)]


def _learn(columns: Sequence[ComparedColumn], missing: np.ndarray) -> dict[int, _LanguageModel]:
    gaps, texts = missing.sum(axis=0), {}
    for number, column in enumerate(columns):
        if len(filled := np.flatnonzero(~missing[number])) >= _FEWEST_FINDS:
            most_gaps = np.sort(gaps[filled])[min(_FEWEST_TEXTS, len(filled) // 5)]
            fullest = _some(filled[gaps[filled] <= most_gaps], _LEARNED_FROM)
            texts[number] = [words for place in fullest if (words := _words(column.values[place]))]
    anywhere = Counter(word for own in texts.values() for words in own for word in words)
    shapes = _by_shape(anywhere)
    return {number: _LanguageModel(own, anywhere, shapes) for number, own in texts.items() if own}


def _stray_columns(
    values: Sequence[object], own: int, models: Mapping[int, _LanguageModel], missing: np.ndarray
) -> list[int]:
    """The columns whose values turn up in this one where they are missing, and hardly anywhere else."""
    if not any(missing[column, ~missing[own]].sum() >= _FEWEST_FINDS for column in models):
        return []
    filled = np.flatnonzero(~missing[own])
    fullest = filled[np.argsort(missing[:, filled].sum(axis=0), kind="stable")[:_FEWEST_TEXTS]]
    places = sorted({*_some(filled, _TRIED), *fullest.tolist()})
    found = np.zeros((len(missing), len(places)), np.bool_)
    for number, place in enumerate(places):
        if isinstance(values[place], str):
            path = _split(_words(values[place]), own, models)
            # A whole name that reads like another property is mostly just an unusual name.
            found[path, number] = own > 0 or own in path
    strays = []
    for column in sorted(set(models) - {own}):
        lacks = missing[column, places]
        finds, false_rate = (
            found[column, lacks].sum(),
            (found[column, ~lacks].sum() + 0.3) / ((~lacks).sum() + 1),
        )
        if finds >= max(_FEWEST_FINDS, _TIMES_AS_OFTEN * false_rate * lacks.sum()):
            strays.append(column)
    return strays


def _some(places: np.ndarray, most: int) -> list[int]:
    return [int(place) for place in places[:: len(places) // most + 1]]
