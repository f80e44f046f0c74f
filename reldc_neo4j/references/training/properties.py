"""The node properties that count as evidence: numbers, such as a year, and texts."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from reldc_neo4j.compute.arrays import Floats
from reldc_neo4j.config import Config
from reldc_neo4j.graph import Graph, NodeTable
from reldc_neo4j.graph.choices import Choices

_KEY_LIKE = re.compile(r"(?i:(^|_)(id|uid|uuid)$|^_|^reldc_)|[a-z]Id$")
_MOST_CATEGORIES = 10
LONGEST_TEXT = 2000
_DAYS_IN_A_YEAR = 365.25


@dataclass(frozen=True, eq=False)
class NodeProperties:
    """The properties that are evidence, by `Label.property`."""

    numbers: dict[str, Floats]  # for each node; NaN where it has none
    texts: dict[str, dict[int, str]]  # by node


def property_labels(graph: Graph, choices: Choices) -> list[str]:
    """The labels of the contexts and their neighbours, but not the options' own."""
    is_context = np.isin(graph.node_labels, graph.node_labels[choices.contexts])
    neighbours = np.append(graph.targets[is_context[graph.sources]], graph.sources[is_context[graph.targets]])
    near = np.setdiff1d(graph.node_labels[neighbours], graph.node_labels[choices.options])
    label_sets = np.union1d(near, graph.node_labels[choices.contexts]).tolist()
    return sorted({label for label_set in label_sets for label in graph.label_sets[label_set]})


def option_labels(graph: Graph, choices: Choices) -> list[str]:
    """The options' other labels. Only their numbers and categories count, such as a population."""
    labels = {
        label
        for label_set in np.unique(graph.node_labels[choices.options])
        for label in graph.label_sets[label_set]
    }
    return sorted(labels - set(property_labels(graph, choices)))


def evidence_properties(config: Config, label: str, names: Iterable[str]) -> list[str]:
    """Keys are never evidence, and the references' own text is not there for hidden links."""
    excluded = {config.graph.key}
    for rule in config.references.values():
        if rule.context == label:
            excluded |= {rule.property, *rule.fields.values()}
        if rule.target == label and rule.context != label:
            excluded |= set(rule.match)
    return sorted(name for name in names if name not in excluded and not _KEY_LIKE.search(name))


def collect_properties(
    graph: Graph, tables: Mapping[str, NodeTable], only_numbers: Collection[str] = ()
) -> NodeProperties:
    """A property counts as a number if most of its values are numbers or dates, and as text otherwise."""
    numbers = {}
    texts = defaultdict[str, dict[int, str]](dict)
    for label, table in sorted(tables.items()):
        nodes = graph.numbers(table.element_ids).tolist()
        for name, column in sorted(table.columns.items()):
            present = [
                (node, value)
                for node, value in zip(nodes, column, strict=True)
                if node >= 0 and value is not None
            ]
            amounts = np.array([_amount(value) for _, value in present], np.float64)
            if np.isfinite(amounts).sum() > len(present) / 2:
                values = numbers[f"{label}.{name}"] = np.full(graph.node_count, np.nan)
                values[[node for node, _ in present]] = np.where(np.isfinite(amounts), amounts, np.nan)
                continue
            if label in only_numbers:
                numbers |= _categories(f"{label}.{name}", present, graph.node_count)
                continue
            for node, value in present:
                items = value if isinstance(value, list) else [value]
                if text := " ".join(item for item in items if isinstance(item, str)):
                    texts[f"{label}.{name}"][node] = text[:LONGEST_TEXT]
    return NodeProperties(numbers, dict(texts))


def _amount(value: Any) -> float:
    """Dates count in years."""
    if isinstance(value, int | float):
        return float(value)
    if hasattr(value, "toordinal"):
        return float(value.toordinal() / _DAYS_IN_A_YEAR)
    if isinstance(value, str) and (date := re.fullmatch(r"(\d{4})(?:-(\d\d)-(\d\d)(?:[T ].*)?)?", value)):
        return int(date[1]) + (int(date[2] or 1) - 1) / 12 + (int(date[3] or 1) - 1) / _DAYS_IN_A_YEAR
    return np.nan


def _categories(name: str, present: list[tuple[int, Any]], size: int) -> dict[str, Floats]:
    """A property with a few values, such as a kind of place, gives a 0 or 1 for each but the commonest."""
    holders = defaultdict(list)
    for node, value in present:
        holders[str(value)].append(node)
    if len(holders) > _MOST_CATEGORIES or len(present) < _MOST_CATEGORIES * len(holders):
        return {}
    others = sorted(holders, key=lambda value: (-len(holders[value]), value))[1:]
    return {
        f"{name} is {value}": np.bincount(holders[value], minlength=size).astype(np.float64)
        for value in others
    }
