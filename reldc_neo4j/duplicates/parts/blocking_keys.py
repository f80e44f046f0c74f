"""The keys by which nodes that may be duplicates find their way into one part."""

from collections.abc import Iterable, Sequence, Sized
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Ints, rows_of, starts_of, take_rows
from reldc_neo4j.compute.garbage import fewer_collections
from reldc_neo4j.compute.keys import text_keys, within
from reldc_neo4j.duplicates.auto.fields import NAMING_KINDS
from reldc_neo4j.duplicates.columns import ComparedColumn, columns_or_blank, first_of_kinds
from reldc_neo4j.duplicates.constraints import required_keys
from reldc_neo4j.duplicates.problem import RuleNodes
from reldc_neo4j.matching.compare import COMPARERS
from reldc_neo4j.matching.comparer import Tier
from reldc_neo4j.matching.kinds import Kind
from reldc_neo4j.matching.normalize import texts_of
from reldc_neo4j.matching.tokens import value_words

_MOST_WORDS = 12


class HeldKeys(NamedTuple):
    keys: Ints
    holders: Ints

    @classmethod
    def joined(cls, pages: Iterable["HeldKeys"]) -> "HeldKeys":
        nothing = np.zeros(0, np.int64)
        return cls(*map(np.concatenate, zip((nothing, nothing), *pages, strict=True)))

    def take(self, wanted: Bools) -> "HeldKeys":
        return HeldKeys(self.keys[wanted], self.holders[wanted])


class BlockingKeys(NamedTuple):
    """Nodes with an `equal` key are joined first, so one of them holds their name's further keys for all."""

    equal: HeldKeys  # those of names as they are written
    strong: HeldKeys  # those of names that fit each other
    weak: HeldKeys  # a name's words and slips, and the other values
    names: Ints  # for each node, a key that its namesakes share; 0 without a name


class SeenTexts:
    """The key of the value of each text that an earlier page had.

    Its size is fixed: a text takes the slot of an older one, which is read again if it returns.
    """

    def __init__(self, slots: int) -> None:
        self._texts, self._values = np.zeros((2, max(slots, 1)), np.int64)

    def recall(self, texts: Ints) -> tuple[Ints, Ints]:
        """The key of each text's value, and the places of the texts for which it has none."""
        slots = texts % len(self._texts)
        return self._values[slots], np.flatnonzero(self._texts[slots] != texts)

    def remember(self, texts: Ints, values: Ints) -> None:
        slots, firsts = np.unique(texts % len(self._texts), return_index=True)
        self._texts[slots] = texts[firsts]
        self._values[slots] = values[firsts]


class _ReadText(NamedTuple):
    text: str
    forms: tuple[Any, ...]
    words: tuple[str, ...]

    @classmethod
    def of(cls, text: str, kind: Kind) -> "_ReadText":
        forms = COMPARERS[kind].read(text)
        return cls(text, forms, value_words(text, forms))

    def keys(self, tiers: Iterable[Tier[Any]]) -> list[str]:
        return [key for tier in tiers for form in self.forms for key in tier.target_keys(form)]


@fewer_collections()
def blocking_keys(nodes: RuleNodes, seen: SeenTexts) -> BlockingKeys:
    """The holders are `nodes.nodes`. No two rules or scopes share a key."""
    columns = columns_or_blank(nodes)
    naming = first_of_kinds(columns, NAMING_KINDS)
    scopes = required_keys(nodes)[:, -1] if nodes.rule.scope else np.zeros(len(nodes), np.int64)
    tiers = COMPARERS[naming.kind].tiers
    strict = [tier for tier in tiers if not tier.shortlist]
    loose = [tier for tier in tiers if tier.shortlist]

    def strong(name: _ReadText) -> list[str]:
        return [repr(name.forms or name.text), *name.keys(strict)]

    def weak(name: _ReadText) -> list[str]:
        is_short = len(name.text.split()) <= _MOST_WORDS
        return [*name.words[:_MOST_WORDS], *name.keys(loose if is_short else [])]

    def placed(*parts: HeldKeys) -> HeldKeys:
        keys, places = HeldKeys.joined(parts)
        return HeldKeys(keys, nodes.nodes[places])

    naming_texts = _ColumnTexts(naming, nodes.name, scopes, seen)
    names = np.zeros(len(nodes), np.int64)
    names[naming_texts.values.holders] = naming_texts.values.keys
    others = [
        _ColumnTexts(column, nodes.name, scopes, seen).as_blocks()
        for column in columns
        if column is not naming
    ]
    fitting = naming_texts.held(map(strong, naming_texts.unseen))
    near = naming_texts.held(map(weak, naming_texts.unseen))
    return BlockingKeys(placed(naming_texts.written), placed(fitting), placed(near, *others), names)


class _ColumnTexts:
    """The holders of its keys are places. It reads each text that has not been seen, once."""

    def __init__(self, column: ComparedColumn, rule: str, scopes: Ints, seen: SeenTexts) -> None:
        """`scopes` has a key for each place."""
        held = list(map(texts_of, column.values))
        texts = list(chain.from_iterable(held))
        places = rows_of(_starts(held))
        self._name = column.name
        self._salts = within(rule, scopes)
        self.written = self._salted(within(column.kind, text_keys(texts)), places)
        distinct, firsts, of_text = np.unique(self.written.keys, return_index=True, return_inverse=True)
        value_keys, new = seen.recall(distinct)
        numbers = dict[str, int]()  # several scopes may have one text
        self._numbers = np.array(
            [numbers.setdefault(texts[first], len(numbers)) for first in firsts[new].tolist()], np.int64
        )
        self._first_holders = places[firsts[new]]
        self.unseen = [_ReadText.of(text, column.kind) for text in numbers]
        # As the index knows a value, so that a part's guests count as the same items as its new nodes.
        unscoped = text_keys(repr(read.forms or read.text) for read in self.unseen)[self._numbers]
        has_words = np.array([bool(read.words) for read in self.unseen], np.bool_)[self._numbers]
        value_keys[new] = within(rule, unscoped + scopes[self._first_holders]) * has_words
        seen.remember(distinct[new], value_keys[new])
        self.values = HeldKeys(value_keys[of_text], places).take(value_keys[of_text] != 0)

    def as_blocks(self) -> HeldKeys:
        """Its values, with keys that no other column has."""
        return self._salted(*self.values)

    def held(self, keys_of_unseen: Iterable[Iterable[str]]) -> HeldKeys:
        """Gives the keys of each unseen text to its first holder in each scope."""
        keys = [dict.fromkeys(filter(None, of_text)) for of_text in keys_of_unseen]
        starts, entries = take_rows(_starts(keys), self._numbers)
        hashes = text_keys(chain.from_iterable(keys))
        return self._salted(hashes[entries], self._first_holders[rows_of(starts)])

    def _salted(self, keys: Ints, places: Ints) -> HeldKeys:
        return HeldKeys(within(self._name, keys + self._salts[places]), places)


def _starts(rows: Sequence[Sized]) -> Ints:
    return starts_of(np.fromiter(map(len, rows), np.int64, len(rows)))
