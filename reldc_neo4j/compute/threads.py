"""Runs work on all cores. Kernels and NumPy release the interpreter lock, so threads are enough."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from typing import TypeVar

from threadpoolctl import ThreadpoolController

T = TypeVar("T")
R = TypeVar("R")


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@cache
def _libraries() -> ThreadpoolController:
    return ThreadpoolController()


@contextmanager
def single_threaded_blas() -> Iterator[None]:
    """Limits linear algebra to one thread: more would compete with ours, and change the order of sums."""
    with _libraries().limit(limits=1, user_api="blas"):
        yield


def alongside(one: Callable[[], T], other: Callable[[], R], is_long: bool) -> tuple[T, R]:
    """Both results. A second thread pays only where the work `is_long`."""
    if not is_long:
        return one(), other()
    with ThreadPoolExecutor(1) as pool:
        second = pool.submit(other)
        return one(), second.result()


def one_ahead(items: Iterator[T]) -> Iterator[T]:
    """Takes the next item in another thread while the caller uses one. No item may be None."""
    with ThreadPoolExecutor(1) as pool:
        item = next(items, None)
        while item is not None:
            following = pool.submit(next, items, None)
            yield item
            item = following.result()


def in_threads(work: Callable[[T], R], items: Iterable[T], threads: int | None = None) -> Iterator[R]:
    """The results in the order of the items. Ctrl-C waits only for the items under way."""
    if threads == 1:
        with single_threaded_blas():
            yield from map(work, items)
        return
    pool = ThreadPoolExecutor(threads or core_count())
    try:
        with single_threaded_blas():
            yield from pool.map(work, items)
    finally:
        pool.shutdown(cancel_futures=True)
