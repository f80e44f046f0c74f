"""Tells which of a rule's nodes are not as the index has them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from reldc_neo4j.compute.arrays import Ints, scramble
from reldc_neo4j.compute.keys import KeyIndex, TextList, row_keys, text_keys
from reldc_neo4j.duplicates.snapshot.contents import RuleSnapshot
from reldc_neo4j.graph import NodeTable

_DRIFT = 0.1  # the share of changed nodes beyond which a whole run is needed


@dataclass(frozen=True, eq=False)
class NodeStates:
    """What shows whether a node has changed, for each row of a table."""

    element_ids: TextList
    value_keys: Ints
    fingerprints: Ints  # of its values, labels, relationships and verdicts

    @cached_property
    def by_key(self) -> KeyIndex:
        """The rows, by the keys of their element ids."""
        return KeyIndex.of(self.element_ids.keys())

    def tied(self, ties: Iterable[tuple[str, str, str]]) -> Self:
        """With these ties added to the nodes' fingerprints. A tie is a kind of verdict, and its two nodes."""
        distinct = sorted(set(ties))
        if not distinct:
            return self
        rows = self.by_key.find(text_keys(node for _, *nodes in distinct for node in nodes))
        tie_keys = text_keys(map(repr, distinct)).repeat(2)
        fingerprints = self.fingerprints.copy()
        np.add.at(fingerprints, rows[rows >= 0], tie_keys[rows >= 0])
        return replace(self, fingerprints=fingerprints)


def node_states(table: NodeTable, surroundings: Ints) -> NodeStates:
    """`surroundings` sum up each node's labels and relationships."""
    value_keys = row_keys(table.columns.values(), len(table))
    return NodeStates(TextList.of(table.element_ids), value_keys, scramble(surroundings) + value_keys)


def joined_states(pages: Sequence[NodeStates]) -> NodeStates:
    return NodeStates(
        TextList.joined([page.element_ids for page in pages]),
        np.concatenate([page.value_keys for page in pages]),
        np.concatenate([page.fingerprints for page in pages]),
    )


class Differences(NamedTuple):
    """A cluster is *dissolved* when a member has changed or gone. Its other members then count as new."""

    new_ids: list[str]
    dissolved: list[Ints]  # for each segment
    has_drifted: bool  # so much has changed that the index's statistics no longer describe the graph


def compare(segments: Sequence[RuleSnapshot], states: NodeStates, among: Ints | None = None) -> Differences:
    """Finds the new nodes and the dissolved clusters; with `among`, only for the nodes with those keys."""
    is_new = np.ones(len(states.fingerprints), np.bool_)
    dissolved = []
    gone = 0
    for segment in segments:
        stored = segment.nodes
        keys, places = stored.by_key if among is None else (among, stored.by_key.find(among))
        rows = states.by_key.find(keys[places >= 0])
        places = places[places >= 0]
        is_same = rows >= 0
        is_same[is_same] = states.fingerprints[rows[is_same]] == stored.fingerprints[places[is_same]]
        dissolved.append(np.unique(stored.labels[places[~is_same]]))
        is_new[rows[~np.isin(stored.labels[places], dissolved[-1])]] = False
        gone += int((rows < 0).sum())
    indexed = sum(len(segment.nodes.labels) for segment in segments)
    new_ids = states.element_ids.take(np.flatnonzero(is_new))
    return Differences(new_ids, dissolved, len(new_ids) + gone > _DRIFT * indexed)
