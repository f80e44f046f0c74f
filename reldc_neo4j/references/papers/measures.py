"""Picks the strength function of the model that the settings name, and the paths that it may use."""

from collections.abc import Callable
from functools import partial

import numpy as np

from reldc_neo4j.compute.arrays import Floats
from reldc_neo4j.config.model import GraphSettings
from reldc_neo4j.errors import ConfigError
from reldc_neo4j.paths.network import Network
from reldc_neo4j.paths.path_filter import DEAD, PathFilter, Pattern
from reldc_neo4j.paths.path_types import typed_measure
from reldc_neo4j.paths.pm import pm_measure
from reldc_neo4j.paths.step_types import classify_steps
from reldc_neo4j.paths.wm import Measure, wm_measure
from reldc_neo4j.references.papers.path_type_model import PathTypeModel
from reldc_neo4j.references.papers.patterns import allowed_paths
from reldc_neo4j.references.settings import ResolveSettings

PathModel = Callable[[Network, Floats], Measure]


def path_model(
    network: Network, settings: ResolveSettings, graph_settings: GraphSettings, learned: PathTypeModel | None
) -> tuple[PathFilter, PathModel]:
    if settings.model not in ("wm", "pm"):
        return _learned_model(network, _checked(learned, settings), graph_settings)
    path_filter = allowed_paths(network, graph_settings, settings.max_length)
    if settings.model == "wm":
        return path_filter, wm_measure
    return path_filter, partial(pm_measure, dependent=settings.pm_edges == "dependent")


def _checked(learned: PathTypeModel | None, settings: ResolveSettings) -> PathTypeModel:
    if learned is None:
        raise ConfigError(f"The model {settings.model} needs training before it can weigh.")
    if (learned.model, learned.max_length) != (settings.model, settings.max_length):
        raise ConfigError(
            f"The path types were learned for --model {learned.model} --max-length {learned.max_length},"
            f" not for --model {settings.model} --max-length {settings.max_length}."
            " Use those settings, or train again."
        )
    return learned


def _learned_model(
    network: Network, learned: PathTypeModel, graph_settings: GraphSettings
) -> tuple[PathFilter, PathModel]:
    """The filter keeps the search to the types that weigh something and that this graph can have."""
    steps = classify_steps(network)
    codes = {step: code for code, step in steps.by_code.items()}
    types = [
        weighted
        for weighted in learned.types
        if (weighted.w or weighted.gamma)
        and weighted.reference in steps.references
        and all(step in codes for step in weighted.steps)
    ]
    patterns = [
        Pattern([[codes[step]] for step in weighted.steps], steps.references.index(weighted.reference))
        for weighted in types
    ]
    path_filter = allowed_paths(network, graph_settings, learned.max_length, steps, patterns)
    by_count, by_probability = np.zeros((2, len(path_filter.moves)))
    for weighted in types:
        state = path_filter.starts[steps.references.index(weighted.reference)]
        for step in weighted.steps:
            state = DEAD if state == DEAD else path_filter.moves[state, codes[step]]
        if state != DEAD:
            factors = (0, weighted.w) if learned.model == "hm1" else (weighted.w, weighted.gamma)
            by_count[state], by_probability[state] = factors
    return path_filter, partial(typed_measure, path_filter, by_count, by_probability)
