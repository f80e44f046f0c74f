"""The pairs of clusters that are worth weighing."""

import numpy as np

from reldc_neo4j.compute.arrays import Ints, rows_of, take_rows
from reldc_neo4j.duplicates.auto.blocks import (
    distinct_pairs,
    membership,
    pairs_in_order,
    pairs_within,
    window_for,
)
from reldc_neo4j.duplicates.auto.facts import Facts
from reldc_neo4j.duplicates.auto.model import MARK

_RARE_VALUE = 10


class Candidates:
    def __init__(self, facts: Facts) -> None:
        self._facts, self._sharers = facts, _Sharers(facts)

    def pairs(self, labels: Ints) -> Ints:
        """Roots with equal or similar names; above all the large ones, and those that share more."""
        facts, count = self._facts, len(labels)
        window = window_for(4 * count)
        largest_first = -np.bincount(labels, minlength=count)
        members = membership(labels, count).T.tocsr()
        bearers = (members @ membership(facts.values[:, 0], len(facts.names.field.values))).T.tocsr()
        bearers.sort_indices()
        names, roots = rows_of(bearers.indptr), bearers.indices.astype(np.int64)
        roots = roots[np.argsort((names << 32) + largest_first[roots], kind="stable")]
        found = [
            pairs_in_order(names, roots, window),
            _across_names(facts, bearers.indptr, roots, window),
            self._sharers.pairs(labels, max(window // 8, 1)),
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


class _Sharers:
    """Places with names of one family that also share an item or the value of an attribute."""

    def __init__(self, facts: Facts) -> None:
        name, families = facts.values[:, 0], facts.names.families
        named = np.flatnonzero(name >= 0)
        named = named[np.bincount(families[name[named]])[families[name[named]]] > 2]
        named = named[np.argsort(name[named], kind="stable")]
        starts, entries = take_rows(facts.items.indptr.astype(np.int64), named)
        places, shared = named[rows_of(starts)], facts.items.indices[entries].astype(np.int64)
        is_evidence = facts.model.item_channels[shared] != MARK
        parts = [(places[is_evidence], shared[is_evidence])]
        for column in facts.values[named, 1:].T:
            parts.append((named[column >= 0], facts.items.shape[1] + column[column >= 0]))
        places, shared = (np.concatenate(part) for part in zip(*parts, strict=True))
        keys = families[name[places]] << 32 | shared
        # Stable, so that equal names stay next to each other.
        order = np.argsort(keys, kind="stable")
        keys, places = keys[order], places[order]
        has_company = (np.diff(keys, prepend=-1) == 0) | (np.diff(keys, append=-1) == 0)
        self._keys, self._places = keys[has_company], places[has_company]
        is_new = (np.diff(self._keys, prepend=-1) != 0) | (np.diff(name[self._places], prepend=-1) != 0)
        self._runs = np.cumsum(is_new)

    def pairs(self, labels: Ints, window: int) -> Ints:
        roots = np.sort(self._runs << 32 | labels[self._places]) & 0xFFFFFFFF
        is_new = (np.diff(self._keys, prepend=-1) != 0) | (np.diff(roots, prepend=-1) != 0)
        return pairs_in_order(self._keys[is_new], roots[is_new], window)
