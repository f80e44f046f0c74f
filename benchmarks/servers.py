"""A Neo4j for a benchmark, which can be put back to an earlier state, and timed commands on it."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from reldc_neo4j.connection import connect
from reldc_neo4j.localdb import LocalServer

RELDC = Path(sys.executable).with_name("reldc")
_LAUNCHER = Path(__file__).with_name("launcher.py")


@dataclass(frozen=True)
class Timed:
    seconds: float
    megabytes: int
    result: dict


class Bench:
    def __init__(self, folder: Path) -> None:
        self.folder, self.server = folder, LocalServer(folder / "home")
        self.address = self.server.start()

    def connect(self):
        return connect(self.address.uri, self.address.username, self.address.password, "neo4j")

    def save(self) -> None:
        self.server.stop()
        shutil.copytree(self.folder / "home", self.folder / "saved")
        self.address = self.server.start()

    def restore(self) -> None:
        """Also restarts the server, so that every timed run finds it equally cold."""
        self.server.stop()
        shutil.rmtree(self.folder / "home")
        shutil.copytree(self.folder / "saved", self.folder / "home")
        self.address = self.server.start()

    def environment(self) -> dict[str, str]:
        own = {name: value for name, value in os.environ.items() if not name.startswith("NEO4J_")}
        return own | {"RELDC_HOME": str(self.folder / "home")}

    def reldc(self, *arguments: object) -> Timed:
        """The whole process, from its start."""
        command = [sys.executable, _LAUNCHER, RELDC, *map(str, arguments), "--json"]
        done = subprocess.run(command, env=self.environment(), capture_output=True, text=True, check=False)
        if done.returncode:
            sys.exit(done.stderr)
        seconds, megabytes = done.stderr.splitlines()[-1].split()
        return Timed(float(seconds), int(megabytes), json.loads(done.stdout))


@contextmanager
def bench() -> Iterator[Bench]:
    with tempfile.TemporaryDirectory() as folder:
        opened = Bench(Path(folder))
        try:
            yield opened
        finally:
            opened.server.stop()
