"""Runs many small changes in few transactions, and finds the ones that the server refuses."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Protocol, TypeVar

from neo4j import exceptions

from reldc_neo4j.errors import DatabaseError
from reldc_neo4j.progress import Advance
from reldc_neo4j.store.database import ServerLimitError, Transaction

T = TypeVar("T")
R = TypeVar("R")
# Faults of one item, after which the others can go on.
_REFUSALS = (
    "ConstraintValidationFailed",
    "ConstraintViolation",
    "ConstraintVerificationFailed",
    "TokenNameError",
    "TokenLengthError",
    "TypeError",
    "ArgumentError",
    "EntityNotFound",
    "Statement.ExecutionFailed",  # as for a value that is too long for an index
)


class Committer(Protocol):
    """A `Database`, or for work that deletes something of the user's, a `SoleWriter`."""

    def atomically(self, work: Callable[[Transaction], R], /) -> R: ...


def in_transactions(
    committer: Committer,
    batches: Iterator[Sequence[T]],
    work: Callable[[Sequence[T], Transaction], R],
    refuse: Callable[[T, str], None],
    advance: Advance,
) -> Iterator[R]:
    """Yields what each transaction returned, once it is committed.

    A batch that the server refuses is halved, until `refuse` can be told the item and the server's reason.
    """
    waiting = deque(batches)
    while waiting:
        batch = waiting.popleft()
        try:
            result = committer.atomically(partial(work, batch))
        except DatabaseError as error:
            reason = _refusal(error)
            if len(batch) > 1:
                middle = len(batch) // 2
                waiting.extendleft([batch[middle:], batch[:middle]])
                continue
            refuse(batch[0], reason)
        else:
            yield result
        advance(len(batch))


def _refusal(error: DatabaseError) -> str:
    """The server's reason. Raises a fault that is not an item's own."""
    cause = error.__cause__
    if isinstance(cause, exceptions.BrokenRecordError):
        return f"The driver cannot read one of its values: {cause.__cause__}"
    if isinstance(cause, exceptions.Neo4jError) and (
        isinstance(error, ServerLimitError) or str(cause.code).endswith(_REFUSALS)
    ):
        return str(cause.message)
    raise error
