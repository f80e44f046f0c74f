"""SoftTF-IDF: rare words count most, and words match if they are spelled nearly alike."""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import zip_longest
from typing import Any

from rapidfuzz.distance import Jaro, JaroWinkler, Levenshtein

from reldc_neo4j.duplicates.papers.common.attributes import PropertyValues
from reldc_neo4j.duplicates.settings import CollectiveSettings
from reldc_neo4j.matching.person_name import PersonName, is_initial
from reldc_neo4j.matching.phrase import Phrase
from reldc_neo4j.matching.spelling import is_inflexible

_SECONDARY: dict[str, Callable[[str, str], float]] = {
    "jaro_winkler": JaroWinkler.similarity,
    "jaro": Jaro.similarity,
    "levenshtein": Levenshtein.normalized_similarity,
}


class SoftTfIdf(PropertyValues):
    """An attribute whose names and texts are compared by SoftTF-IDF. Other kinds compare as usual."""

    def __init__(self, plain: PropertyValues, settings: CollectiveSettings) -> None:
        vars(self).update(vars(plain), _known={})
        self._plain = plain
        self._settings = settings
        self._secondary = _SECONDARY[settings.secondary]
        self._counts = Counter(word for forms in self.forms for word in set(_words(forms[0])))

    def measure(self, a: int, b: int) -> float:
        if self.kind == "person":
            return max(self._names(x, y) for x in self.forms[a] for y in self.forms[b])
        if self.kind in ("text", "organization"):
            # An acronym shares no word with its name.
            soft = max(self._phrases(x, y) for x in self.forms[a] for y in self.forms[b])
            return soft or self._plain.compare(a, b)
        return self._plain.compare(a, b)

    def _idf(self, word: str) -> float:
        return math.log(1 + len(self.forms) / max(self._counts[word], 1))

    def _close(self, a: str, b: str) -> float:
        if a == b:
            return 1.0
        similarity = self._secondary(a, b)
        if similarity < self._settings.token_threshold or is_inflexible(a) or is_inflexible(b):
            return 0.0
        return similarity

    def _vector(self, phrase: Phrase) -> dict[str, float]:
        weights = {word: math.log(n + 1) * self._idf(word) for word, n in Counter(phrase.content).items()}
        length = math.hypot(*weights.values())
        return {word: weight / length for word, weight in weights.items()}

    def _phrases(self, a: Phrase, b: Phrase) -> float:
        these = self._vector(a)
        those = self._vector(b)
        total = sum(weight * those[word] for word, weight in these.items() if word in those)
        free = [word for word in those if word not in these]
        for word in (word for word in these if word not in those):
            closeness, other = max(((self._close(word, other), other) for other in free), default=(0.0, ""))
            if closeness:
                free.remove(other)
                total += these[word] * those[other] * closeness
        return min(total, 1.0)

    def _names(self, a: PersonName, b: PersonName) -> float:
        """Parts are matched by position. An initial weighs as much as the word that it stands for."""
        parts = [(max(map(self._idf, words)) ** 2, fit) for words, fit in self._parts(a, b)]
        return sum(weight * fit for weight, fit in parts) / sum(weight for weight, _ in parts)

    def _parts(self, a: PersonName, b: PersonName) -> Iterator[tuple[list[str], float]]:
        settings = self._settings
        families = ["".join(a.family), "".join(b.family)]
        yield families, self._close(*families)
        first = (settings.first_initial, settings.first_wrong, settings.first_dropped)
        middle = (settings.middle_initial, settings.middle_wrong, settings.middle_dropped)
        for position, (x, y) in enumerate(zip_longest(a.given, b.given)):
            initial, wrong, dropped = middle if position else first
            if not x or not y:
                yield [x or y], dropped
            elif x != y and (is_initial(x) or is_initial(y)):
                yield [x, y], initial if x[0] == y[0] else wrong
            else:
                yield [x, y], self._close(x, y)


def _words(form: Any) -> tuple[str, ...]:
    if isinstance(form, PersonName):
        return (*form.given, "".join(form.family))
    return form.content if isinstance(form, Phrase) else ()
