"""Writes in another thread while the command computes."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from itertools import chain
from typing import TypeVar

from reldc_neo4j.store.database import LOCK_CHECKS, Database

T = TypeVar("T")


class PendingWrites:
    """Each step writes a page, and gives its size. One thread may begin, and another go on."""

    def __init__(self, size: int, pages: Iterator[int]) -> None:
        self.left, self._pages = size, pages

    def extend(self, size: int, pages: Iterator[int]) -> None:
        self.left, self._pages = self.left + size, chain(self._pages, pages)

    def __iter__(self) -> "PendingWrites":
        return self

    def __next__(self) -> int:
        size = next(self._pages)
        self.left -= size
        return size


@contextmanager
def writing_meanwhile(database: Database, pages: Iterator[int]) -> Iterator[None]:
    """Takes `pages` until the block ends, under the caller's lock. The others stay in the iterator."""
    check, done = LOCK_CHECKS[database.writer], threading.Event()

    def write() -> None:
        LOCK_CHECKS[database.writer] = check
        try:
            while not done.is_set() and next(pages, None) is not None:
                pass
        finally:
            del LOCK_CHECKS[database.writer]

    with ThreadPoolExecutor(1) as pool:
        writing = pool.submit(write)
        try:
            yield
        finally:
            done.set()
    writing.result()


def writing_each(
    database: Database, results: Iterator[T], writes_of: Callable[[T], Iterator[int]]
) -> Iterator[None]:
    """Writes each result while the next is computed, and yields whenever one is written."""
    # Only its writes hold a result, so it is freed as soon as they end.
    all_writes = map(writes_of, results)
    writes = next(all_writes, None)
    while writes is not None:
        with writing_meanwhile(database, writes):
            following = next(all_writes, None)
        for _ in writes:
            pass
        writes = following
        yield
