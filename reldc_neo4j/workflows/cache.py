"""Files on this machine that spare later commands the whole graph. Without them all works, only slower."""

import os
import time
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from hashlib import blake2b
from pathlib import Path
from typing import Any

from reldc_neo4j.engine.index_file import load_tree, save_tree
from reldc_neo4j.localdb.home import default_home
from reldc_neo4j.progress import Progress
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.graph.parts import read_identity

FEWEST_CACHED = 1000  # nodes or options. Fewer are weighed again in a moment
_SUFFIX = ".reldc-cache"
_KEPT_SECONDS = 30 * 24 * 3600


def cache_folder() -> Path | None:
    """None if `RELDC_SNAPSHOTS` is "off"."""
    chosen = os.environ.get("RELDC_SNAPSHOTS")
    return None if chosen == "off" else Path(chosen).expanduser() if chosen else default_home() / "snapshots"


def is_worth_caching(size: int) -> bool:
    """`size` counts nodes or options."""
    return cache_folder() is not None and size >= FEWEST_CACHED


def save_cache(database: Database, command: str, run: str, contents: object, progress: Progress) -> None:
    """It replaces the database's file for that command."""
    if (folder := cache_folder()) is None:
        return
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        for old in folder.glob(f"*{_SUFFIX}*"):
            with suppress(OSError):
                if old.stat().st_mtime < time.time() - _KEPT_SECONDS:
                    old.unlink()
        save_tree(folder / f"{_name_of(database)}.{command}{_SUFFIX}", [_code_version(), run, contents])
    except OSError as error:
        progress.note(
            f"No cache was written to {folder}: {error.strerror}. RELDC_SNAPSHOTS names another folder."
        )


def load_cache(database: Database, command: str, run: str, named_tuples: Iterable[type]) -> Any:
    """None unless that run wrote it, with this version of the code, and it is whole."""
    folder = cache_folder()
    if folder is None:
        return None
    with suppress(OSError, ValueError):
        path = folder / f"{_name_of(database)}.{command}{_SUFFIX}"
        *source, contents = load_tree(path, named_tuples)
        if source == [_code_version(), run]:
            return contents
    return None


def remove_caches(database: Database, command: str = "", but: str | None = None) -> None:
    """Of one command, or of all `but` one."""
    folder = cache_folder()
    if folder is None:
        return
    name = _name_of(database)
    for path in folder.glob(f"{name}.{command}*{_SUFFIX}*"):
        if but is None or not path.name.startswith(f"{name}.{but}"):
            with suppress(OSError):
                path.unlink()


def _name_of(database: Database) -> str:
    return blake2b(repr(read_identity(database)).encode(), digest_size=12).hexdigest()


@cache
def _code_version() -> str:
    """Any change to the code may change what an array means."""
    package = Path(__file__).parents[1]
    digest = blake2b(digest_size=12)
    for path in sorted(package.rglob("*.py")):
        digest.update(path.read_bytes())
    return digest.hexdigest()
