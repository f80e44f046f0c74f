"""Writes in another thread while the command computes."""

import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

from reldc_neo4j.store.database import LOCK_CHECKS, Database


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
