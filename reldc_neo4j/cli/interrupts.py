"""Python prints and forgets a Ctrl-C that lands in a destructor, such as those of the driver's sessions."""

import sys
from _thread import interrupt_main
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Timer

# Long enough for the destructor and the hook to return.
_SECONDS = 0.01


@contextmanager
def no_interrupt_lost() -> Iterator[None]:
    before = sys.unraisablehook

    def raise_again(lost: "sys.UnraisableHookArgs") -> None:
        if issubclass(lost.exc_type, KeyboardInterrupt):
            Timer(_SECONDS, interrupt_main).start()
        else:
            before(lost)

    sys.unraisablehook = raise_again
    try:
        yield
    finally:
        sys.unraisablehook = before
