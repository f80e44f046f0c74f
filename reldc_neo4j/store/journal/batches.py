"""Runs many small changes in few transactions, and finds the ones that the server refuses."""

import random
import time
from collections import deque
from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeVar

from neo4j import exceptions

from reldc_neo4j.applying.plan import IN_USE, REFUSED
from reldc_neo4j.errors import DatabaseError
from reldc_neo4j.progress import Advance
from reldc_neo4j.store.database import Database, ServerLimitError, Transaction, sized_batches
from reldc_neo4j.store.other_writers import InUseError, WriterWatch, give_way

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
)
# For one item. A refusal may be passing too, as when a relationship was added to a node that was to go.
_ATTEMPTS = {IN_USE: 12, REFUSED: 2}
_PAUSE_SECONDS = 0.02
# Nodes and relationships. A transaction this small commits about as quickly as any.
_BESIDE_WRITERS = 20


def in_transactions(
    database: Database,
    items: Sequence[T],
    size: Callable[[T], int],
    limit: int,
    work: Callable[[Sequence[T], Transaction], R],
    advance: Advance,
    *,
    deletes: bool = True,
) -> tuple[list[R], list[tuple[T, str, str]]]:
    """What each transaction returned, and the items that were left, each with a reason and its detail.

    No item is split. Work that `deletes` something of the user's gives way to other writers.
    """
    results, left = [], []
    waiting = deque((batch, 1) for batch in sized_batches(items, size, limit))
    while waiting:
        batch, attempt = waiting.popleft()
        is_large = len(batch) > 1 and sum(map(size, batch)) > _BESIDE_WRITERS
        check = None if not deletes else WriterWatch(database).require_lull if is_large else give_way
        try:
            results.append(database.atomically(partial(work, batch), check))
        except DatabaseError as error:
            reason, detail = (IN_USE, "") if isinstance(error, InUseError) else (REFUSED, _refusal(error))
            if is_large and reason == IN_USE:
                rest = [*batch, *(item for later, _ in waiting for item in later)]
                waiting = deque((small, 1) for small in sized_batches(rest, size, _BESIDE_WRITERS))
                continue
            if len(batch) > 1:
                waiting.extendleft([(batch[len(batch) // 2 :], 1), (batch[: len(batch) // 2], 1)])
                continue
            if attempt < _ATTEMPTS[reason]:
                time.sleep(random.SystemRandom().uniform(0, _PAUSE_SECONDS * attempt))
                waiting.appendleft((batch, attempt + 1))
                continue
            left.append((batch[0], reason, detail))
        advance(len(batch))
    return results, left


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
