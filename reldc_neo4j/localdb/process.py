"""The server's Java process: launching it, recognising it later, and ending it."""

import os
import subprocess
import sys
import threading
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

from reldc_neo4j.errors import LocalServerError
from reldc_neo4j.localdb.home import ServerFiles, read_value, write_private
from reldc_neo4j.localdb.java import Java
from reldc_neo4j.localdb.releases import RELEASES, Release

_SHUTDOWN_SECONDS = 120
_JAVA_OPTIONS = (
    "--add-opens=java.base/java.nio=ALL-UNNAMED",
    "--add-opens=java.base/java.io=ALL-UNNAMED",
    "--add-opens=java.base/sun.nio.ch=ALL-UNNAMED",
    "--enable-native-access=ALL-UNNAMED",
    "-Dfile.encoding=UTF-8",
    "-Djava.awt.headless=true",
    # Would publish the arguments to Java's monitoring tools.
    "-XX:-UsePerfData",
)


@dataclass(frozen=True)
class Launcher:
    java: Java
    release: Release
    jars: Path
    files: ServerFiles

    def set_initial_password(self, password: str) -> None:
        # Java reads these arguments from a file, which keeps the password out of the process list.
        arguments = self.files.root / "arguments"
        write_private(arguments, f"org.neo4j.cli.AdminTool dbms set-initial-password {password}")
        try:
            admin = subprocess.run(
                self._command("-XX:TieredStopAtLevel=1", f"@{arguments.name}"),
                cwd=self.files.root,
                env=self._environment(),
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                check=False,
            )
        finally:
            arguments.unlink()
        if admin.returncode:
            output = admin.stdout.decode(errors="replace").replace(password, "***")
            self.files.log.write_text(output, encoding="utf-8")
            raise LocalServerError(f"Cannot set the password of the local Neo4j. See {self.files.log}.")

    def launch(self, heap_megabytes: int) -> psutil.Process:
        """Starts the server apart from this terminal, so that it outlives the command and its Ctrl-C."""
        command = self._command(
            f"-Xmx{heap_megabytes}m",
            self.release.main_class,
            _home_argument(self.files),
            f"--config-dir={self.files.config.parent}",
            # Otherwise the reason for a failed start does not reach the console log.
            "--console-mode",
        )
        flags = 0
        if sys.platform == "win32":
            flags = subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW
        with self.files.log.open("wb") as log:
            child = subprocess.Popen(
                command,
                cwd=self.files.root,
                env=self._environment(),
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=subprocess.STDOUT,
                start_new_session=True,
                creationflags=flags,
            )
        server = psutil.Process(child.pid)
        # Collects the exit status, or a long-lived caller would keep a zombie.
        threading.Thread(target=child.wait, daemon=True).start()
        write_private(self.files.pid, str(child.pid))
        return server

    def _command(self, *arguments: str) -> list[str]:
        # A wildcard, because the jars' names together exceed Windows' limit on a command line.
        class_path = os.pathsep.join(str(folder / "*") for folder in (self.jars, self.files.plugins))
        return [str(self.java.executable), *_JAVA_OPTIONS, "-cp", class_path, *arguments]

    def _environment(self) -> dict[str, str]:
        inherited = {name: value for name, value in os.environ.items() if not name.startswith("NEO4J_")}
        return inherited | {"NEO4J_HOME": str(self.files.root), "NEO4J_CONF": str(self.files.config.parent)}


def find_server(files: ServerFiles) -> psutil.Process | None:
    """The process that serves these files. The pid file is a hint only: it may be stale, or lost."""
    hint = read_value(files.pid, r"\d{1,9}")
    for pid in [int(hint), *psutil.pids()] if hint else psutil.pids():
        with suppress(psutil.Error, OSError):
            process = psutil.Process(pid)
            arguments = process.cmdline()
            if _home_argument(files) in arguments and any(r.main_class in arguments for r in RELEASES):
                return process
    return None


def is_alive(process: psutil.Process) -> bool:
    try:
        # Java's first thread can be a zombie while the others still hold the port and the store's lock.
        return process.is_running() and (
            process.status() != psutil.STATUS_ZOMBIE or process.num_threads() > 1
        )
    except psutil.NoSuchProcess:
        return False


def end(process: psutil.Process) -> None:
    """Asks for a clean shutdown, and kills only a server that does not answer."""
    try:
        for signal in (process.terminate, process.kill):
            signal()
            deadline = time.monotonic() + _SHUTDOWN_SECONDS
            while time.monotonic() < deadline:
                if not is_alive(process):
                    return
                time.sleep(0.05)
    except psutil.NoSuchProcess:
        return
    except psutil.AccessDenied as error:
        raise LocalServerError(f"The local Neo4j (process {process.pid}) belongs to another user.") from error
    raise LocalServerError(f"The local Neo4j (process {process.pid}) does not stop.")


def _home_argument(files: ServerFiles) -> str:
    return f"--home-dir={files.root}"
