"""The keys by which nodes that may be duplicates find their way into one part."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from reldc_neo4j.compute.arrays import Ints, rows_of, starts_of, take_rows
from reldc_neo4j.compute.keys import text_keys, within
from reldc_neo4j.duplicates.auto.fields import NAMING_KINDS
from reldc_neo4j.duplicates.columns import ComparedColumn, columns_or_blank, first_of_kinds
from reldc_neo4j.duplicates.constraints import required_keys
from reldc_neo4j.duplicates.problem import RuleNodes
from reldc_neo4j.matching.compare import COMPARERS
from reldc_neo4j.matching.normalize import texts_of
from reldc_neo4j.matching.tokens import value_words

_MOST_WORDS = 12


class HeldKeys(NamedTuple):
    keys: Ints
    holders: Ints


class BlockingKeys(NamedTuple):
    strong: HeldKeys  # those of names that fit each other
    weak: HeldKeys  # a name's words and slips, and the other values
    names: Ints  # for each node, a key that its namesakes share; 0 without a name


def blocking_keys(nodes: RuleNodes) -> BlockingKeys:
    """The holders are `nodes.nodes`. No two rules or scopes share a key."""
    columns = columns_or_blank(nodes)
    naming = first_of_kinds(columns, NAMING_KINDS)
    scopes = required_keys(nodes)[:, -1] if nodes.rule.scope else np.zeros(len(nodes), np.int64)
    tiers = COMPARERS[naming.kind].tiers

    def strong(text: str, forms: tuple[Any, ...]) -> Iterator[str]:
        yield repr(forms or text)
        yield from (
            key for tier in tiers if not tier.shortlist for form in forms for key in tier.target_keys(form)
        )

    def weak(text: str, forms: tuple[Any, ...]) -> Iterator[str]:
        yield from value_words(text, forms)[:_MOST_WORDS]
        if len(text.split()) <= _MOST_WORDS:
            yield from (
                key for tier in tiers if tier.shortlist for form in forms for key in tier.target_keys(form)
            )

    def whole(text: str, forms: tuple[Any, ...]) -> Iterator[str]:
        yield " ".join(value_words(text, forms))

    def placed(parts: Iterable[HeldKeys]) -> HeldKeys:
        keys, places = map(np.concatenate, zip(*parts, strict=True))
        return HeldKeys(within(nodes.name, keys + scopes[places]), nodes.nodes[places])

    exact, near, equal = _keys_of(naming, strong, weak, whole)
    others = (own for column in columns if column is not naming for own in _keys_of(column, whole))
    names = np.zeros(len(nodes), np.int64)
    names[equal.holders] = placed([equal]).keys
    return BlockingKeys(placed([exact]), placed([near, *others]), names)


def _keys_of(
    column: ComparedColumn, *makers: Callable[[str, tuple[Any, ...]], Iterable[str]]
) -> list[HeldKeys]:
    """By place. Each distinct text is read once."""
    numbers, read = dict[str, int](), COMPARERS[column.kind].read
    held = [[numbers.setdefault(text, len(numbers)) for text in texts_of(value)] for value in column.values]
    places = rows_of(starts_of(np.array(list(map(len, held)), np.int64)))
    texts, forms = np.array([text for own in held for text in own], np.int64), list(map(read, numbers))
    found = []
    for make in makers:
        keys = [dict.fromkeys(filter(None, make(*value))) for value in zip(numbers, forms, strict=True)]
        starts, entries = take_rows(starts_of(np.array(list(map(len, keys)), np.int64)), texts)
        hashes = within(column.name, text_keys(key for own in keys for key in own))
        found.append(HeldKeys(hashes[entries], places[rows_of(starts)]))
    return found
