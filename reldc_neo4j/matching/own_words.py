"""The user's own words: a rule's `ignore` and `synonyms`."""

import re
from collections.abc import Sequence
from typing import Any

from reldc_neo4j.matching.normalize import is_unspaced


class OwnWords:
    """Rewrites a value before it is compared. What is stored stays as it is."""

    def __init__(self, ignore: Sequence[str], synonyms: Sequence[Sequence[str]]) -> None:
        self._ignored = [re.compile(pattern) for pattern in ignore]
        self._usual = {synonym_key(text): group[0] for group in synonyms for text in group}
        longest_first = sorted((text for group in synonyms for text in group), key=len, reverse=True)
        self._synonym = re.compile("|".join(map(_as_whole_words, longest_first)), re.IGNORECASE)

    def __bool__(self) -> bool:
        return bool(self._ignored or self._usual)

    def text(self, text: str) -> str:
        for pattern in self._ignored:
            text = pattern.sub(" ", text).strip()
        if not self._usual:
            return text
        return self._synonym.sub(lambda match: self._usual.get(synonym_key(match[0]), match[0]), text)

    def value(self, value: object) -> object:
        if type(value) is list:
            return [self.text(item) if isinstance(item, str) else item for item in value]
        return self.text(value) if isinstance(value, str) else value

    def column(self, values: list[Any]) -> list[Any]:
        return list(map(self.value, values)) if self else values


def synonym_key(text: str) -> str:
    return " ".join(text.casefold().split())


def _as_whole_words(text: str) -> str:
    words = text.split()
    before = "" if is_unspaced(words[0][0]) else r"(?<!\w)"
    after = "" if is_unspaced(words[-1][-1]) or not words[-1][-1].isalnum() else r"(?!\w)"
    return before + r"\s+".join(map(re.escape, words)) + after
