"""The path types that the user allows or excludes (RelDC, section 5.2)."""

import re
from collections.abc import Sequence

from reldc_neo4j.config.model import GraphSettings
from reldc_neo4j.errors import ConfigError, suggestion
from reldc_neo4j.paths.network import Network
from reldc_neo4j.paths.path_filter import EVERY_PATH, PathFilter, Pattern, build_path_filter
from reldc_neo4j.paths.step_types import StepTypes, classify_steps, relationship_name

_ANY = "*"
_STEP = re.compile(r"\s*(<?)-\s*([^-<>]+?)\s*-(>?)\s*")


def allowed_paths(
    network: Network,
    graph_settings: GraphSettings,
    length: int,
    steps: StepTypes | None = None,
    learned: Sequence[Pattern] | None = None,
) -> PathFilter:
    """Lets through what the user allows, and of that only the `learned` types, if they are given."""
    allowed = graph_settings.paths
    if allowed is None and not graph_settings.exclude_paths and learned is None:
        return EVERY_PATH
    steps = steps or classify_steps(network)
    required = [] if learned is None else [learned]
    if allowed is not None:
        required.append([_read(written, "paths", network, steps) for written in allowed])
        if not any(len(pattern.steps) <= length for pattern in required[-1]):
            raise ConfigError(
                f"'paths' in [graph] allows no path of at most {length} steps."
                " Add one, raise --max-length, or remove 'paths'."
            )
    excluded = [_read(written, "exclude_paths", network, steps) for written in graph_settings.exclude_paths]
    return build_path_filter(steps, required, excluded, length)


def _read(written: str | list[str], key: str, network: Network, steps: StepTypes) -> Pattern:
    where = f"The path {written!r} in '{key}' of [graph]"
    labels, links = _split(written, where)
    known_labels = {label for label_set in network.graph.label_sets for label in label_set}
    known_types = {*network.graph.type_names, *map(relationship_name, network.choices.reference_kinds)}
    wanted = [{label} if label in known_labels else set(label.split(":")) - {_ANY} for label in labels]
    for label in sorted(set().union(*wanted) - known_labels):
        raise ConfigError(
            f"{where} names the label {label!r}, which no node has.{suggestion(label, known_labels)}"
        )
    for name in sorted({name for name, _ in links} - known_types - {_ANY}):
        raise ConfigError(
            f"{where} names the type {name!r}, which is not among the relationships that count as evidence."
            + suggestion(name, known_types)
        )
    return Pattern(
        [
            [
                code
                for code, step in steps.by_code.items()
                if name in (_ANY, step.type)
                and forward in (None, step.forward)
                and tail.issubset(step.tail)
                and head.issubset(step.head)
            ]
            for tail, (name, forward), head in zip(wanted, links, wanted[1:], strict=False)
        ]
    )


def _split(written: str | list[str], where: str) -> tuple[list[str], list[tuple[str, bool | None]]]:
    """The labels, and between them each type with its direction, if it has one."""
    if isinstance(written, str):
        parts = _STEP.split(written.strip())
        labels = parts[0::4]
        links = list(zip(parts[1::4], parts[2::4], parts[3::4], strict=True))
        sound = not any(mark in label for label in labels for mark in "-<>")
    else:
        labels = written[0::2]
        sound = len(written) % 2 == 1
        links = [
            (
                "<" * name.startswith("<-"),
                name.removeprefix("<-").removesuffix("->"),
                ">" * name.endswith("->"),
            )
            for name in written[1::2]
        ]
    if not (sound and links and all(labels)) or any(back and on for back, _, on in links):
        raise ConfigError(
            f"{where} is malformed. Write labels and relationship types in turn, from the context to the"
            """ option: "Paper-CITES->Paper-WROTE-Author", or ["Paper", "WROTE", "Author"]."""
        )
    return labels, [(name, bool(on) if back or on else None) for back, name, on in links]
