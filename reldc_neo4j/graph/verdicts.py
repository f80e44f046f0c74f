"""Verdicts, and what follows from them through chains of "same"."""

from collections import defaultdict, deque
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Literal

VerdictKind = Literal["same", "different", "option", "none"]


@dataclass(frozen=True)
class Verdict:
    """Nodes are given by element id.

    `about` holds two nodes for "same" and "different". For a reference it holds the context, or the
    choice node itself if the user made it. A verdict whose nodes were deleted or merged binds nothing.
    """

    uid: str
    kind: VerdictKind
    by: str
    at: datetime
    about: tuple[str, ...]
    answer: str | None = None
    reference: str | None = None
    position: int | None = None
    text: str | None = None
    by_model: bool = False  # a language model's, which ranks below a person's and below the constraints

    @property
    def is_pair(self) -> bool:
        return self.kind in ("same", "different") and len(set(self.about)) == 2

    @property
    def is_answer(self) -> bool:
        return bool(self.about) and (self.kind == "none" or self.answer is not None)


class PairVerdicts:
    """The "same" and "different" verdicts, which also hold through chains of "same"."""

    def __init__(self, verdicts: Iterable[Verdict] = ()) -> None:
        self._same: dict[str, list[Verdict]] = defaultdict(list)
        self._different: dict[str, list[Verdict]] = defaultdict(list)
        for verdict in verdicts:
            self.add(verdict)

    def add(self, verdict: Verdict) -> None:
        for node in verdict.about if verdict.is_pair else ():
            (self._same if verdict.kind == "same" else self._different)[node].append(verdict)

    def contradicting(self, verdict: Verdict) -> list[Verdict]:
        return self.reasons("same" if verdict.kind == "different" else "different", *verdict.about)

    def reasons(self, kind: VerdictKind, a: str, b: str) -> list[Verdict]:
        """The verdicts from which it follows that two nodes are the same, or different. Empty if none do."""
        near_a = self._reach(a)
        if kind == "same":
            return _chain(near_a, b) if b in near_a else []
        near_b = self._reach(b)
        for node in near_a:
            for verdict in self._different.get(node, ()):
                if (other := _other(verdict, node)) in near_b:
                    return [*_chain(near_a, node), verdict, *reversed(_chain(near_b, other))]
        return []

    def ruling(self, members: Sequence[str]) -> Literal["resolved", "uncertain"] | None:
        """The status that the verdicts give a cluster: they part two members, or join them all."""
        groups: dict[str, str] = {}
        for member in members:
            if member not in groups:
                groups |= dict.fromkeys(self._reach(member), member)
        if any(
            _other(verdict, node) in groups for node in groups for verdict in self._different.get(node, ())
        ):
            return "uncertain"
        return "resolved" if len(set(groups.values())) == 1 else None

    def different_among(self, members: Sequence[str]) -> set[tuple[str, str]]:
        """The pairs of members that the verdicts call different, directly or through chains of "same"."""
        wanted = set(members)
        pairs = set()
        for member in members:
            for node in self._reach(member):
                for verdict in self._different.get(node, ()):
                    others = wanted.intersection(self._reach(_other(verdict, node)))
                    pairs |= {(min(member, other), max(member, other)) for other in others}
        return pairs

    def group(self, node: str) -> list[str]:
        """The node and all that are said to be the same."""
        return list(self._reach(node))

    def _reach(self, start: str) -> dict[str, Verdict | None]:
        """Each node of the group, with the verdict by which it is reached."""
        reached: dict[str, Verdict | None] = {start: None}
        queue = deque([start])
        while queue:
            node = queue.popleft()
            for verdict in self._same.get(node, ()):
                if (other := _other(verdict, node)) not in reached:
                    reached[other] = verdict
                    queue.append(other)
        return reached


class AnswerVerdicts:
    """Finds the verdict on a reference, also after its list was put in another order."""

    def __init__(self, verdicts: Iterable[Verdict] = ()) -> None:
        self._by_text: dict[tuple[str, str | None, str | None], list[Verdict]] = defaultdict(list)
        self.holders: set[str] = set()
        for verdict in verdicts:
            self.add(verdict)

    def add(self, verdict: Verdict) -> None:
        if verdict.is_answer:
            self._by_text[verdict.about[0], verdict.reference, verdict.text].append(verdict)
            self.holders.add(verdict.about[0])

    def on_choice(self, choice: str) -> Verdict | None:
        """For a choice node that the user made."""
        return next(reversed(self._by_text.get((choice, None, None), [])), None)

    def on_text(
        self, context: str, reference: str | None, text: str | None, position: int | None, repeated: bool
    ) -> Verdict | None:
        """If the text is `repeated` in its list, only the position tells which is meant."""
        fitting = self._by_text.get((context, reference, text), [])
        placed = [verdict for verdict in fitting if verdict.position == position]
        if placed:
            return placed[-1]
        return fitting[0] if len(fitting) == 1 and not repeated else None


def _other(verdict: Verdict, node: str) -> str:
    return verdict.about[verdict.about[0] == node]


def _chain(reached: dict[str, Verdict | None], node: str) -> list[Verdict]:
    chain = []
    while verdict := reached[node]:
        chain.append(verdict)
        node = _other(verdict, node)
    return chain[::-1]
