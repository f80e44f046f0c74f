"""Compiled kernels, and the threads that run them."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from typing import TypeVar, cast

import numba
import numpy as np
from threadpoolctl import ThreadpoolController

# A kernel is compiled anew for each literal that another passes to it, so constants go as np.int64.
Int = int | np.int64
F = TypeVar("F", bound=Callable[..., object])
T = TypeVar("T")
R = TypeVar("R")


def kernel(function: F) -> F:
    """Compiled on first use, kept on disk, and run without the interpreter lock."""
    return cast(F, numba.njit(cache=True, nogil=True, error_model="numpy")(function))


def inlined(function: F) -> F:
    """A small piece of a kernel's inner loop, where a call would cost more than the work."""
    return cast(F, numba.njit(inline="always", error_model="numpy")(function))


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@cache
def _libraries() -> ThreadpoolController:
    return ThreadpoolController()


@contextmanager
def plain_algebra() -> Iterator[None]:
    """One BLAS thread: more would fight ours for the cores, and change the order of sums."""
    with _libraries().limit(limits=1, user_api="blas"):
        yield


def in_threads(work: Callable[[T], R], items: Iterable[T], threads: int | None = None) -> Iterator[R]:
    """The results in the order of the items. Ctrl-C waits only for the items under way."""
    pool = ThreadPoolExecutor(threads or core_count())
    try:
        with plain_algebra():
            yield from pool.map(work, items)
    finally:
        pool.shutdown(cancel_futures=True)
