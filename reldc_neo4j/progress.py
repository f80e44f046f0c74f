"""How long steps report on themselves. The library is silent; the command line draws bars."""

import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext

Advance = Callable[[float], None]
# The logger that names each function as it is compiled, which happens once after installing.
COMPILER_LOG = "reldc_neo4j.compiler"


class Progress:
    """Reports nothing. Subclass it to follow a run."""

    def step(self, title: str, total: float | None = None) -> AbstractContextManager[Advance]:
        """A step of `total` units of work. Call the yielded function with each amount done."""
        return nullcontext(lambda amount: None)

    def note(self, message: str) -> None:
        """Something that the user should know, and that is no error."""


class Stopwatch(Progress):
    """Passes everything on, and adds up the seconds of each step."""

    def __init__(self, inner: Progress) -> None:
        self._inner = inner
        self.seconds: dict[str, float] = {}

    @contextmanager
    def step(self, title: str, total: float | None = None) -> Iterator[Advance]:
        start = time.monotonic()
        with self._inner.step(title, total) as advance:
            yield advance
        self.seconds[title] = round(self.seconds.get(title, 0) + time.monotonic() - start, 3)

    def note(self, message: str) -> None:
        self._inner.note(message)


SILENT = Progress()
