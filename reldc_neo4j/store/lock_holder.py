"""Who holds a claim to the writer's lock, and whether that process still exists."""

import getpass
import os
import socket
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from hashlib import blake2b
from pathlib import Path

import psutil

# The claims that this process has made and not given up.
OWN_CLAIMS: set[str] = set()


@dataclass(frozen=True)
class Holder:
    uid: str
    command: str
    user: str
    host: str
    machine: str
    pid: int
    held: bool  # false while it is only asking
    since: datetime
    expired: bool

    @property
    def gone(self) -> bool:
        """Known only for this machine. A reused process id leaves the matter to the lease."""
        if self.machine != _machine():
            return False
        if self.pid == os.getpid():
            return self.uid not in OWN_CLAIMS
        try:
            return psutil.Process(self.pid).status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            # The system may hide other users' processes.
            return self.user == _user()
        except psutil.Error:
            return False

    def __str__(self) -> str:
        who = f"{self.user} on {self.host}, process {self.pid}"
        return f"`reldc {self.command}` ({who}, since {self.since:%Y-%m-%d %H:%M:%S %Z})"


def this_process() -> dict[str, object]:
    return {"user": _user(), "host": socket.gethostname(), "machine": _machine(), "pid": os.getpid()}


def _user() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        return "an unnamed user"


def _machine() -> str:
    """Equal only where process ids mean the same: containers and cloned hosts can share a name."""
    parts = [socket.gethostname()]
    with suppress(OSError):
        parts.append(str(Path("/proc/self/ns/pid").readlink()))
        parts.append(Path("/proc/sys/kernel/random/boot_id").read_text())
    return blake2b(repr(parts).encode(), digest_size=8).hexdigest()
