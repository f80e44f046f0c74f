"""The three decorators that compile a function with numba, and a progress step for the first compilation.

Compiled code allocates nothing: its caller passes in every array. numba then emits no reference counting,
which is most of its code and of its time to compile.
"""

import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache, cached_property
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.extending import is_jitted
from numpy.typing import NDArray

from reldc_neo4j.compute import interpreting
from reldc_neo4j.progress import Progress

# numba compiles a function anew for each literal that is passed to it, so constants go as np.int64.
Int = int | np.int64
F = TypeVar("F", bound=Callable[..., object])

_LEAN = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: F) -> F:
    """A compiled function that Python calls. It is cached on disk, and releases the interpreter lock."""
    return cast(F, _Kernel(function))


class _Kernel:
    """Until it is on disk, it is interpreted as long as that is quick."""

    def __init__(self, function: Any) -> None:
        # The cache notices a change only in the function's own file, so the others go into its name.
        files: set[str] = set()
        _collect_files(function, files)
        digest = zlib.crc32(b"".join(Path(name).read_bytes() for name in sorted(files)))
        function.__qualname__ += f"_{digest:08x}"
        try:
            self.compiled = numba.njit(cache=True, nogil=True, **_LEAN)(function)
        except RuntimeError:
            # numba found no folder that it can write to, as in a read-only container.
            self.compiled = numba.njit(nogil=True, **_LEAN)(function)

    @property
    def _numba_type_(self) -> Any:
        """Lets one kernel call another."""
        return self.compiled._numba_type_

    def __call__(self, *arguments: Any) -> Any:
        if interpreting.steps_left > 0 and not self._is_on_disk:
            with suppress(interpreting.TooMuchWorkError):
                return interpreting.interpret(_as_python(self.compiled.py_func), arguments)
        return self.compiled(*arguments)

    @cached_property
    def _is_on_disk(self) -> bool:
        folder, name = self.compiled.stats.cache_path, self.compiled.py_func.__qualname__
        return bool(folder) and any(Path(folder).glob(f"*.{name}-*.nbi"))


def _source_of(value: Any) -> Any:
    """The Python function behind a compiled one; None for anything else."""
    value = value.compiled if isinstance(value, _Kernel) else value
    return value.py_func if is_jitted(value) else None


@cache
def _as_python(function: Any) -> Any:
    """A copy that calls such copies in place of compiled functions."""
    names = dict(function.__globals__)
    for name in function.__code__.co_names:
        if source := _source_of(names.get(name)):
            names[name] = _as_python(source)
    return FunctionType(function.__code__, names, argdefs=function.__defaults__)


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


@contextmanager
def compile_step(progress: Progress) -> Iterator[None]:
    """Shows a step if a kernel that is called inside is not on disk yet."""
    with ExitStack() as stack, event.install_listener("numba:compile", _Announcer(stack, progress)):
        yield


class _Announcer(event.Listener):  # type: ignore[misc]
    def __init__(self, stack: ExitStack, progress: Progress) -> None:
        self._stack, self._progress, self._announced = stack, progress, False

    def on_start(self, _: object) -> None:
        if not self._announced:
            self._announced = True
            self._stack.enter_context(self._progress.step("Compiling the path kernels (first run only)"))

    def on_end(self, _: object) -> None:
        """The step lasts until the last kernel is done."""


def _collect_files(function: Any, files: set[str]) -> None:
    name = function.__code__.co_filename
    if name not in files and Path(name).is_file():
        files.add(name)
        for value in function.__globals__.values():
            if source := _source_of(value):
                _collect_files(source, files)
