"""When garbage is collected: seldom during a step, and thoroughly between the steps of a run in parts."""

import atexit
import ctypes
import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager

_ALLOCATIONS = 2_000_000
_ALLOCATIONS_IN_A_COMMAND = 100_000  # fewer, as a command may serve a page for days


@contextmanager
def fewer_collections(allocations: int = _ALLOCATIONS) -> Iterator[None]:
    """Keeps Python's cycle collector from walking millions of live objects again and again."""
    before = gc.get_threshold()
    gc.set_threshold(max(before[0], allocations) if before[0] else 0, *before[1:])
    try:
        yield
    finally:
        gc.set_threshold(*before)


@contextmanager
def quick_start_and_exit() -> Iterator[None]:
    """For a command. Collecting among the objects of its libraries takes a third of a short one's time."""
    atexit.unregister(gc.freeze)
    atexit.register(gc.freeze)
    with fewer_collections(_ALLOCATIONS_IN_A_COMMAND):
        yield


def release_memory() -> None:
    """Gives freed memory back to the system. The GNU C library would keep much of it for each thread."""
    gc.collect()
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
