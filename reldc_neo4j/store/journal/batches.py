"""Runs many small changes in few transactions, and finds the ones that the server refuses."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TypeVar

from neo4j import exceptions

from reldc_neo4j.errors import DatabaseError
from reldc_neo4j.progress import Advance
from reldc_neo4j.store.database import Transaction
from reldc_neo4j.store.lock import Lock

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
    "OutOfMemoryError",
    "TransactionMemoryLimit",
)


def in_transactions(
    lock: Lock,
    items: Sequence[T],
    size: Callable[[T], int],
    limit: int,
    work: Callable[[Sequence[T], Transaction], R],
    advance: Advance,
) -> tuple[list[R], list[tuple[T, str]]]:
    """What each transaction returned, and the refused items with the server's reason. No item is split."""
    results, refused = [], []
    waiting = list(_batches(items, size, limit))[::-1]
    while waiting:
        batch = waiting.pop()
        try:
            results.append(lock.atomically(partial(work, batch)))
        except DatabaseError as error:
            if (reason := _refusal(error.__cause__)) is None:
                raise
            if len(batch) > 1:
                waiting += [batch[len(batch) // 2 :], batch[: len(batch) // 2]]
                continue
            refused.append((batch[0], reason))
        advance(len(batch))
    return results, refused


def _batches(items: Sequence[T], size: Callable[[T], int], limit: int) -> Iterator[Sequence[T]]:
    start = total = 0
    for position, item in enumerate(items):
        total += size(item)
        if total > limit and position > start:
            yield items[start:position]
            start, total = position, size(item)
    if items:
        yield items[start:]


def _refusal(error: BaseException | None) -> str | None:
    if isinstance(error, exceptions.BrokenRecordError):
        return f"The driver cannot read one of its values: {error.__cause__}"
    if isinstance(error, exceptions.Neo4jError) and str(error.code).endswith(_REFUSALS):
        return str(error.message)
    return None
