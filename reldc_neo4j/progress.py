"""How long steps report on themselves. The library is silent; the command line draws bars."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext

Advance = Callable[[float], None]


class Progress:
    """Reports nothing. Subclass it to follow a run."""

    def step(self, title: str, total: float | None = None) -> AbstractContextManager[Advance]:
        """A step of `total` units of work. Call the yielded function with each amount done."""
        return nullcontext(lambda amount: None)

    def note(self, message: str) -> None:
        """Something that the user should know, and that is no error."""


SILENT = Progress()
