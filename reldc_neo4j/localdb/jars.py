"""Fetches a release's jars into the user's cache, and checks each against its pinned SHA-256."""

import hashlib
import os
import re
import shutil
import tempfile
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path

import platformdirs

from reldc_neo4j.errors import LocalServerError
from reldc_neo4j.localdb.home import exclusively
from reldc_neo4j.localdb.releases import Jar, Release
from reldc_neo4j.progress import SILENT, Progress

_PARALLEL_DOWNLOADS = 12
_ATTEMPTS = 3
_STAGING = "part-"
_TIMEOUT_SECONDS = 20


def cache_folder() -> Path:
    chosen = os.environ.get("RELDC_CACHE")
    folder = Path(chosen) if chosen else platformdirs.user_cache_path("reldc", appauthor=False)
    return folder.expanduser().resolve()


def install(release: Release, mirror: str | None = None, progress: Progress = SILENT) -> Path:
    """The folder that holds exactly the jars of `release`."""
    folder = cache_folder() / f"neo4j-{release.version}"
    fetch(release.jars(), folder, mirror, progress, f"Downloading Neo4j {release.version}")
    return folder


def fetch(
    jars: Sequence[Jar],
    folder: Path,
    mirror: str | None = None,
    progress: Progress = SILENT,
    title: str = "Downloading",
) -> None:
    """Downloads those of `jars` that are missing from `folder`, or damaged there."""
    pinned = {folder / jar.filename: jar for jar in jars}
    # A complete folder needs no lock, so it may be read-only.
    if set(folder.glob("*.jar")) == set(pinned) and all(_intact(path, jar) for path, jar in pinned.items()):
        return
    repository = _Repository(mirror or os.environ.get("RELDC_MAVEN_MIRROR"))
    with exclusively(folder / "lock", "Waiting for another download of Neo4j", progress):
        # Java loads every jar in the folder, so one from an earlier list must not stay.
        for unpinned in set(folder.glob("*.jar")) - set(pinned):
            unpinned.unlink()
        for abandoned in folder.glob(f"{_STAGING}*"):
            shutil.rmtree(abandoned)
        missing = [jar for path, jar in pinned.items() if not _intact(path, jar)]
        with progress.step(title, len(missing)) as advance, ThreadPoolExecutor(_PARALLEL_DOWNLOADS) as pool:
            try:
                for download in as_completed(pool.submit(repository.save, jar, folder) for jar in missing):
                    download.result()
                    advance(1)
            finally:
                pool.shutdown(cancel_futures=True)


def _intact(path: Path, jar: Jar) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest() == jar.sha256


class _Repository:
    def __init__(self, mirror: str | None) -> None:
        if mirror and not re.match(r"https?://[^/]", mirror):
            raise LocalServerError(
                "The Maven mirror must be an address that starts with https:// or http://."
            )
        self._remotes = {"mirror": mirror.rstrip("/")} if mirror else None
        # A mirror's address may hold a password.
        self._name = f"the mirror {re.sub(r'//.*@', '//', mirror)}" if mirror else "Maven Central"

    def save(self, jar: Jar, folder: Path) -> None:
        for _ in range(_ATTEMPTS - 1):
            try:
                return self._save_once(jar, folder)
            except _PassingFault:
                continue
        return self._save_once(jar, folder)

    def _save_once(self, jar: Jar, folder: Path) -> None:
        # A jar gets its final name only when whole, so an interrupted download leaves nothing to trust.
        with tempfile.TemporaryDirectory(prefix=_STAGING, dir=folder) as staging:
            downloaded = self._download(jar, Path(staging))
            if not _intact(downloaded, jar):
                raise _PassingFault(
                    f"The download of {jar.filename} from {self._name} is damaged: its SHA-256 differs. "
                    "Try again. If a proxy alters downloads, set RELDC_MAVEN_MIRROR to another repository."
                )
            downloaded.replace(folder / jar.filename)

    def _download(self, jar: Jar, staging: Path) -> Path:
        import requests
        from jgo.maven import MavenContext

        maven = MavenContext(repo_cache=staging, remote_repos=self._remotes, timeout=_TIMEOUT_SECONDS)
        component = maven.project(jar.group, jar.artifact).at_version(jar.version)
        # The causes are dropped because their text holds the mirror's whole address.
        try:
            return Path(component.artifact(classifier=jar.classifier).resolve())
        except requests.exceptions.SSLError:
            raise LocalServerError(
                f"Cannot download Neo4j: the certificate of {self._name} is not trusted. "
                "Behind a proxy that inspects traffic, set REQUESTS_CA_BUNDLE to its certificate file."
            ) from None
        except requests.RequestException:
            raise _PassingFault(
                f"Cannot download Neo4j from {self._name}. Check the network and try again, "
                "set RELDC_MAVEN_MIRROR to a repository that you can reach, "
                "or set NEO4J_URI to use a server of your own."
            ) from None
        except RuntimeError:
            raise _PassingFault(
                f"Cannot download Neo4j: {self._name} does not serve {jar.filename}. "
                "Try again later, or set RELDC_MAVEN_MIRROR to a full mirror of Maven Central."
            ) from None


class _PassingFault(LocalServerError):
    """A download failed in a way that another attempt may mend."""
