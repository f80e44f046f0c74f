"""Pages of relationships as arrays, from which a graph is put together."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from reldc_neo4j.compute.arrays import Bools, Floats, Int32s, Ints
from reldc_neo4j.errors import DataError


class LinkPage(NamedTuple):
    sources: Int32s
    targets: Int32s
    types: Int32s
    weights: Floats
    guessed: Bools

    @classmethod
    def of(
        cls,
        type_number: int,
        sources: Ints,
        targets: Ints,
        weights: Floats | None,
        guessed: Sequence[int] = (),
    ) -> "LinkPage":
        """Leaves out those with the end -1. `guessed` holds places in the page."""
        count = len(sources)
        page = cls(
            sources.astype(np.int32),
            targets.astype(np.int32),
            np.full(count, type_number, np.int32),
            np.ones(count) if weights is None else weights,
            np.isin(np.arange(count), guessed),
        )
        return page.keeping((sources >= 0) & (targets >= 0))

    def keeping(self, links: Bools) -> "LinkPage":
        return LinkPage._make(column[links] for column in self)


def joined_columns(pages: Iterable[LinkPage]) -> Iterator[NDArray[Any]]:
    """In the order and with the types that a `Graph` takes."""
    nothing = np.zeros(0, np.int64)
    return map(
        np.concatenate, zip((nothing, nothing, nothing, np.zeros(0), nothing > 0), *pages, strict=True)
    )


def checked_weights(type_name: str, weight_property: str | None, weights: Sequence[Any]) -> Floats:
    for weight in weights:
        if weight is not None and (type(weight) not in (int, float) or not 0 <= weight <= 1):
            raise DataError(
                f"A {type_name} relationship has {weight_property} = {weight!r}."
                " A weight must be a number in [0, 1]. Mend it, or remove 'weight' from [graph]."
            )
    return np.array([1.0 if weight is None else weight for weight in weights], np.float64)
