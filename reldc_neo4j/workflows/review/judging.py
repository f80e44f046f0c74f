"""Turns what a person does with a case into the verdicts of `decide`."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations, product

from reldc_neo4j.config import Config
from reldc_neo4j.errors import DataError
from reldc_neo4j.questions.sides import Sides
from reldc_neo4j.store.database import Database
from reldc_neo4j.workflows.decide.record import Decided, ProposedVerdict, record
from reldc_neo4j.workflows.decide.run import decide_reference
from reldc_neo4j.workflows.review.cases import Case

# Every page reads all verdicts, so one answer should not store many thousands.
_MOST_PAIRS_APART = 400


@dataclass(frozen=True)
class Gesture:
    """What a person did on the page of a decision.

    | action | meaning |
    |---|---|
    | `choose`, `name` | the reference means the option in `nodes`, or the node with the key in `nodes` |
    | `none` | it means none of its options |
    | `join` | the two sides are the same, or else the marked nodes are |
    | `split` | the two sides differ, or else the marked nodes differ from the other members |
    | `same` | all members are the same |
    """

    action: str
    version: str  # of the case that was shown
    nodes: Sequence[str] = ()  # for duplicates, the marked members
    side: int | None = None  # the marked side, 0 or 1


def judge(database: Database, config: Config, case: Case, gesture: Gesture, by: str | None) -> Decided:
    """Records nothing unless the case is still the open question that the person saw."""
    is_about_members = case.asked is not None and (bool(gesture.nodes) or gesture.action == "same")
    if case.is_answered and not is_about_members:
        who = case.verdicts[0].by if case.verdicts else "Somebody"
        raise DataError(f"{who} has answered this question meanwhile. Your answer was not recorded.")
    if gesture.version != case.version:
        raise DataError("This decision changed after it was shown. Reload the page.")
    if case.asked is None and gesture.action == "name" and len(gesture.nodes) == 1:
        return decide_reference(database, config, case.entry.decision.handle.id, gesture.nodes[0], by=by)
    if not set(gesture.nodes) <= set(case.candidates):
        raise DataError("That node is not among the candidates. Reload the page.")
    proposals = _on_duplicates(case, case.asked, gesture) if case.asked else _on_reference(case, gesture)
    if proposals is None:
        raise DataError(f"{gesture.action!r} is no verdict on a {case.entry.decision.handle.kind}.")
    return record(database, config, proposals, by)


def joining(these: Sequence[str], those: Sequence[str]) -> list[ProposedVerdict]:
    """Ties every node of both sides, since a run keeps together only the nodes that verdicts name."""
    return [ProposedVerdict("same", pair) for pair in _with_first_opposite(these, those)]


def parting(these: Sequence[str], those: Sequence[str]) -> list[ProposedVerdict]:
    """Says nothing about the nodes on one side, so it needs a verdict for each pair across the two."""
    if len(these) * len(those) > _MOST_PAIRS_APART:
        return [ProposedVerdict("different", pair) for pair in _with_first_opposite(these, those)]
    return [ProposedVerdict("different", pair) for pair in product(these, those)]


def _with_first_opposite(these: Sequence[str], those: Sequence[str]) -> list[tuple[str, str]]:
    """Pairs each node with the first one of the other side."""
    return [(these[0], node) for node in those] + [(node, those[0]) for node in these[1:]]


def _on_reference(case: Case, gesture: Gesture) -> list[ProposedVerdict] | None:
    choice = case.entry.decision.handle.id
    if gesture.action == "choose" and len(gesture.nodes) == 1:
        return [ProposedVerdict("option", choice=choice, answer=gesture.nodes[0])]
    if gesture.action == "none":
        return [ProposedVerdict("none", choice=choice)]
    return None


def _on_duplicates(case: Case, sides: Sides, gesture: Gesture) -> list[ProposedVerdict] | None:
    is_cluster = case.entry.decision.handle.kind == "cluster"
    marked = _marked(sides, gesture)
    match gesture.action:
        case "same" if is_cluster:
            return joining(case.candidates[:1], case.candidates[1:])
        case "join" if len(marked) == 1:
            raise DataError("Only one node is marked. Mark those that are the same, or clear the mark.")
        case "join" if marked:
            return joining(marked[:1], marked[1:])
        case "join" | "same":
            return joining(sides.these, sides.those)
        case "split" if marked and is_cluster:
            return _splitting_off(marked, case.candidates)
        case "split":
            return parting(sides.these, sides.those)
    return None


def _marked(sides: Sides, gesture: Gesture) -> list[str]:
    if gesture.side not in (None, 0, 1):
        raise DataError("A question has only two sides.")
    side = [] if gesture.side is None else (sides.these, sides.those)[gesture.side]
    return list(dict.fromkeys([*side, *gesture.nodes]))


def _splitting_off(marked: Sequence[str], members: Sequence[str]) -> list[ProposedVerdict]:
    """If all members are marked, each differs from every other."""
    rest = [member for member in members if member not in marked]
    if not rest:
        return [ProposedVerdict("different", pair) for pair in combinations(members, 2)]
    return parting(marked, rest)
