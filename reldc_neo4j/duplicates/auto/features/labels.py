"""Whether two different labels mix, as Organization and Company do, and Person and Place do not.

Here a pair is one of two *sorts*: the sets of labels that nodes have.
"""

from typing import NamedTuple

import numpy as np

from reldc_neo4j.compute.arrays import Floats
from reldc_neo4j.engine.features import FeatureFamily, log_count


class SortPairs(NamedTuple):
    # Cosines of what the nodes of each sort have.
    relationships_and_ends: Floats
    relationships: Floats
    name_words: Floats
    name_lengths: Floats
    shared_names: Floats
    shared_names_and_neighbours: Floats  # a name that both sorts have at one neighbour
    # These are [pair, side].
    nodes: Floats
    links: Floats


LABELS = FeatureFamily[SortPairs, None]("labels")


@LABELS.several("with the labels at their ends", "by type alone")
def like_relationships(pairs: SortPairs, statistics: None) -> list[Floats]:
    """Labels that mix play the same roles."""
    return [pairs.relationships_and_ends, pairs.relationships]


@LABELS.feature
def fewer_links(pairs: SortPairs, statistics: None) -> Floats:
    """How many relationships that likeness rests on."""
    return log_count(np.minimum(*pairs.links.T), 30)


@LABELS.several("words", "lengths")
def like_names(pairs: SortPairs, statistics: None) -> list[Floats]:
    """Labels that mix have names of one style."""
    return [pairs.name_words, pairs.name_lengths]


@LABELS.several("count", "share")
def shared_names(pairs: SortPairs, statistics: None) -> list[Floats]:
    """The names that occur under both labels."""
    share = np.minimum(pairs.shared_names / np.minimum(*pairs.nodes.T), 1)
    return [log_count(pairs.shared_names, 100), np.sqrt(share)]


@LABELS.several("count", "share")
def supported_names(pairs: SortPairs, statistics: None) -> list[Floats]:
    """Those whose bearers also have a neighbour in common, and so are no mere homonyms."""
    share = pairs.shared_names_and_neighbours / np.maximum(pairs.shared_names, 1)
    return [log_count(pairs.shared_names_and_neighbours, 100), np.minimum(share, 1)]


@LABELS.of_each_side
def node_count(pairs: SortPairs, statistics: None) -> Floats:
    """A label that few nodes have is often a stray spelling of another."""
    return log_count(pairs.nodes, 300)
