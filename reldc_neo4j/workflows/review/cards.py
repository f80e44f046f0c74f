"""The card of a node: its properties, and the neighbours that it shares with the other side."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

from reldc_neo4j.config import Config
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.graph.nodes import NodeName
from reldc_neo4j.store.results import review as store
from reldc_neo4j.workflows.review.entries import names_of

_NEIGHBOURS_SHOWN = 4


@dataclass(frozen=True)
class Neighbours:
    shown: list[NodeName]  # the shared ones first
    shared: int  # how many of those are also next to the context, or to the other side
    more: int
    complete: bool  # false for a hub, whose links are not all read


@dataclass(frozen=True)
class Card:
    id: str
    node: NodeName
    weight: float | None
    properties: dict[str, Any]
    neighbours: dict[str, Neighbours]  # by relationship type


def read_cards(
    database: Database,
    config: Config,
    sides: Sequence[Sequence[str]],
    reviewed: str,
    weights: Mapping[str, float | None],
    others: Sequence[str] = (),
) -> dict[str, Card]:
    """For the nodes of two `sides` that are compared, and for `others`. Deleted nodes are left out.

    `reviewed` is the decision in question, whose own answer is no evidence.
    """
    nodes = list({*chain(*sides), *others})
    profiles = store.read_profiles(database, nodes, reviewed)
    names = names_of(database, config, nodes)
    neighbours = _neighbours(database, config, profiles, sides)
    key = config.graph.key_property
    cards = {}
    for node, profile in profiles.items():
        properties = {name: value for name, value in profile.properties.items() if name != key}
        cards[node] = Card(node, names[node], weights.get(node), properties, neighbours[node])
    return cards


def _neighbours(
    database: Database, config: Config, profiles: dict[str, store.NodeDetails], sides: Sequence[Sequence[str]]
) -> dict[str, dict[str, Neighbours]]:
    """A neighbour is shared if both sides have it."""
    here, there = (
        {other for node in side if node in profiles for _, other in profiles[node].links} for side in sides
    )
    shared = here & there
    lists: dict[tuple[str, str], list[str]] = defaultdict(list)
    for node, profile in profiles.items():
        for link_type, other in sorted(profile.links, key=lambda link: (link[0], link[1] not in shared)):
            lists[node, link_type].append(other)
    names = names_of(
        database, config, [other for linked in lists.values() for other in linked[:_NEIGHBOURS_SHOWN]]
    )
    neighbours: dict[str, dict[str, Neighbours]] = {node: {} for node in profiles}
    for (node, link_type), linked in lists.items():
        shown = linked[:_NEIGHBOURS_SHOWN]
        neighbours[node][link_type] = Neighbours(
            [names[other] for other in shown],
            len(shared.intersection(shown)),
            len(linked) - len(shown),
            len(profiles[node].links) < store.LINKS_READ,
        )
    return neighbours
