"""`reldc review`."""

from __future__ import annotations

import threading
import time
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import click

from reldc_neo4j.cli.options import json_option, with_config, with_database
from reldc_neo4j.cli.output import print_json, say
from reldc_neo4j.progress import Progress

if TYPE_CHECKING:
    from reldc_neo4j.config import Config
    from reldc_neo4j.store.database import Database


@click.command("review")
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=0,
    help="Default: a free one.",
    envvar="RELDC_REVIEW_PORT",
)
@click.option(
    "--host",
    default="127.0.0.1",
    envvar="RELDC_REVIEW_HOST",
    help="The address to listen on. Default: 127.0.0.1. In a container: 0.0.0.0, with the port published.",
)
@click.option("--no-browser", is_flag=True, help="Only print the address, and serve.")
@click.option(
    "--by", help="Who decides, until a person types their name into the page. Default: your user name."
)
@with_config
@json_option
@with_database
def command(
    database: Database,
    progress: Progress,
    config: Config,
    port: int,
    host: str,
    no_browser: bool,
    by: str | None,
    as_json: bool,
) -> None:
    """Open a page on which to judge the doubtful decisions."""
    serve_until_interrupted(
        database, config, progress, port=port, host=host, by=by, browser=not no_browser, as_json=as_json
    )


def serve_until_interrupted(
    database: Database,
    config: Config,
    progress: Progress,
    *,
    browser: bool = True,
    as_json: bool = False,
    **page: Any,
) -> None:
    """`page` goes to `serve_review`."""
    import webbrowser

    from reldc_neo4j.web.server import serve_review

    with serve_review(database, config, **page) as address, suppress(KeyboardInterrupt):
        if as_json:
            print_json({"url": address})
        else:
            say(address)
        progress.note("The review page is at this address. Each verdict is saved at once. Ctrl-C ends it.")
        if browser:
            # Some browsers return only when they are closed.
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        while True:
            time.sleep(3600)
