"""Kernels that compile quickly, and the wait for them as a step of its own.

They allocate nothing, so they need no reference counts, which are most of the code that numba would emit.
"""

import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, cast

import numba
from numba.core import event
from numba.extending import is_jitted

from reldc_neo4j.compiled import F
from reldc_neo4j.progress import Progress

_LEAN = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def entry(function: F) -> F:
    """Called from Python, kept on disk, and run without the interpreter lock."""
    # The cache notices a change only in the function's own file, so the others go into its name.
    files: set[str] = set()
    _collect_files(function, files)
    digest = zlib.crc32(b"".join(Path(name).read_bytes() for name in sorted(files)))
    function.__qualname__ += f"_{digest:08x}"
    return cast(F, numba.njit(cache=True, nogil=True, **_LEAN)(function))


def piece(function: F) -> F:
    """Called only from kernels. It is compiled anew for each literal argument, so pass np.int64."""
    return cast(F, numba.njit(no_cpython_wrapper=True, **_LEAN)(function))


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
            if is_jitted(value):
                _collect_files(value.py_func, files)
