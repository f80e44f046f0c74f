"""Starts, stops and describes the local Neo4j."""

import secrets
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

import psutil

from reldc_neo4j.errors import LocalServerError
from reldc_neo4j.localdb.home import ServerFiles, default_home, exclusively, read_value, write_private
from reldc_neo4j.localdb.jars import install
from reldc_neo4j.localdb.java import find_java
from reldc_neo4j.localdb.process import Launcher, end, find_server
from reldc_neo4j.localdb.releases import choose_release
from reldc_neo4j.localdb.settings import LOOPBACK, Memory, choose_memory, configuration, free_port
from reldc_neo4j.localdb.startup import PortTakenError, failure, wait_for_answer, wait_for_boot
from reldc_neo4j.progress import SILENT, Progress

_USERNAME = "neo4j"
_WAITING = "Waiting for another start or stop of the local Neo4j"


@dataclass(frozen=True)
class Address:
    uri: str
    username: str
    password: str = field(repr=False)


@dataclass(frozen=True)
class ServerStatus:
    """`version` is `None` before the first start; `pid` and `address` are `None` unless it is running."""

    home: Path
    version: str | None
    pid: int | None = None
    address: Address | None = None

    @property
    def running(self) -> bool:
        return self.pid is not None


class LocalServer:
    """The Neo4j whose data is in `home`. It keeps running until it is stopped.

    `version` defaults to the one that last ran there. `heap` and `page_cache` are sizes such as "4g",
    `mirror` is a Maven repository, and `settings` are further ones of Neo4j's. They apply at its launch.
    """

    def __init__(
        self,
        home: Path | None = None,
        version: str | None = None,
        *,
        heap: str | None = None,
        page_cache: str | None = None,
        mirror: str | None = None,
        settings: Mapping[str, str] | None = None,
    ) -> None:
        self.home = (home or default_home()).resolve()
        self._files = ServerFiles(self.home)
        self._version = version
        self._heap = heap
        self._page_cache = page_cache
        self._mirror = mirror
        self._settings = settings or {}

    def start(self, progress: Progress = SILENT) -> Address:
        """Returns once the server answers queries. One that is already running is left as it is."""
        with _plain_file_errors():
            self._files.create_folders()
            with exclusively(self._files.lock, _WAITING, progress):
                return self._running_address() or self._launch(progress)

    def stop(self, progress: Progress = SILENT) -> bool:
        """Stops the server and keeps its data. Returns whether it was running."""
        # A server can outlive the deletion of its folder.
        if not self._files.root.is_dir() and not find_server(self._files):
            return False
        with _plain_file_errors(), exclusively(self._files.lock, _WAITING, progress):
            process = find_server(self._files)
            if process:
                with progress.step("Stopping the local Neo4j"):
                    end(process)
            self._files.pid.unlink(missing_ok=True)
            return process is not None

    def status(self) -> ServerStatus:
        with _plain_file_errors():
            if process := find_server(self._files):
                return ServerStatus(self.home, self._last_version(), process.pid, self._address())
            return ServerStatus(self.home, self._last_version())

    def _running_address(self) -> Address | None:
        process = find_server(self._files)
        if process is None:
            return None
        if self._version not in (None, self._last_version()):
            raise LocalServerError(
                f"The local Neo4j is running as version {self._last_version()}. "
                "Stop it first with `reldc db stop`."
            )
        address = self._address()
        return address if self._answers(process, address) else None

    def _launch(self, progress: Progress) -> Address:
        # What can be refused at once comes before the download.
        release = choose_release(self._version, self._last_version())
        memory = choose_memory(self._heap, self._page_cache)
        java = find_java(release.java)
        launcher = Launcher(java, release, install(release, self._mirror, progress), self._files)
        with progress.step(f"Starting Neo4j {release.version}"):
            with suppress(PortTakenError):
                return self._boot(launcher, memory, free_port(self._last_port()))
            return self._boot(launcher, memory, free_port())

    def _boot(self, launcher: Launcher, memory: Memory, port: int) -> Address:
        write_private(self._files.config, configuration(launcher.release, port, memory, self._settings))
        write_private(self._files.port, str(port))
        if not self._files.databases.exists():
            password = secrets.token_hex(16)
            launcher.set_initial_password(password)
            write_private(self._files.password, password)
        address = self._address()
        write_private(self._files.version, launcher.release.version)
        process = launcher.launch(memory.heap)
        try:
            wait_for_boot(process, self._files)
            if self._answers(process, address):
                return address
            raise failure(self._files)
        except BaseException:
            end(process)
            raise

    def _answers(self, process: psutil.Process, address: Address) -> bool:
        return wait_for_answer(process, address.uri, (address.username, address.password), self._files)

    def _address(self) -> Address:
        port = self._last_port()
        password = read_value(self._files.password)
        if password is None:
            raise LocalServerError(
                f"The password of the local Neo4j is missing from {self._files.password}. Put it back, "
                f"or run `reldc db stop` and delete {self._files.root} to begin with an empty database."
            )
        if port is None:
            raise LocalServerError(
                "The port of the local Neo4j is unknown. Run `reldc db stop`, then start it."
            )
        return Address(f"bolt://{LOOPBACK}:{port}", _USERNAME, password)

    def _last_port(self) -> int | None:
        port = read_value(self._files.port, r"\d{1,5}")
        return int(port) if port else None

    def _last_version(self) -> str | None:
        return read_value(self._files.version, r"\d+(\.\d+)+")


@contextmanager
def _plain_file_errors() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise LocalServerError(
            f"The local Neo4j cannot use {error.filename or 'its files'}: {error.strerror or error}. "
            "RELDC_HOME sets the folder for its data, and RELDC_CACHE the one for its jars."
        ) from error
