"""What `init` proposes, and why."""

from dataclasses import dataclass, field
from typing import Generic, TypeVar

from reldc_neo4j.config import DuplicateRule, ReferenceRule

Rule = TypeVar("Rule", ReferenceRule, DuplicateRule)


@dataclass(frozen=True)
class Proposed(Generic[Rule]):
    name: str
    rule: Rule
    active: bool  # else it is written as a comment
    reason: str
    notes: dict[str, str]  # by the rule's key
    pairs: int | None = None  # about how many it would join or link; None if it was not tried
    examples: list[tuple[str, str]] = field(default_factory=list)


@dataclass(frozen=True)
class Hub:
    label: str
    name: str | None
    degree: int
    type: str  # of the relationship by which it was found


@dataclass(frozen=True)
class Proposal:
    key: str | None
    weight: str | None  # only suggested, since no sample shows that every value is a fraction
    references: list[Proposed[ReferenceRule]]
    duplicates: list[Proposed[DuplicateRule]]
    hubs: list[Hub]
    guessed_tenants: list[str] = field(default_factory=list)  # in `scope`, though each may be a source
