"""Rows that cannot be read: an error, or on request a list."""

from collections import Counter
from dataclasses import dataclass

from reldc_neo4j.errors import DataError

_ALWAYS_FEW = 3
EMPTY_ID = "the id is empty."


@dataclass(frozen=True)
class SkippedRow:
    place: str
    cause: str

    def __str__(self) -> str:
        return f"{self.place}: {self.cause}"


class BrokenRows:
    def __init__(self, skip: bool = False) -> None:
        self.skip = skip
        self.skipped: list[SkippedRow] = []
        self._counts = Counter[str]()
        self._firsts: dict[str, SkippedRow] = {}

    def add(self, source: str, place: str, cause: str) -> None:
        row = SkippedRow(place, cause)
        if not self.skip:
            raise DataError(f"{row} Or pass --skip-broken, which leaves such rows out and lists them.")
        self.skipped.append(row)
        self._counts[source] += 1
        self._firsts.setdefault(source, row)

    def check_share(self, source: str, kept: int) -> None:
        """Where most rows are broken, the header or the separator is more likely wrong."""
        if (count := self._counts[source]) > max(kept, _ALWAYS_FEW):
            raise DataError(
                f"{count:,} of the {count + kept:,} rows of {source} are broken, which is too many to skip. "
                f"The first is {self._firsts[source]}"
            )


def repeated_id(text: str, first_place: str, *, is_plain: bool) -> str:
    remedy = (
        "Give each row its own id, or rename the column so that keys are made."
        if is_plain
        else "Give each node its own id, or each file an id space, as in id:ID(Person)."
    )
    return f"the id {text!r} is also used in {first_place}. {remedy}"
