"""The versions of Neo4j that can run locally, and the jars that each is made of."""

from dataclasses import dataclass
from pathlib import Path

from reldc_neo4j.errors import LocalServerError

PINS_FOLDER = Path(__file__).with_name("pins")


@dataclass(frozen=True)
class Jar:
    sha256: str
    group: str
    artifact: str
    version: str
    classifier: str = ""

    @property
    def filename(self) -> str:
        """Holds the group too, since artifact names alone can collide."""
        return "-".join(filter(None, (self.group, self.artifact, self.version, self.classifier))) + ".jar"


@dataclass(frozen=True)
class Release:
    version: str
    java: int
    main_class: str
    # Services that only this version has, and that would use the network.
    switched_off: tuple[str, ...] = ()

    def jars(self) -> list[Jar]:
        lines = (PINS_FOLDER / f"{self.version}.txt").read_text(encoding="utf-8").splitlines()
        pins = (line.split() for line in lines if not line.startswith("#"))
        return [Jar(sha256, *coordinate.split(":")) for sha256, coordinate in pins]


# Oldest first.
RELEASES = (
    Release("5.26.30", 17, "org.neo4j.server.CommunityEntryPoint"),
    Release(
        "2026.08.1",
        21,
        "org.neo4j.server.Neo4jCommunity",
        ("dbms.fleet_manager.enabled", "server.fleet_discovery.enabled"),
    ),
)
VERSIONS = tuple(release.version for release in RELEASES)
DEFAULT_VERSION = VERSIONS[0]


def choose_release(wanted: str | None, last_used: str | None = None) -> Release:
    """The wanted version, else the oldest that can open what `last_used` wrote."""
    if wanted is not None and wanted not in VERSIONS:
        raise LocalServerError(f"Neo4j {wanted} cannot run locally. Choose {' or '.join(VERSIONS)}.")
    for release in RELEASES:
        opens_store = last_used is None or _numbers(release.version) >= _numbers(last_used)
        if opens_store and wanted in (None, release.version):
            return release
    raise LocalServerError(
        f"The local data was written by Neo4j {last_used}, which {wanted or VERSIONS[-1]} cannot open. "
        "Use that version, or set RELDC_HOME to another folder."
    )


def _numbers(version: str) -> list[int]:
    return [int(part) for part in version.split(".")]
