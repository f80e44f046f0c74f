"""Writes in further threads: while the command computes, or while the server commits."""

import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import TypeVar

from reldc_neo4j.compute.threads import in_threads
from reldc_neo4j.store.database import LOCK_CHECKS, Database

T = TypeVar("T")
R = TypeVar("R")
_PAGES_OF_A_STEP = 8


class PendingWrites:
    """Each step writes a page, and gives its size. One thread may begin, and another go on."""

    def __init__(self, size: int, pages: Iterator[int]) -> None:
        self.left = size
        self._pages = pages

    def __iter__(self) -> "PendingWrites":
        return self

    def __next__(self) -> int:
        size = next(self._pages)
        self.left -= size
        return size


@contextmanager
def writing_meanwhile(database: Database, pages: Iterator[int]) -> Iterator[None]:
    """Takes `pages` until the block ends, under the caller's lock. The others stay in the iterator."""
    done = threading.Event()

    def write(pages: Iterator[int]) -> None:
        while not done.is_set() and next(pages, None) is not None:
            pass

    with ThreadPoolExecutor(1) as pool:
        writing = pool.submit(_under_this_lock(database, write), pages)
        try:
            yield
        finally:
            done.set()
    writing.result()


def write_two_at_a_time(database: Database, write: Callable[[T], R], pages: Sequence[T]) -> Iterator[R]:
    """For pages that share no node. None is under way while the caller has a result."""
    for first in range(0, len(pages), _PAGES_OF_A_STEP):
        step = pages[first : first + _PAGES_OF_A_STEP]
        yield from list(in_threads(_under_this_lock(database, write), step, 2))


def _under_this_lock(database: Database, write: Callable[[T], R]) -> Callable[[T], R]:
    """Lets another thread write under the caller's lock."""
    check = LOCK_CHECKS[database.writer]

    def checked(argument: T) -> R:
        LOCK_CHECKS[database.writer] = check
        try:
            return write(argument)
        finally:
            del LOCK_CHECKS[database.writer]

    return checked


def writing_each(
    database: Database, parts: Iterator[T], writes_of: Callable[[T], Iterator[int]]
) -> Iterator[None]:
    """Writes each part while the next is taken, and yields whenever one is written.

    `writes_of` is called when the part before is written and freed, so it may take much memory.
    """
    part = next(parts, None)
    while part is not None:
        writes = writes_of(part)
        part = None
        with writing_meanwhile(database, writes):
            part = next(parts, None)
        for _ in writes:
            pass
        yield
