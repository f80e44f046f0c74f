"""The pairs of a property's distinct values that are alike, found at a bounded cost for each value."""

from collections.abc import Iterator
from typing import Any

from reldc_neo4j.duplicates.papers.common.attributes import PropertyValues
from reldc_neo4j.matching.compare import COMPARERS
from reldc_neo4j.matching.comparer import Tier
from reldc_neo4j.matching.value_index import ValueIndex

_LARGEST_BLOCK = 200
_SHORTLIST = 10


def similar_values(attribute: PropertyValues, floor: float) -> list[tuple[int, int]]:
    """Ascending pairs of different values that `matching` retrieves and that reach the floor."""
    tiers = COMPARERS[attribute.kind].tiers
    pairs = {(min(a, b), max(a, b)) for tier in tiers for a, b in _candidates(attribute, tier) if a != b}
    return sorted(pair for pair in pairs if attribute.compare(*pair) >= floor)


def _candidates(attribute: PropertyValues, tier: Tier[Any]) -> Iterator[tuple[int, int]]:
    index = ValueIndex(tier, attribute.forms)
    crowded = []
    for value, forms in enumerate(attribute.forms):
        if tier.shortlist or len(block := index.sharing_a_key(forms)) > _LARGEST_BLOCK:
            crowded.append(value)
        else:
            yield from ((value, other) for other in block)
    # Each value finds itself too.
    nearest = index.nearest([attribute.forms[value] for value in crowded], _SHORTLIST + 1)
    yield from ((value, other) for value, others in zip(crowded, nearest, strict=True) for other in others)
