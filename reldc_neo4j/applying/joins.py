"""LightRAG reads one relationship for each pair of nodes, so a merge joins the texts of those that meet.

The parts are all set aside unchanged, and a new relationship holds their texts. Its tag has a digest of
its properties. For as long as that fits, it can be deleted and made again from its parts without a loss.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from reldc_neo4j.applying.edges import Edge, digest
from reldc_neo4j.applying.keeping.picking import USUAL_SEPARATOR, joined_items

_TAG = "joined:"
_SEPARATORS = {
    "description": USUAL_SEPARATOR,
    "source_id": USUAL_SEPARATOR,
    "file_path": USUAL_SEPARATOR,
    "keywords": ",",
}


@dataclass(frozen=True)
class Join:
    """A relationship to create: a copy of the first part, with `values` in place of that one's own."""

    parts: Sequence[Edge]
    values: dict[str, Any]
    tag: str


def is_lightrags(edge: Edge) -> bool:
    has_texts = all(isinstance(edge.properties.get(name), str) for name in ("description", "source_id"))
    return edge.type == "DIRECTED" and has_texts


def is_join(edge: Edge) -> bool:
    return any(text.startswith(_TAG) for text in edge.tags)


def is_unedited_join(edge: Edge) -> bool:
    return is_join(edge) and _TAG + digest(edge.own_properties()) in edge.tags


def meeting_groups(edges: Iterable[Edge]) -> list[list[Edge]]:
    """LightRAG's relationships that lie between the same two nodes, in either direction, due to merges."""
    by_pair = defaultdict(list)
    for edge in edges:
        if edge.start != edge.end and is_lightrags(edge):
            by_pair[frozenset((edge.start, edge.end))].append(edge)
    return [group for group in by_pair.values() if len({edge.origin() for edge in group}) > 1]


def join(group: Iterable[Edge]) -> Join:
    """As LightRAG joins two mentions of a relationship: every text, and the sum of the weights."""
    parts = sorted(group, key=lambda edge: (bool(edge.origin()), digest(edge.own_properties())))
    values: dict[str, Any] = {}
    for name, separator in _SEPARATORS.items():
        if texts := [text for edge in parts if isinstance(text := edge.properties.get(name), str)]:
            values[name] = joined_items(texts, separator)
    weights = [edge.properties.get("weight") for edge in parts]
    if numbers := [weight for weight in weights if isinstance(weight, int | float)]:
        values["weight"] = float(sum(numbers))
    return Join(parts, values, _TAG + digest(parts[0].own_properties() | values))
