"""The pairs of clusters that are worth weighing."""

import numpy as np

from reldc_neo4j.arrays import Ints, rows_of, take_rows
from reldc_neo4j.clustering.auto.blocks import distinct_pairs, membership, pairs_within, window_for
from reldc_neo4j.clustering.auto.facts import Facts
from reldc_neo4j.clustering.auto.model import MARK

_RARE_VALUE = 10


def candidate_pairs(facts: Facts, labels: Ints) -> Ints:
    """Roots with equal or similar names; above all the large ones, and those that share something else."""
    count = len(labels)
    window = window_for(4 * count)
    largest_first = -np.bincount(labels, minlength=count)
    members = membership(labels, count).T.tocsr()
    bearers = (members @ membership(facts.values[:, 0], len(facts.names.field.values))).T.tocsr()
    bearers.sort_indices()
    names, roots = rows_of(bearers.indptr), bearers.indices.astype(np.int64)
    found = [
        pairs_within(names, roots, window, largest_first),
        _across_names(facts, bearers.indptr, roots[np.lexsort((largest_first[roots], names))], window),
        _sharing_more(facts, labels, max(window // 8, 1), largest_first),
    ]
    for field, attribute in enumerate(facts.attributes, start=1):
        places = np.flatnonzero(facts.values[:, field] >= 0)
        if not attribute.is_key:
            is_rare = attribute.field.counts[attribute.field.of_place[places]] <= _RARE_VALUE
            places = places[is_rare] if (facts.values[:, 0] < 0).any() else places[:0]
        found.append(pairs_within(facts.values[places, field], labels[places], 3, largest_first))
    return distinct_pairs(np.concatenate(found))


def _across_names(facts: Facts, starts: Ints, roots: Ints, window: int) -> Ints:
    """For each pair of similar names, the largest few bearers of one with those of the other."""
    pairs = facts.names.pairs
    once = pairs.owners < pairs.others
    these, those = pairs.owners[once], pairs.others[once]
    few = np.minimum(np.diff(starts), max(int(np.sqrt(window)), 1)).astype(np.int64)
    products = few[these] * few[those]
    pair = np.repeat(np.arange(len(these)), products)
    step = np.arange(len(pair)) - np.repeat(np.cumsum(products) - products, products)
    row, column = np.divmod(step, few[those][pair])
    return np.column_stack([roots[starts[these][pair] + row], roots[starts[those][pair] + column]])


def _sharing_more(facts: Facts, labels: Ints, window: int, rank: Ints) -> Ints:
    """Clusters with names of one family that also share an item or the value of an attribute."""
    name = facts.values[:, 0]
    families = facts.names.families
    named = np.flatnonzero(name >= 0)
    named = named[np.bincount(families[name[named]])[families[name[named]]] > 2]
    starts, entries = take_rows(facts.items.indptr.astype(np.int64), named)
    places, shared = named[rows_of(starts)], facts.items.indices[entries].astype(np.int64)
    is_evidence = facts.model.item_channels[shared] != MARK
    parts = [(places[is_evidence], shared[is_evidence])]
    for column in facts.values[named, 1:].T:
        parts.append((named[column >= 0], facts.items.shape[1] + column[column >= 0]))
    places, shared = (np.concatenate(part) for part in zip(*parts, strict=True))
    keys = families[name[places]] << 32 | shared
    order = np.lexsort((labels[places], name[places], keys))
    keys, roots = keys[order], labels[places][order]
    is_new = (np.diff(keys, prepend=-1) != 0) | (np.diff(roots, prepend=-1) != 0)
    keys, roots = keys[is_new], roots[is_new]
    # Positions keep equal names next to each other.
    return np.take(roots, pairs_within(keys, np.arange(len(keys)), window))
