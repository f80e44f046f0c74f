"""An explanation in the form that is drawn, whether it is about a reference or about two nodes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Protocol


class Named(Protocol):
    @property
    def key(self) -> str: ...
    @property
    def label(self) -> str | None: ...
    @property
    def name(self) -> str | None: ...


@dataclass(frozen=True)
class Hop:
    type: str
    forward: bool | None = None  # None where it has no direction
    weight: float | None = None  # given where the link is itself in doubt
    indirect: bool = False  # over a node that is not drawn


@dataclass(frozen=True)
class Route:
    stops: Sequence[Named]  # both ends included
    hops: Sequence[Hop]
    strength: float | None = None


@dataclass(frozen=True)
class CandidateView:
    node: Named
    routes: Sequence[Route]
    weight: float | None = None
    evidence: Mapping[str, float] = field(default_factory=dict)
    similarities: Mapping[str, float] = field(default_factory=dict)  # by what was compared


@dataclass(frozen=True)
class ExplanationView:
    title: str
    status: str
    start: Named
    candidates: Sequence[CandidateView]  # the best first
    notes: Sequence[str] = ()
    none_weight: float | None = None
    log_odds: bool = True  # else the evidence is connection strength
    searched: bool = True  # false where no path was looked for
