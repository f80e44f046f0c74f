"""Lets one process at a time work in a folder. The system frees the lock if its holder dies."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from reldc_neo4j.progress import Progress


@contextmanager
def exclusively(lock_file: Path, waiting: str, progress: Progress) -> Iterator[None]:
    lock_file.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    lock = FileLock(lock_file)
    try:
        lock.acquire(timeout=1)
    except Timeout:
        with progress.step(waiting):
            lock.acquire()
    try:
        yield
    finally:
        lock.release()
