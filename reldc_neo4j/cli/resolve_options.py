"""The options that make up `ResolveSettings`."""

from collections.abc import Callable
from dataclasses import fields
from functools import wraps
from pathlib import Path
from typing import Any, get_args

import click

from reldc_neo4j.cli.options import Callback
from reldc_neo4j.paths.settings import SearchKind
from reldc_neo4j.references.settings import (
    EdgeKind,
    FetchKind,
    ModelName,
    ResolveSettings,
    SolverKind,
    WriteKind,
)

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

        for name, (value_type, text) in reversed(options.items()):
            shape: dict[str, Any] = (
                {"is_flag": True} if value_type is bool else {"type": value_type, "show_default": True}
            )
            settled = click.option("--" + name.replace("_", "-"), default=defaults[name], help=text, **shape)(
                settled
            )
        return settled

    return decorate
