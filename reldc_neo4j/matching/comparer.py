"""What every kind of value provides."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from reldc_neo4j.matching.conflicts import Conflict

Form = TypeVar("Form")

# From this similarity, two values differ at most in their spacing: Xiao Ming and Xiaoming.
EQUAL = 0.98


@dataclass(frozen=True)
class Tier(Generic[Form]):
    """One attempt to find options: the targets that share a key with the text and reach the floor."""

    text_keys: Callable[[Form], Iterable[str]]
    target_keys: Callable[[Form], Iterable[str]]
    floor: float
    shortlist: bool = False
    """The keys are loose, so only the nearest few values are compared."""


@dataclass(frozen=True)
class Comparer(Generic[Form]):
    read: Callable[[str], tuple[Form, ...]]
    """The normal forms of a text: none if it says nothing, several if it can be read in several ways."""
    compare: Callable[[Form, Form], float]
    tiers: tuple[Tier[Form], ...]
    """The first tier that finds any option gives them all."""
    block: Callable[[Form], Hashable] | None = None
    """Two forms with different results count as unlike, and are not compared."""

    conflict: Callable[[Form, Form], Conflict] | None = None
    """What makes two like forms mean different things."""

    def best(self, these: Sequence[Form], those: Sequence[Form]) -> float:
        if len(these) == 1 == len(those):
            return self.compare(these[0], those[0])
        return max(self.compare(this, that) for this in these for that in those)

    def least_conflict(self, these: Sequence[Form], those: Sequence[Form]) -> Conflict:
        """There is none if any two readings have none."""
        if self.conflict is None:
            return Conflict.NONE
        return min((self.conflict(this, that) for this in these for that in those), default=Conflict.NONE)
