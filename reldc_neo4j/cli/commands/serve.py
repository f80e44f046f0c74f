"""`reldc serve`."""

from __future__ import annotations

import json
import signal
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

import click

from reldc_neo4j.cli.options import with_config, with_database
from reldc_neo4j.cli.output import say
from reldc_neo4j.progress import Progress

if TYPE_CHECKING:
    from reldc_neo4j.config import Config
    from reldc_neo4j.store.database import Database
    from reldc_neo4j.web.service.serving import Service


@click.command("serve")
@click.option("--port", type=click.IntRange(0, 65535), default=0, help="Default: a free one.")
@click.option(
    "--host",
    default="127.0.0.1",
    help="The address to listen on. Default: 127.0.0.1, which only this machine can reach.",
)
@click.option("--json", "as_json", is_flag=True, help="Print one line of JSON once it is ready.")
@with_config
@with_database
def command(
    database: Database, progress: Progress, config: Config, port: int, host: str, as_json: bool
) -> None:
    """Answer other programs over HTTP: matches, references and entities.

    Each request needs the header `Authorization: Bearer TOKEN`. The token is RELDC_TOKEN. Without that
    variable, one is made and shown once.
    """
    from reldc_neo4j.web.service.serving import serve

    with serve(database, config, host=host, port=port, progress=progress) as service, _until_stopped():
        say(_ready_line(service, as_json))
        _wait_forever()


@contextmanager
def _until_stopped() -> Iterator[None]:
    """A service manager sends SIGTERM, which should end it as tidily as Ctrl-C does."""
    former_handler = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with suppress(KeyboardInterrupt):
            yield
    finally:
        signal.signal(signal.SIGTERM, former_handler)


def _wait_forever() -> None:
    while True:
        time.sleep(3600)


def _ready_line(service: Service, as_json: bool) -> str:
    """A token that the user gave is never shown, since this line may end up in a log."""
    if as_json:
        return json.dumps({"url": service.url} | ({"token": service.token} if service.made_token else {}))
    token = f"the token {service.token}" if service.made_token else "the token in RELDC_TOKEN"
    return f"Serving at {service.url} with {token}"
