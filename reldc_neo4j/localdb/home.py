"""The files of one local server."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import platformdirs
from filelock import FileLock, Timeout

from reldc_neo4j.progress import Progress


@contextmanager
def exclusively(lock_file: Path, waiting: str, progress: Progress) -> Iterator[None]:
    """Lets one process at a time work in a folder. The system frees the lock if its holder dies."""
    lock_file.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    lock = FileLock(lock_file)
    try:
        lock.acquire(timeout=1)
    except Timeout:
        with progress.step(waiting):
            lock.acquire()
    try:
        yield
    finally:
        lock.release()


def default_home() -> Path:
    """`RELDC_HOME`, else the platform's user data folder."""
    chosen = os.environ.get("RELDC_HOME")
    return Path(chosen).expanduser() if chosen else platformdirs.user_data_path("reldc", appauthor=False)


class ServerFiles:
    def __init__(self, home: Path) -> None:
        # A folder of its own, so that nothing else in `home` is overwritten or changes its permissions.
        self.root = home / "server"
        self.config = self.root / "conf" / "neo4j.conf"
        self.databases = self.root / "data" / "databases"
        self.plugins = self.root / "plugins"
        self.log = self.root / "logs" / "console.log"
        self.pid = self.root / "run" / "neo4j.pid"
        self.lock = self.root / "lock"
        self.password = self.root / "password"
        self.version = self.root / "version"
        self.port = self.root / "port"

    def create_folders(self) -> None:
        self.root.mkdir(mode=0o700, parents=True, exist_ok=True)
        for file in (self.config, self.log, self.pid):
            file.parent.mkdir(exist_ok=True)


def read_value(file: Path, pattern: str = ".+") -> str | None:
    """The file's one line. `None` if the file is missing, or holds something else."""
    try:
        value = file.read_text(encoding="utf-8-sig", errors="replace").strip()
    except FileNotFoundError:
        return None
    return value if re.fullmatch(pattern, value) else None


def write_private(file: Path, text: str) -> None:
    """Replaces the file in one step. Only its owner can ever read it."""
    draft = file.with_name(f"{file.name}.new")
    draft.unlink(missing_ok=True)
    with os.fdopen(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "w", encoding="utf-8") as out:
        out.write(f"{text}\n")
    draft.replace(file)
