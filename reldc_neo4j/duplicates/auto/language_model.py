"""How likely a sequence of words is as a value of one property, and where a text changes property."""

import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import pairwise

EDGE = ""  # before a value's first word, and after its last
# The least odds of an unseen word. They are high, as nodes with gaps may come from another source.
_LEAST_NOVELTY = 0.25
_LETTERS = re.compile(r"[^\W\d_]+")
_DIGIT = re.compile(r"\d")

Words = tuple[str, ...]
_Path = tuple[float, list[int]]


@lru_cache(maxsize=1 << 16)
def _shape(word: str) -> str:
    return _DIGIT.sub("9", _LETTERS.sub("a", word))


class _Counts:
    """What follows each context, with the smoothing of Witten and Bell."""

    def __init__(self) -> None:
        self._pairs = Counter[tuple[str, str]]()
        self._totals = Counter[str]()
        self._distinct = Counter[str]()

    def count(self, context: str, outcome: str, change: int) -> None:
        before = self._pairs[context, outcome]
        self._pairs[context, outcome] = before + change
        self._totals[context] += change
        self._distinct[context] += (before + change > 0) - (before > 0)

    def chance(self, context: str, outcome: str, otherwise: float) -> float:
        total = self._totals.get(context, 0)
        novelty = max(self._distinct.get(context, 0) + 1, _LEAST_NOVELTY * total)
        return (self._pairs.get((context, outcome), 0) + novelty * otherwise) / (total + novelty)


class Spelling:
    """The words of all properties, by their shape: "9999" for a year, "a." for an initial."""

    def __init__(self, words: Counter[str]) -> None:
        self._words = words
        self._shapes = Counter[str]()
        for word, count in words.items():
            self._shapes[_shape(word)] += count

    def chance(self, word: str) -> float:
        """Given its shape. The occurrence that is asked about is left out."""
        return max(self._words.get(word, 0) - 1, 0.3) / (self._shapes.get(_shape(word), 0) + 10)


class LanguageModel:
    """A bigram model of words, which backs off to bigrams of their shapes."""

    def __init__(self, spelling: Spelling) -> None:
        self._spelling = spelling
        self._word_pairs = _Counts()
        self._shape_pairs = _Counts()
        self._shapes = _Counts()
        self._words = _Counts()

    def count(self, words: Words, change: int) -> None:
        """`change` is the number of further nodes with this value. It is negative to forget some."""
        for before, word in pairwise([EDGE, *words, EDGE] if words else []):
            self._word_pairs.count(before, word, change)
            self._shape_pairs.count(_shape(before), _shape(word), change)
            self._shapes.count(EDGE, _shape(word), change)
            self._words.count(_shape(word), word, change)

    def log_chance(self, before: str, word: str) -> float:
        shape = _shape(word)
        of_shape = self._shape_pairs.chance(_shape(before), shape, self._shapes.chance(EDGE, shape, 0.01))
        of_word = self._words.chance(shape, word, self._spelling.chance(word)) if word else 1.0
        return math.log(self._word_pairs.chance(before, word, of_shape * of_word))


def learn_models(values: Mapping[int, Counter[Words]]) -> dict[int, LanguageModel]:
    """One for each property, from the number of nodes with each of its values."""
    spelling = Spelling(
        Counter(word for counts in values.values() for words in counts.elements() for word in words)
    )
    models = {column: LanguageModel(spelling) for column in values}
    for column, counts in values.items():
        for words, count in counts.items():
            models[column].count(words, count)
    return models


def split_text(
    words: Words, home: int, models: Mapping[int, LanguageModel], penalties: Sequence[float]
) -> list[int]:
    """The likeliest column of each word (Viterbi). `home` is the column that holds the text.

    Each part costs its column's penalty, except the first that stays. Some words always stay in column 0: a
    whole name that reads like another property is just an unusual name.
    """
    # The best score and path, by the column of the last word and by whether any word has stayed.
    going_on: dict[tuple[int, bool], _Path] = {}
    ended: dict[bool, _Path] = {False: (0.0, [])}
    for before, word in pairwise([EDGE, *words]):
        earlier = going_on
        starts = ended
        going_on = {}
        ended = {}
        for column, model in models.items():
            first = model.log_chance(EDGE, word)
            later = model.log_chance(before, word)
            ways = [
                (score + later, stayed, path)
                for (last_column, stayed), (score, path) in earlier.items()
                if last_column == column
            ]
            for stayed, (score, path) in starts.items():
                penalty = penalties[column] if column != home or stayed else 0
                ways.append((score + first - penalty, stayed or column == home, path))
            ends = model.log_chance(word, EDGE)
            for score, stayed, path in sorted(ways):
                going_on[column, stayed] = score, [*path, column]
                ended[stayed] = max(ended.get(stayed, (-math.inf, [])), (score + ends, [*path, column]))
    return (max(ended.values()) if home else ended[True])[1]
