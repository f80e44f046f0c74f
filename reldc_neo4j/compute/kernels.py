"""The three decorators that compile a function with numba.

Compiled code allocates nothing: its caller passes in every array. numba then emits no reference counting,
which is most of its code and of its time to compile.
"""

import logging
import zlib
from collections.abc import Callable, Iterator
from functools import wraps
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.extending import is_jitted
from numpy.typing import NDArray

from reldc_neo4j.progress import COMPILER_LOG

# numba compiles a function anew for each literal that is passed to it, so constants go as np.int64.
Int = int | np.int64
F = TypeVar("F", bound=Callable[..., object])

_LEAN = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: F) -> F:
    """A compiled function that Python calls. It is cached on disk, and releases the interpreter lock."""
    if numba.config.DISABLE_JIT:
        return cast(F, _in_64_bits(function))
    # The cache notices a change only in the function's own file, so the others go into its name.
    files: set[str] = set()
    _collect_files(function, files)
    digest = zlib.crc32(b"".join(Path(name).read_bytes() for name in sorted(files)))
    function.__qualname__ += f"_{digest:08x}"
    try:
        return cast(F, numba.njit(cache=True, nogil=True, **_LEAN)(function))
    except RuntimeError:
        # numba found no folder that it can write to, as in a read-only container.
        return cast(F, numba.njit(nogil=True, **_LEAN)(function))


def subroutine(function: F) -> F:
    """A compiled function that only other compiled functions call."""
    return cast(F, numba.njit(no_cpython_wrapper=True, **_LEAN)(function))


def inlined(function: F) -> F:
    """A small part of a kernel's inner loop, where a call would cost more than the work."""
    return cast(F, numba.njit(inline="always", error_model="numpy")(function))


@inlined
def lower_bound(values: NDArray[Any], low: int, high: int, wanted: int) -> int:
    """The first index in the sorted `values[low:high]` whose value is at least `wanted`, else `high`."""
    while low < high:
        middle = (low + high) >> 1
        if values[middle] < wanted:
            low = middle + 1
        else:
            high = middle
    return int(low)


def _collect_files(function: Any, files: set[str]) -> None:
    name = function.__code__.co_filename
    if name not in files and Path(name).is_file():
        files.add(name)
        for value in function.__globals__.values():
            if is_jitted(value):
                _collect_files(value.py_func, files)


class _Widening(np.ndarray):
    """Gives its integers in 64 bits, as compiled code computes with them."""

    def __getitem__(self, index: Any) -> Any:
        item = super().__getitem__(index)
        is_narrow = isinstance(item, np.integer) and item.itemsize < 8
        return np.int64(item) if is_narrow else item

    def __iter__(self) -> Iterator[Any]:
        return (self[place] for place in range(len(self)))


def _in_64_bits(function: Callable[..., object]) -> Callable[..., object]:
    """For NUMBA_DISABLE_JIT=1, under which a kernel runs as plain Python and can be debugged."""

    def widening(value: Any) -> Any:
        if isinstance(value, tuple):
            return getattr(value, "_make", tuple)(map(widening, value))
        return value.view(_Widening) if isinstance(value, np.ndarray) else value

    @wraps(function)
    def run(*arguments: Any) -> object:
        with np.errstate(all="ignore"):
            return function(*map(widening, arguments))

    return run


class _CompilerLog(event.Listener):  # type: ignore[misc]
    """Lets the command line say why a first run is slow."""

    def on_start(self, compilation: Any) -> None:
        function = compilation.data["dispatcher"].py_func
        logging.getLogger(COMPILER_LOG).info("Compiling %s", function.__name__)

    def on_end(self, compilation: Any) -> None:
        pass


event.register("numba:compile", _CompilerLog())


@inlined
def find_root(parents: Any, item: int) -> int:
    """In a union-find forest. It halves the path on its way."""
    while parents[item] != item:
        parents[item] = parents[parents[item]]
        item = parents[item]
    return item
