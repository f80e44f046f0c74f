"""Runs a kernel as plain Python, which for a tiny input is done long before it would be compiled."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

# The reads and writes of arrays that one process may interpret: about a second's worth.
steps_left = 600_000


class TooMuchWorkError(Exception):
    """The arrays are as they were before the call."""


class _WatchedArray:
    """Counts each step, and notes each write so that it can be undone."""

    def __init__(self, array: np.ndarray, writes: list[tuple[np.ndarray, Any, Any]]) -> None:
        self._array, self._writes, self.shape = array, writes, array.shape
        # Compiled code computes in 64 bits, whatever the array holds.
        self._widen = {"i": np.int64, "u": np.int64, "f": np.float64}.get(array.dtype.kind, np.bool_)
        if array.dtype == np.uint64:
            self._widen = np.uint64

    def __len__(self) -> int:
        return len(self._array)

    def __iter__(self) -> Iterator[Any]:
        return (self[place] for place in range(len(self)))

    def __getitem__(self, index: Any) -> Any:
        _take_step()
        found = self._array[index]
        return _WatchedArray(found, self._writes) if found.ndim else self._widen(found)

    def __setitem__(self, index: Any, value: Any) -> None:
        _take_step()
        self._writes.append((self._array, index, self._array[index].copy()))
        self._array[index] = value._array if isinstance(value, _WatchedArray) else value


def interpret(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    writes: list[tuple[np.ndarray, Any, Any]] = []

    def watched(value: Any) -> Any:
        if isinstance(value, tuple):
            return getattr(value, "_make", tuple)(map(watched, value))
        return _WatchedArray(value, writes) if isinstance(value, np.ndarray) else value

    try:
        with np.errstate(all="ignore"):
            return function(*map(watched, arguments))
    except TooMuchWorkError:
        for array, index, value in reversed(writes):
            array[index] = value
        raise


def expect_much_work() -> None:
    """From now on, every kernel is compiled."""
    global steps_left
    steps_left = 0


def _take_step() -> None:
    global steps_left
    steps_left -= 1
    if steps_left < 0:
        raise TooMuchWorkError
