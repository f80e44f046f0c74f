"""Lines up the rows of a truth file with choices."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reldc_neo4j.compute.arrays import Ints
from reldc_neo4j.errors import DataError
from reldc_neo4j.files.tables import Row, Table

TRUTH_LAYOUTS = [("context", "position", "target"), ("choice", "target")]
MISSING = -1


@dataclass(frozen=True)
class ChoiceName:
    """The ways in which a file can name a choice."""

    key: str | None
    context: str | None
    position: int
    reference: str | None


def match_truth(truth: Table, names: Sequence[ChoiceName]) -> tuple[Ints, list[str]]:
    """For each reference in the file, its choice or MISSING, and its target's key (empty for nobody)."""
    by_choice = "choice" in truth.layout
    known = defaultdict(list)
    for number, name in enumerate(names):
        known[(name.key,) if by_choice else (name.context, name.position)].append(number)
    seen: dict[tuple[object, ...], Row] = {}
    choices = []
    for row in truth.rows:
        named = (row["choice"],) if by_choice else (row["context"], read_position(truth, row))
        reference = row.get("reference")
        first = seen.setdefault((*named, reference), row)
        if first["target"] != row["target"]:
            raise truth.fault(row, f"line {first.line} gives this reference another target.")
        if first is row:
            fits = [
                number
                for number in known.get(named, ())
                if not reference or names[number].reference == reference
            ]
            if len(fits) > 1:
                raise truth.fault(
                    row, "several choices fit. Add a column 'reference' with the name of the rule."
                )
            choices.append(fits[0] if fits else MISSING)
    if all(choice == MISSING for choice in choices):
        raise DataError(
            f"No row of {truth.path} names a choice in the graph. Check the key property in [graph]."
        )
    return np.array(choices, np.int64), [row["target"] for row in seen.values()]


def read_position(truth: Table, row: Row) -> int:
    # A spreadsheet may save 3 as 3.0.
    digits = row["position"].removesuffix(".0") or "0"
    if not (digits.isascii() and digits.isdigit() and len(digits) < 10):
        raise truth.fault(row, f"the position {row['position']!r} is not a whole number from 0.")
    return int(digits)
