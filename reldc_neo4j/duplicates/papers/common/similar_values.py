"""Blocking, first step: the pairs of distinct values that are alike, at a bounded cost for each value."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from rapidfuzz import fuzz, process

from reldc_neo4j.duplicates.papers.common.attributes import PropertyValues
from reldc_neo4j.matching.compare import COMPARERS
from reldc_neo4j.matching.comparer import Tier
from reldc_neo4j.matching.normalize import fold

_MOST_CANDIDATES = 200
_SHORTLIST = 10


def similar_values(attribute: PropertyValues, floor: float) -> list[tuple[int, int]]:
    """Ascending pairs of different values that share a key of `matching` and reach the floor."""
    spellings = [fold(text) for text in attribute.texts]
    pairs = {
        (min(a, b), max(a, b))
        for tier in COMPARERS[attribute.kind].tiers
        for a, b in _candidates(attribute, tier, spellings)
    }
    return sorted(pair for pair in pairs if attribute.compare(*pair) >= floor)


def _candidates(
    attribute: PropertyValues, tier: Tier[Any], spellings: list[str]
) -> Iterator[tuple[int, int]]:
    blocks: dict[str, list[int]] = defaultdict(list)
    for value in sorted(range(len(spellings)), key=spellings.__getitem__):
        for key in {key for form in attribute.forms[value] for key in tier.target_keys(form)}:
            blocks[key].append(value)
    for value, forms in enumerate(attribute.forms):
        keys = sorted({key for form in forms for key in tier.text_keys(form) if key in blocks})
        found: set[int] = set()
        for block in sorted((blocks[key] for key in keys), key=len):
            if len(found) + len(block) > _MOST_CANDIDATES:
                # Of a block that is too large, only the neighbours in the alphabet.
                middle = bisect_left(block, spellings[value], key=spellings.__getitem__)
                found.update(block[max(middle - _SHORTLIST, 0) : middle + _SHORTLIST])
                break
            found.update(block)
        found.discard(value)
        if tier.shortlist and len(found) > _SHORTLIST:
            choices = {other: spellings[other] for other in sorted(found)}
            closest = process.extract(
                spellings[value], choices, scorer=fuzz.token_sort_ratio, limit=_SHORTLIST
            )
            found = {other for _, _, other in closest}
        yield from ((value, other) for other in found)
