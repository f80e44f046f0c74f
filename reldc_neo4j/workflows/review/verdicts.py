"""Turns what a person does with a case into the verdicts of `decide`."""

from collections.abc import Sequence
from itertools import combinations, product

from reldc_neo4j.config import Config
from reldc_neo4j.errors import DataError
from reldc_neo4j.store.database import Database
from reldc_neo4j.workflows.decide.record import Decided, ProposedVerdict, record
from reldc_neo4j.workflows.decide.run import decide_reference
from reldc_neo4j.workflows.review.cases import Case


def judge(
    database: Database, config: Config, case: Case, action: str, nodes: Sequence[str], by: str | None
) -> Decided:
    """`nodes` holds the option to "choose", the key to "name", or the members to "split" from the rest.

    "same" is about all members. "join", and "split" with no members, are about the two sides.
    """
    handle = case.entry.decision.handle
    is_reference = handle.kind == "reference"
    if is_reference and action == "name" and len(nodes) == 1:
        return decide_reference(database, config, handle.id, nodes[0], by=by)
    if not set(nodes) <= set(case.candidates):
        raise DataError("That node is not among the candidates. Reload the page.")
    if is_reference and action == "choose" and len(nodes) == 1:
        proposals = [ProposedVerdict("option", choice=handle.id, answer=nodes[0])]
    elif is_reference and action == "none":
        proposals = [ProposedVerdict("none", choice=handle.id)]
    elif not is_reference and action == "same":
        proposals = [ProposedVerdict("same", (case.candidates[0], other)) for other in case.candidates[1:]]
    elif not is_reference and action in ("join", "split") and not nodes:
        proposals = [ProposedVerdict("same" if action == "join" else "different", case.representatives)]
    elif not is_reference and action == "split":
        proposals = [ProposedVerdict("different", pair) for pair in _parted(case.candidates, nodes)]
    else:
        raise DataError(f"{action!r} is no verdict on a {handle.kind}.")
    return record(database, config, proposals, by)


def _parted(members: Sequence[str], marked: Sequence[str]) -> list[tuple[str, str]]:
    """A split says nothing about the members on one side of it."""
    rest = [member for member in members if member not in marked]
    if len(members) == 2 or not rest:
        return list(combinations(members, 2))
    return list(product(marked, rest))
