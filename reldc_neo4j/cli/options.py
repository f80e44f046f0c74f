"""Options that several commands share."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import fields
from functools import partial, wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any, get_args

import click

from reldc_neo4j.cli.progress import StderrProgress
from reldc_neo4j.paths.settings import SearchKind
from reldc_neo4j.references.settings import (
    EdgeKind,
    FetchKind,
    ModelName,
    ResolveSettings,
    SolverKind,
    WriteKind,
)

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


# The options that make up `ResolveSettings`.

_OPTIONS: dict[str, tuple[Any, str]] = {
    "max_length": (int, "The longest path, in relationships."),
    "iterations": (int, "The most iterations to run."),
    "tolerance": (float, "Stop when no weight moves this far. 0 runs every iteration."),
    "smoothing": (float, "Added to every option's strength before weights are shared out."),
    "precision": (float, "Model auto: the probability from which an answer counts as sure."),
    "min_weight": (float, "Other models: the weight from which the best option counts as resolved."),
    "cutoff": (float, "Drop options whose weight falls below this share of an equal weight."),
    "solver": (click.Choice(get_args(SolverKind)), "Iterate, or solve the paper's system of equations."),
    "pm_edges": (
        click.Choice(get_args(EdgeKind)),
        "Model pm: whether a choice's options exclude each other.",
    ),
    "delta": (float, "Models ptm, hm1 and hm2: the margin asked of the true option in training."),
    "search": (click.Choice(get_args(SearchKind)), "auto is exact where that fits the budget, else greedy."),
    "exact_budget": (int, "Auto is exact up to this many paths. Default: 50000, or 5000 above length 5."),
    "max_half_paths": (
        int,
        "Greedy search: partial paths from each end. Default: 2000, or 1000 above length 5.",
    ),
    "max_expansions": (int, "Greedy search: partial paths extended from each end."),
    "max_paths": (int, "Greedy search: paths kept for each choice."),
    "fetch": (click.Choice(get_args(FetchKind)), "Fetch the nodes near the references, or scan the graph."),
    "write": (click.Choice(get_args(WriteKind)), "Write weights after each iteration, or only at the end."),
    "full": (bool, "Learn anew and rewrite every weight, whatever earlier runs stored."),
    "threads": (int, "Default: all cores."),
    "memory": (str, "A budget such as 2g for each process. A larger graph is weighed in parts."),
    "scheduler": (str, "The address of a Dask scheduler, such as tcp://host:8786, whose workers weigh."),
}


def with_settings(*names: str) -> Callable[[Callback], Callback]:
    """Adds the named options, or all, and passes `settings`. Put it above `with_database`, to fail early.

    The command declares `--model`. If that names a file, the loaded model is passed as `trained`.
    """
    options = {name: option for name, option in _OPTIONS.items() if not names or name in names}
    defaults = {field.name: field.default for field in fields(ResolveSettings)}

    def decorate(callback: Callback) -> Callback:
        @wraps(callback)
        def settled(model: str, **arguments: Any) -> None:
            given = {name: arguments.pop(name) for name in options}
            if model in get_args(ModelName):
                given["model"] = model
            elif Path(model).is_file():
                from reldc_neo4j.references.trained_model import load_model

                arguments["trained"] = load_model(model)
            else:
                known = ", ".join(get_args(ModelName))
                raise click.BadParameter(
                    f"{model!r} is no file, and not one of {known}.", param_hint="--model"
                )
            callback(settings=ResolveSettings(**given), **arguments)

        for name, (kind, text) in reversed(options.items()):
            shape: dict[str, Any] = (
                {"is_flag": True} if kind is bool else {"type": kind, "show_default": True}
            )
            settled = click.option("--" + name.replace("_", "-"), default=defaults[name], help=text, **shape)(
                settled
            )
        return settled

    return decorate
