"""Lets people who give verdicts at the same moment take turns, so that none of them is refused."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from time import monotonic, sleep

from reldc_neo4j.store.database import Database
from reldc_neo4j.store.lock import LockError, live_holders, writer_lock

_COMMAND = "decide"
_PATIENCE_SECONDS = 30
_PAUSE_SECONDS = 0.05


@contextmanager
def turn_to_decide(database: Database) -> Iterator[None]:
    """Holds the writer's lock.

    It waits for other verdicts, which take a moment. Beside a run it raises `LockError` at once.
    """
    deadline = monotonic() + _PATIENCE_SECONDS
    with ExitStack() as held:
        while True:
            try:
                held.enter_context(writer_lock(database, _COMMAND))
                break
            except LockError:
                is_run = any(holder.command != _COMMAND for holder in live_holders(database))
                if is_run or monotonic() > deadline:
                    raise
                sleep(_PAUSE_SECONDS)
        yield
