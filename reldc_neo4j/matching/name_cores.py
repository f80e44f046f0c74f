"""The core of a name, without its legal form and what follows that, and where it stands in a longer text."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from reldc_neo4j.matching.legal_forms import split_legal_form
from reldc_neo4j.matching.phrase import FUNCTION_WORDS, phrase_words

_LONGEST_REMARK = 3  # words
_LONGEST_CORE = 8
_LONGEST_TEXT = 40
_MOST_HOLDERS = 10


class SplitName(NamedTuple):
    core: tuple[str, ...]
    legal_form: frozenset[str]
    remark: tuple[str, ...]  # what follows the legal form, such as a state or a class of shares
    has_a_star: bool  # by which card terminals part their own prefix from a name

    @property
    def words(self) -> tuple[str, ...]:
        return self.core + self.remark


@lru_cache(maxsize=1 << 16)
def split_name(text: str) -> SplitName:
    words = phrase_words(text)
    core = words
    forms: tuple[str, ...] = ()
    end = len(words)
    for cut in range(max(len(words) - _LONGEST_REMARK, 2), len(words) + 1):
        before, cut_forms = split_legal_form(words[:cut], text)
        # A longer cut counts only where it continues the same legal form.
        if cut_forms and (not forms or len(before) <= len(core)):
            core = before
            forms = cut_forms
            end = cut
    return SplitName(_content(core) or core, frozenset(forms), _content(words[end:]), "*" in text)


def _content(words: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(word for word in words if word not in FUNCTION_WORDS)


def place_within(words: tuple[str, ...], core: tuple[str, ...]) -> int | None:
    """Where the core starts among the words of a text."""
    starts = range(len(words) - len(core) + 1)
    return next((start for start in starts if words[start : start + len(core)] == core), None)


class CoreIndex:
    def __init__(self, names: Sequence[str]) -> None:
        self._names = defaultdict[str, list[int]](list)
        holders = Counter[str]()
        for number, core in enumerate(split_name(name).core for name in names):
            self._names["".join(core)].append(number)
            holders.update(set(core))
        # Such a word, as "group", names nothing when it stands among others.
        self._common = {word for word, count in holders.items() if count > _MOST_HOLDERS}

    def within(self, text: str, fewest_words: int = 1) -> list[int]:
        """The names whose core the text holds, unless only as a part of a longer one."""
        split = split_name(text)
        words = split.words[:_LONGEST_TEXT]
        numbers: list[int] = []
        covered = 0
        for start in range(len(words)):
            for end in range(min(start + _LONGEST_CORE, len(words)), start + fewest_words - 1, -1):
                span = words[start:end]
                is_telling = len(span) > 1 or span[0] not in self._common or span == split.core
                if end > covered and is_telling and (names := self._names.get("".join(span))):
                    numbers += names
                    covered = end
        return numbers
