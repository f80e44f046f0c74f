"""`serve`: runs the service for as long as a `with` block lasts."""

import os
import secrets
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, field

from reldc_neo4j.config import Config
from reldc_neo4j.progress import SILENT, Progress
from reldc_neo4j.store.database import Connection
from reldc_neo4j.web.hosting import LOOPBACK, hosted
from reldc_neo4j.web.service.app import service_app
from reldc_neo4j.workflows.match.live import LiveMatcher


@dataclass(frozen=True)
class Service:
    url: str
    token: str = field(repr=False)
    made_token: bool  # none was given, so nobody knows it yet


@contextmanager
def serve(
    connection: Connection,
    config: Config,
    *,
    host: str = LOOPBACK,
    port: int = 0,
    token: str | None = None,
    progress: Progress = SILENT,
) -> Iterator[Service]:
    """Yields once it is ready. The token is `token`, else RELDC_TOKEN, else a new one. It writes nothing."""
    given_token = (token or os.environ.get("RELDC_TOKEN", "")).strip()
    token = given_token or secrets.token_urlsafe(32)
    # An empty host would mean every address of the machine.
    host = host or LOOPBACK
    live = LiveMatcher(connection, config, progress)
    # It listens first, so that a port in use is reported before a large graph is read.
    with closing(live), hosted(service_app(live, token), host=host, port=port) as bound_port:
        live.open()
        address = f"[{host}]" if ":" in host else host
        yield Service(f"http://{address}:{bound_port}", token, made_token=not given_token)
