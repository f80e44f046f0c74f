"""The choices that a database holds, as columns."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from reldc_neo4j.compute.arrays import Floats, Ints
from reldc_neo4j.references.decisions import STATUSES, Decisions

CHOICE_PROPERTIES = (
    "reference",
    "relationship",
    "direction",
    "text",
    "position",
    "generated",
    "applied",
    "status",
    "none_weight",
    "exact",
    "decided",
)
OPTION_PROPERTIES = ("weight", "strength", "similarity", "chosen")


@dataclass(frozen=True, eq=False)
class StoredChoices:
    """Nodes and relationships by element id. Choice `i` has the options `starts[i]:starts[i + 1]`."""

    ids: list[str]
    contexts: list[list[str]]  # one each, unless the choice is malformed
    starts: Ints
    option_ids: list[str]
    targets: list[str]
    columns: dict[str, list[Any]]  # by property: a value for each choice, or for each option

    def __len__(self) -> int:
        return len(self.ids)

    def numbers(self, name: str) -> Floats:
        """NaN for whatever is not a number."""
        values = self.columns[name]
        if set(map(type, values)) <= {int, float, bool, type(None)}:
            return np.array(values, np.float64)
        return np.array([value if isinstance(value, int | float) else np.nan for value in values], np.float64)

    def texts(self, name: str) -> list[str | None]:
        return [None if value is None else str(value) for value in self.columns[name]]

    def options_of(self, row: int) -> range:
        return range(self.starts[row], self.starts[row + 1])

    def statuses(self) -> Floats:
        """NaN for a choice that was never weighed."""
        numbers = {status: number for number, status in enumerate(STATUSES)}
        return np.array([numbers.get(str(status), np.nan) for status in self.columns["status"]], np.float64)

    def decisions(self) -> Decisions:
        """A choice that was never weighed has the status -1."""
        return Decisions(
            self.numbers("weight"),
            self.numbers("strength"),
            self.numbers("chosen") == 1,
            self.numbers("none_weight"),
            np.nan_to_num(self.statuses(), nan=-1).astype(np.int64),
            self.numbers("exact") != 0,
        )
