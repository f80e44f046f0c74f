"""The names that come nearest to a text which means none of them, and what parts them from it."""

from typing import NamedTuple

from rapidfuzz import fuzz, process

from reldc_neo4j.matching.name_cores import split_name
from reldc_neo4j.matching.normalize import texts_of, words_of
from reldc_neo4j.references.options import Targets

_SHOWN = 3
_LEAST_LIKENESS = 45  # of 100


class NearMiss(NamedTuple):
    element_id: str
    reason: str


class NearNames:
    def __init__(self, targets: Targets) -> None:
        self._targets = targets
        self._names = [
            (row, text)
            for _, names in targets.names
            for row, name in enumerate(names)
            for text in texts_of(name)
        ]
        self._spellings = [" ".join(words_of(text)) for _, text in self._names]

    def of(self, text: str, context: str) -> list[NearMiss]:
        """Only within the context's scope, so that no other tenant's name is shown."""
        targets = self._targets
        possible = {
            place: spelling
            for place, ((row, _), spelling) in enumerate(zip(self._names, self._spellings, strict=True))
            if targets.may_mean(context, row)
        }
        spelled = " ".join(words_of(targets.rule.own_words.text(text)))
        nearest = process.extract(
            spelled, possible, scorer=fuzz.ratio, limit=_SHOWN, score_cutoff=_LEAST_LIKENESS
        )
        misses: dict[int, NearMiss] = {}
        for _, _, place in nearest:
            row, name = self._names[place]
            misses.setdefault(row, NearMiss(targets.table.element_ids[row], difference(text, name)))
        return list(misses.values())


def difference(text: str, name: str) -> str:
    ours = split_name(text)
    theirs = split_name(name)
    only_text = " ".join(word for word in ours.words if word not in theirs.words)
    only_name = " ".join(word for word in theirs.words if word not in ours.words)
    if only_text and only_name:
        return f"the text has “{only_text}” where the name has “{only_name}”"
    if only_text:
        return f"the name lacks “{only_text}”"
    if only_name:
        return f"the text lacks “{only_name}”"
    if ours.legal_form != theirs.legal_form:
        return "the legal forms differ"
    return "the name fits, but the other evidence does not"
