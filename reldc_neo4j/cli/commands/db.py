"""`reldc db start|stop|status`."""

from typing import TYPE_CHECKING

import click

from reldc_neo4j.cli.options import json_option
from reldc_neo4j.cli.output import print_json, say
from reldc_neo4j.cli.progress import StderrProgress

if TYPE_CHECKING:
    from reldc_neo4j.localdb import ServerStatus


@click.group("db")
def command() -> None:
    """Run the local Neo4j, which is used when no URI is set.

    Its data is in RELDC_HOME (default: the user data folder).
    """


@command.command()
@click.option("--neo4j-version", metavar="VERSION", help="Default: the last one used here, else 5.26 LTS.")
@click.option("--heap", metavar="SIZE", help="Such as 4g. Default: RELDC_HEAP, else a quarter of memory.")
@click.option("--page-cache", metavar="SIZE", help="Default: RELDC_PAGE_CACHE, else an eighth of memory.")
@click.option("--mirror", metavar="URL", help="Default: RELDC_MAVEN_MIRROR, else Maven Central.")
@json_option
def start(
    neo4j_version: str | None, heap: str | None, page_cache: str | None, mirror: str | None, as_json: bool
) -> None:
    """Start the local Neo4j. The first start downloads it."""
    from reldc_neo4j.localdb import LocalServer

    progress = StderrProgress()
    server = LocalServer(version=neo4j_version, heap=heap, page_cache=page_cache, mirror=mirror)
    if (heap or page_cache) and server.status().running:
        progress.note(
            "The local Neo4j is already running and keeps its memory. Stop it first to change that."
        )
    server.start(progress)
    _show(server.status(), as_json)


@command.command()
@json_option
def stop(as_json: bool) -> None:
    """Stop the local Neo4j. Its data is kept."""
    from reldc_neo4j.localdb import LocalServer

    server = LocalServer()
    if server.stop(StderrProgress()) and not as_json:
        say(f"Stopped the local Neo4j in {server.home}.")
    else:
        _show(server.status(), as_json)


@command.command()
@json_option
def status(as_json: bool) -> None:
    """Say whether the local Neo4j is running, and where. --json includes its password."""
    from reldc_neo4j.localdb import LocalServer

    _show(LocalServer().status(), as_json, with_password=True)


def _show(status: "ServerStatus", as_json: bool, with_password: bool = False) -> None:
    address = status.address
    if as_json:
        document = {
            "running": status.running,
            "home": status.home,
            "version": status.version,
            "pid": status.pid,
            "uri": address and address.uri,
            "username": address and address.username,
        }
        print_json(document | {"password": address and address.password} if with_password else document)
    elif address:
        say(f"Neo4j {status.version} is running at {address.uri} (process {status.pid}).")
        say(f"Folder: {status.home}")
        say(f"User: {address.username}. `reldc db status --json` shows the password.")
    else:
        say(f"The local Neo4j in {status.home} is not running.")
