"""Tells which of a rule's nodes are not as a snapshot has them."""

from collections.abc import Iterable, Mapping
from itertools import compress
from typing import NamedTuple

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Ints, scramble
from reldc_neo4j.compute.keys import KeyIndex, row_keys, text_keys
from reldc_neo4j.duplicates.snapshot.contents import RuleSnapshot, Snapshot
from reldc_neo4j.graph import NodeTable

_DRIFT = 0.1  # of the nodes


class NodeStates(NamedTuple):
    """For each row of a table."""

    keys: Ints  # of the element id
    value_keys: Ints
    fingerprints: Ints  # of its values, labels, relationships and verdicts


def node_states(table: NodeTable, surroundings: Ints, ties: Iterable[tuple[str, str, str]]) -> NodeStates:
    """`surroundings` sum up each node's labels and relationships. A tie is a verdict on two nodes."""
    keys, tied = text_keys(table.element_ids), sorted(set(ties))
    value_keys = row_keys(table.columns.values(), len(table))
    fingerprints = scramble(surroundings) + value_keys
    if tied:
        rows = KeyIndex.of(keys).find(text_keys(node for _, *nodes in tied for node in nodes))
        np.add.at(fingerprints, rows[rows >= 0], text_keys(map(repr, tied)).repeat(2)[rows >= 0])
    return NodeStates(keys, value_keys, fingerprints)


class Differences(NamedTuple):
    """A cluster is *dissolved* when a member has changed or gone. Its other members then count as new."""

    places: Ints  # of each row, in the snapshot; -1 for none
    is_new: Bools  # by row
    dissolved: Ints

    def new_ids(self, table: NodeTable) -> list[str]:
        return list(compress(table.element_ids, self.is_new.tolist()))


def compare(rule: RuleSnapshot, states: NodeStates, expected: Ints | None = None) -> Differences:
    """`expected` are the places that must be among the states; by default all."""
    stored, places = rule.nodes, rule.nodes.by_key.find(states.keys)
    rows = np.flatnonzero(places >= 0)
    is_missing = np.full(len(stored.labels), expected is None)
    is_missing[places[rows] if expected is None else np.append(places[rows], expected)] = True
    is_missing[places[rows[stored.fingerprints[places[rows]] == states.fingerprints[rows]]]] = False
    dissolved, is_new = np.unique(stored.labels[is_missing]), places < 0
    is_new[rows] = np.isin(stored.labels[places[rows]], dissolved)
    return Differences(places, is_new, dissolved)


def has_drifted(snapshot: Snapshot, differences: Mapping[str, Differences]) -> bool:
    """So much has changed that the snapshot's statistics no longer describe the graph."""
    return any(
        (own.places < 0).sum() + snapshot[name].sizes(own.dissolved).sum()
        > _DRIFT * len(snapshot[name].nodes.labels)
        for name, own in differences.items()
    )
