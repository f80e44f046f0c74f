"""Options that several commands share."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import partial, wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from reldc_neo4j.cli.progress import StderrProgress

if TYPE_CHECKING:
    from reldc_neo4j.store.database import Database

Callback = Callable[..., None]
Connect = Callable[[], AbstractContextManager["Database"]]
EXISTING_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)

json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON document.")

_CONNECTION_OPTIONS = [
    click.option("--uri", help="Neo4j address. Default: NEO4J_URI, else the local Neo4j."),
    click.option("--username", help="Default: NEO4J_USERNAME, else neo4j."),
    click.option("--password", help="Default: NEO4J_PASSWORD, which keeps it out of the process list."),
    click.option("--database", help="Default: NEO4J_DATABASE, else the user's home database."),
    click.option("--credentials", type=EXISTING_FILE, help="An Aura credentials file."),
]


def with_connection(callback: Callback) -> Callback:
    """Adds the connection options, and passes `connect`, which opens the database, and a `progress`."""

    @wraps(callback)
    def ready(**arguments: Any) -> None:
        from reldc_neo4j.connection import connect

        progress = StderrProgress()
        settings = {
            key: arguments.pop(key) for key in ("uri", "username", "password", "database", "credentials")
        }
        callback(connect=partial(connect, **settings, progress=progress), progress=progress, **arguments)

    for option in reversed(_CONNECTION_OPTIONS):
        ready = option(ready)
    return ready


def with_database(callback: Callback) -> Callback:
    """As `with_connection`, but passes the open `database`."""

    @wraps(callback)
    def connected(connect: Connect, **arguments: Any) -> None:
        with connect() as database:
            callback(database=database, **arguments)

    return with_connection(connected)


def with_choice_options(callback: Callback) -> Callback:
    """Adds the options that pick one of a node's references."""
    position = click.option("--position", type=click.IntRange(0), help="Of the text in its list, from 0.")
    return position(click.option("--reference", help="The name of the [references] section.")(callback))


def with_config(callback: Callback) -> Callback:
    """Adds `--config`, and passes the loaded `config`. Put it above `with_database`, to fail early."""

    @click.option("--config", type=EXISTING_FILE, help="Default: ./reldc.toml, if there is one.")
    @wraps(callback)
    def configured(config: Path | None, **arguments: Any) -> None:
        from reldc_neo4j.config import load_config

        callback(config=load_config(config), **arguments)

    return configured
