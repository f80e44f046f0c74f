"""Makes the tool's own readers on this machine wait for a moment while `apply` or `undo` commits.

A transaction that begins during such a commit cannot be told from a writer's afterwards, and would be
reported. The pause only spares that false alarm. Nothing is lost where it fails or runs out.
"""

import os
import threading
import time
from contextlib import suppress

import platformdirs

# It holds a file for each thread that is committing.
_FOLDER = platformdirs.user_cache_path("reldc", appauthor=False) / "committing"
_LONGEST_SECONDS = 3  # so that a process which was killed holds nobody up
_POLL_SECONDS = 0.005


def pause_readers() -> None:
    with suppress(OSError):
        _FOLDER.mkdir(parents=True, exist_ok=True)
        (_FOLDER / _own_name()).touch()


def resume_readers() -> None:
    with suppress(OSError):
        (_FOLDER / _own_name()).unlink()


def wait_while_paused() -> None:
    with suppress(OSError):
        for path in _FOLDER.iterdir():
            if path.name != _own_name():
                while abs(time.time() - path.stat().st_mtime) < _LONGEST_SECONDS:
                    time.sleep(_POLL_SECONDS)
                path.unlink()


def _own_name() -> str:
    return f"{os.getpid()}-{threading.get_ident()}"
