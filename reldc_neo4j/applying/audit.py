"""What the verdicts on a random sample show about the changes that `apply` would make."""

from dataclasses import dataclass
from typing import Literal

CONFIDENCE = 0.95
Counted = Literal["pairs", "links"]


@dataclass(frozen=True)
class Audit:
    counts: Counted  # pairs of nodes that `apply` would merge, or links that it would create
    rule: str | None  # None for all rules
    population: int
    sampled: int
    judged: int
    right: int
    precision: float | None
    low: float
    high: float
    is_current: bool  # false if a run has changed the results since the sample was drawn

    def __str__(self) -> str:
        what = "pairs of nodes to merge" if self.counts == "pairs" else "links to create"
        subject = f"Audit of the {self.population:,} {what}" + (f" by {self.rule}" if self.rule else "")
        if self.precision is None:
            return f"{subject}: none of the {self.sampled:,} sampled has a verdict yet."
        words = (
            f"{subject}: precision {self.precision:.3f}, {CONFIDENCE:.0%} interval {self.low:.3f} to"
            f" {self.high:.3f}, from {self.judged:,} sampled verdicts."
        )
        if self.judged < self.sampled:
            words += f" {self.sampled - self.judged:,} are still open; skipping hard ones flatters it."
        return words if self.is_current else f"{words} It describes the results before the latest run."
