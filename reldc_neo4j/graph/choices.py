"""References and their options, as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Floats, Ints, row_shares, rows_of, starts_of, take_rows


@dataclass(frozen=True)
class ReferenceKind:
    """What a group of choices stands for. A choice that the user made may leave all of it open."""

    name: str | None = None
    relationship: str | None = None
    direction: str | None = None


@dataclass(frozen=True, eq=False)
class Choices:
    """Choice `i` is made at the node `contexts[i]`, between the nodes `options[starts[i]:starts[i + 1]]`."""

    contexts: Ints
    starts: Ints
    options: Ints
    kinds: Ints  # index into `reference_kinds`
    reference_kinds: Sequence[ReferenceKind] = (ReferenceKind(),)

    def __len__(self) -> int:
        return len(self.contexts)

    @cached_property
    def sizes(self) -> Ints:
        return np.diff(self.starts)

    @cached_property
    def owners(self) -> Ints:
        """The choice of each option."""
        return rows_of(self.starts)

    def uniform_weights(self) -> Floats:
        return row_shares(self.starts, np.zeros(len(self.options)))

    def places_of(self, rows: Ints) -> Ints:
        """Where the options of these choices are in `options`."""
        return take_rows(self.starts, rows)[1]

    def options_of(self, row: int) -> Ints:
        return self.options[self.starts[row] : self.starts[row + 1]]

    def take(self, rows: Ints) -> "Choices":
        starts, places = take_rows(self.starts, rows)
        return Choices(
            self.contexts[rows], starts, self.options[places], self.kinds[rows], self.reference_kinds
        )

    def keeping(self, options: Bools) -> "Choices":
        """The same choices with only the given options."""
        sizes = np.bincount(self.owners[options], minlength=len(self))
        return replace(self, starts=starts_of(sizes), options=self.options[options])

    def followed_by(self, others: "Choices") -> "Choices":
        """Both must have the same `reference_kinds`."""
        return Choices(
            np.concatenate([self.contexts, others.contexts]),
            starts_of(np.concatenate([self.sizes, others.sizes])),
            np.concatenate([self.options, others.options]),
            np.concatenate([self.kinds, others.kinds]),
            self.reference_kinds,
        )
