"""The decision tree of similarity functions for the real-valued evidence (section 4).

The paper has an expert write one for each class. This one goes by the kinds of the properties:

1. An equal key gives 1.
2. Values that differ in two exact properties, such as a year and the pages, are non-merge neighbours.
3. Otherwise the name is mixed with whatever other evidence both have. A missing name counts as unlike.
"""

from collections.abc import Collection, Mapping, Sequence

from reldc_neo4j.duplicates.papers.common.attributes import CONTRADICTS, PropertyValues, combine
from reldc_neo4j.duplicates.papers.propagate.people import Pooled

# A thing has one value of these kinds, and there is little doubt how to write it.
_EXACT_KINDS = ("year", "date", "number", "code")
_LEAST_CLASHES = 2  # one may be a slip


def share_a_key(
    attributes: Sequence[PropertyValues], keys: Collection[str], these: Pooled, those: Pooled
) -> bool:
    return any(
        (column.kind == "email" or column.name in keys) and column.best(x, y) == 1
        for column, x, y in zip(attributes, these, those, strict=True)
    )


def have_non_merge_neighbours(
    attributes: Sequence[PropertyValues],
    these: Sequence[Mapping[int, int]],
    those: Sequence[Mapping[int, int]],
) -> bool:
    """By each cluster's most frequent values, so that one stray member is no bridge."""
    clashes = (
        column.compare(max(x, key=x.__getitem__), max(y, key=y.__getitem__)) < CONTRADICTS
        for column, x, y in zip(attributes, these, those, strict=True)
        if x and y and column.kind in _EXACT_KINDS
    )
    return sum(clashes) >= _LEAST_CLASHES


def real_valued_score(similarities: Sequence[float | None], name_weight: float) -> float:
    """The name's similarity comes first. None stands for a missing value."""
    name, *others = similarities
    return round(combine([name or 0.0, *others], name_weight), 12)
