"""What a rule and a sample of its nodes say about their properties."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

from reldc_neo4j.applying.values import as_list
from reldc_neo4j.matching.kinds import Kind
from reldc_neo4j.matching.normalize import words_of


class UsualSpelling:
    """How the values of one property are usually spelled."""

    def __init__(self, texts: Collection[str] = ()) -> None:
        self._texts = frozenset(texts)

    def oddities(self, text: str, rivals: Collection[str], context: Collection[str]) -> tuple[int, int]:
        """The words of the text, and its pairs of letters, that occur nowhere else.

        The `rivals` are the values to choose among, which vouch for nothing. The `context` does: it holds the
        records' other values, such as an email address with the same surname.
        """
        own_counts = _count_pieces(self._texts.intersection(rivals))
        # A mailbox often ends in the surname, as "rnovak" does.
        word_endings = "".join(f"{word} " for other in context for word in words_of(other))

        def is_odd(piece: object) -> bool:
            return self._counts[piece] <= own_counts[piece]

        odd_words = [word for word in words_of(text) if is_odd(word) and f"{word} " not in word_endings]
        odd_pairs = [pair for word in odd_words for pair in _letter_pairs(word) if is_odd(pair)]
        return len(odd_words), len(odd_pairs)

    @cached_property
    def _counts(self) -> Counter[object]:
        return _count_pieces(self._texts)


@dataclass(frozen=True)
class PropertyTraits:
    key: str = "id"
    kinds: Mapping[str, Kind] = field(default_factory=dict)  # the rule's `match`
    updated: str | None = None
    prefer: Mapping[str, Sequence[object]] = field(default_factory=dict)
    identifying: frozenset[str] = frozenset()  # they say which record this is, and not what it is about
    zero_or_one: frozenset[str] = frozenset()  # true and false, written as numbers
    spellings: Mapping[str, UsualSpelling] = field(default_factory=dict)

    @property
    def name(self) -> str | None:
        """The property that names a node."""
        return next(iter(self.kinds), None)

    def distrust(self, record: Mapping[str, object]) -> tuple[int, ...]:
        """The record's place in each list of `prefer`. An unlisted value comes last."""
        places = []
        for name, ranking in self.prefer.items():
            value = record.get(name)
            items = {str(item) for item in as_list(value)}
            listed = (place for place, trusted in enumerate(ranking) if str(trusted) in items)
            places.append(next(listed, len(ranking)))
        return tuple(places)


def _count_pieces(texts: Collection[str]) -> Counter[object]:
    word_counts = Counter(word for text in texts for word in words_of(text))
    counts = Counter[object](word_counts)
    for word, count in word_counts.items():
        for pair in _letter_pairs(word):
            counts[pair] += count
    return counts


def _letter_pairs(word: str) -> list[tuple[str, str]]:
    """With its beginning and its end."""
    return list(pairwise(f" {word} "))
