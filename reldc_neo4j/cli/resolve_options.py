"""The options that make up `ResolveSettings`."""

from dataclasses import fields
from functools import wraps
from typing import Any, get_args

import click

from reldc_neo4j.cli.options import Callback
from reldc_neo4j.lookup.settings import EdgeKind, FetchKind, ModelName, ResolveSettings, SolverKind, WriteKind
from reldc_neo4j.strength.settings import SearchKind

_OPTIONS: dict[str, tuple[Any, str]] = {
    "model": (click.Choice(get_args(ModelName)), "How connection strength is measured."),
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
    "exact_budget": (int, "Paths for each choice up to which auto is exact."),
    "max_half_paths": (int, "Greedy search: partial paths from each end."),
    "max_expansions": (int, "Greedy search: partial paths extended from each end."),
    "max_paths": (int, "Greedy search: paths kept for each choice."),
    "fetch": (click.Choice(get_args(FetchKind)), "Fetch the nodes near the references, or scan the graph."),
    "write": (click.Choice(get_args(WriteKind)), "Write weights after each iteration, or only at the end."),
    "threads": (int, "Default: all cores."),
}


def with_resolve_settings(callback: Callback) -> Callback:
    """Adds the options, and passes `settings`. Put it above `with_database`, to fail early."""

    @wraps(callback)
    def with_settings(**arguments: Any) -> None:
        settings = ResolveSettings(**{name: arguments.pop(name) for name in _OPTIONS})
        callback(settings=settings, **arguments)

    defaults = {field.name: field.default for field in fields(ResolveSettings)}
    for name, (kind, text) in reversed(_OPTIONS.items()):
        flag = "--" + name.replace("_", "-")
        with_settings = click.option(flag, type=kind, default=defaults[name], show_default=True, help=text)(
            with_settings
        )
    return with_settings
