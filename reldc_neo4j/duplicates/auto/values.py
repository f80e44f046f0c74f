"""The distinct values of a rule's properties."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from reldc_neo4j.compute.arrays import Ints
from reldc_neo4j.duplicates.problem import RuleNodes
from reldc_neo4j.matching.compare import COMPARERS
from reldc_neo4j.matching.kinds import Kind
from reldc_neo4j.matching.normalize import texts_of

PHRASE_KINDS = ("text", "organization")
_NAMING_KINDS = ("person", *PHRASE_KINDS)


@dataclass(frozen=True, eq=False)
class Field:
    name: str
    kind: Kind
    values: list[tuple[Any, ...]]
    """Each distinct value as its normal forms, sorted."""
    of_place: Ints
    """An index into `values`, or -1 where the value is missing."""
    spellings: Ints
    """Equal for the places whose raw values are equal."""

    @cached_property
    def counts(self) -> Ints:
        return np.bincount(self.of_place[self.of_place >= 0], minlength=len(self.values))


def read_field(name: str, kind: Kind, column: Sequence[object]) -> Field:
    read = COMPARERS[kind].read
    raw: dict[object, int] = {}
    rows = [
        raw.setdefault(value if isinstance(value, str) else texts_of(value), len(raw)) for value in column
    ]
    forms = [
        tuple(dict.fromkeys(form for text in sorted(texts_of(value)) for form in read(text))) for value in raw
    ]
    values = sorted(set(forms) - {()})
    numbers = {value: number for number, value in enumerate(values)}
    spellings = np.array(rows, np.int64)
    of_spelling = np.array([numbers.get(value, -1) for value in forms], np.int64)
    return Field(name, kind, values, of_spelling[spellings], spellings)


def read_fields(nodes: RuleNodes) -> list[Field]:
    """The rule's fields. The first is the one that names the nodes."""
    fields = [read_field(name, kind, nodes.columns[name]) for name, kind in nodes.rule.match.items()]
    most_values = max(len(field.values) for field in fields if field.kind in _kinds_that_name(fields))

    def unfitness(field: Field) -> tuple[bool, ...]:
        called_name = field.name.lower().replace("_", "") in (
            "name",
            "title",
            "fullname",
            "lastname",
            "surname",
        )
        is_varied = 4 * len(field.values) >= most_values
        return not field.values, field.kind not in _kinds_that_name(fields), not called_name, not is_varied

    naming = min(fields, key=unfitness)
    return [naming, *(field for field in fields if field is not naming)]


def _kinds_that_name(fields: list[Field]) -> set[str]:
    kinds: set[str] = {field.kind for field in fields if field.values} or {field.kind for field in fields}
    return kinds & set(_NAMING_KINDS) or kinds & {"email", "code"} or kinds
