"""The labelled sets as training graphs, each in several shapes."""

import random
import string
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from benchmarks.dedupe_data import LabelledGraph, load_set
from reldc_neo4j.config import DuplicateRule

_SEED = 7  # not that of the benchmarks
_MOST_NODES = 12_000
_MOST_OF_A_VARIANT = 3_000


def _names_alone(graph: LabelledGraph) -> LabelledGraph | None:
    """Without the properties that are no part of a person's name."""

    def fewer(match: dict) -> dict:
        first = next(iter(match))
        return {
            name: kind for name, kind in match.items() if name == first or kind == match[first] == "person"
        }

    reduced = graph.with_rules(lambda rule: {"match": fewer(rule.match)})
    return reduced if reduced.config != graph.config else None


def _unconstrained(graph: LabelledGraph) -> LabelledGraph | None:
    free = graph.with_rules(lambda rule: {"unique_per": None, "distinct_within": []})
    return free if free.config != graph.config else None


def _joined(graph: LabelledGraph) -> LabelledGraph | None:
    joined = graph.with_equal_names_joined()
    return joined if len(joined.truth) < 0.9 * len(graph.truth) else None


def as_extracted(graph: LabelledGraph, seed: int = _SEED) -> LabelledGraph:
    """With equal names joined, only the names as text, and a type that is often chosen otherwise."""
    rng, types = random.Random(seed), {}
    looseness = rng.uniform(0.1, 0.5)
    weights = [rng.random() ** 3 for _ in range(rng.randint(3, 9))]

    def typed(row: dict) -> dict:
        [drawn] = rng.choices(string.ascii_uppercase[: len(weights)], weights)
        usual = types.setdefault(graph.truth.get(row["id"], row["id"]), drawn)
        return row | {"loose type": 4 * (drawn if rng.random() < looseness else usual)}

    def match(rule: DuplicateRule) -> dict:
        name, *others = rule.match
        return {name: "text", "loose type": "code"} | {
            own: "text" for own in others if rule.match[own] == "text"
        }

    joined = graph.with_equal_names_joined().with_rules(lambda rule: {"match": match(rule)})
    return replace(joined, nodes={label: list(map(typed, rows)) for label, rows in joined.nodes.items()})


def _extracted(graph: LabelledGraph) -> LabelledGraph | None:
    has_one_name = all(
        list(rule.match.values()).count("person") < 2 for rule in graph.config.duplicates.values()
    )
    return as_extracted(graph) if graph.links and has_one_name else None


def _scrambled(graph: LabelledGraph) -> LabelledGraph | None:
    has_several = all(len(rule.match) > 1 and rule.label for rule in graph.config.duplicates.values())
    return graph.scrambled(_SEED) if has_several else None


# How much each counts, and what derives it. A shape that would equal the set gives None.
SHAPES: dict[str, tuple[float, Callable[[LabelledGraph], LabelledGraph | None]]] = {
    "whole": (1.0, lambda graph: graph),
    "thinned": (0.05, lambda graph: graph.thinned(0.1, _SEED)),
    "equal names joined": (0.25, _joined),
    "as extracted": (0.3, _extracted),
    "names alone": (0.15, _names_alone),
    "no relationships": (0.15, lambda graph: replace(graph, links={}) if graph.links else None),
    "unconstrained": (0.25, _unconstrained),
    "scrambled": (0.1, _scrambled),
}
_loaded = lru_cache(maxsize=1)(load_set)


def sets_in(folder: Path) -> list[str]:
    """Those whose truth lists nodes and their entities."""
    truths = sorted(folder.glob("*/truth.csv"))
    return [path.parent.name for path in truths if path.read_text(encoding="utf-8").startswith("node,entity")]


def labelled_graph(folder: Path, name: str, shape: str, scale: float = 1.0) -> LabelledGraph | None:
    """A large set is cut to a sample of its entities, which `scale` makes smaller still."""
    graph = SHAPES[shape][1](_loaded(name, folder))
    most = scale * (_MOST_NODES if shape == "whole" else _MOST_OF_A_VARIANT)
    return graph.sampled(most / len(graph.truth), _SEED) if graph and len(graph.truth) > most else graph
