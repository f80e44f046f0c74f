"""What the local server is told: Bolt on loopback and nothing else, and how much memory to take."""

import os
import re
import socket
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass

import psutil

from reldc_neo4j.errors import LocalServerError
from reldc_neo4j.localdb.releases import Release

LOOPBACK = "127.0.0.1"
REPORTING = ("dbms.usage_report.enabled", "server.bolt.telemetry.enabled", "client.allow_telemetry")
_SWITCHED_OFF = (
    "server.http.enabled",
    "server.https.enabled",
    *REPORTING,
    # Would claim 256 MB of disk for each database at once.
    "db.tx_log.preallocate",
)


@dataclass(frozen=True)
class Memory:
    """Ceilings in megabytes. The server takes only what it needs."""

    heap: int
    page_cache: int


def choose_memory(heap: str | None = None, page_cache: str | None = None) -> Memory:
    """Each size as given, else from the environment, else a share of this machine's memory."""
    machine = psutil.virtual_memory().total >> 20
    heap = heap or os.environ.get("RELDC_HEAP")
    page_cache = page_cache or os.environ.get("RELDC_PAGE_CACHE")
    return Memory(
        _megabytes(heap, "heap (RELDC_HEAP)", 128) if heap else min(max(machine // 4, 1024), 8192),
        _megabytes(page_cache, "page cache (RELDC_PAGE_CACHE)", 8)
        if page_cache
        else min(max(machine // 8, 256), 4096),
    )


def _megabytes(size: str, what: str, least: int) -> int:
    parts = re.fullmatch(r"(\d+(?:\.\d+)?) ?([mg])(?:i?b)?", size.strip().lower())
    megabytes = int(float(parts[1]) * (1024 if parts[2] == "g" else 1)) if parts else 0
    if megabytes < least:
        raise LocalServerError(
            f"The {what} must be a size of at least {least}m, such as 512m or 4g, not {size!r}."
        )
    return megabytes


def free_port(preferred: int | None = None) -> int:
    """`preferred` while it is free, so that a restart keeps its address."""
    with suppress(OSError, OverflowError), socket.create_server((LOOPBACK, preferred or 0)) as probe:
        return int(probe.getsockname()[1])
    with socket.create_server((LOOPBACK, 0)) as probe:
        return int(probe.getsockname()[1])


def configuration(
    release: Release, port: int, memory: Memory, further: Mapping[str, str] | None = None
) -> str:
    settings = {
        **(further or {}),
        "server.default_listen_address": LOOPBACK,
        "server.bolt.enabled": "true",
        "server.bolt.listen_address": f"{LOOPBACK}:{port}",
        "server.bolt.advertised_address": f"{LOOPBACK}:{port}",
        "server.memory.pagecache.size": f"{memory.page_cache}m",
        "dbms.security.auth_enabled": "true",
        # Old transaction logs serve only clusters and online backups.
        "db.tx_log.rotation.retention_policy": "keep_none",
        # By default a shutdown idles for ten seconds.
        "internal.dbms.bolt.netty_server_shutdown_quiet_period": "0",
        **dict.fromkeys(_SWITCHED_OFF + release.switched_off, "false"),
    }
    lines = (f"{name}={value}" for name, value in settings.items())
    return "\n".join(["# Written at every start: changes are lost.", *lines])
