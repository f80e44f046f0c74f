"""Writes in another thread while the command computes."""

import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

from reldc_neo4j.store.database import LOCK_CHECKS, Database


class PendingWrites:
    """Each step writes a page, and gives its size. One thread may begin, and another go on."""

    def __init__(self, size: int, pages: Iterator[int]) -> None:
        self.left, self._pages = size, pages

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
