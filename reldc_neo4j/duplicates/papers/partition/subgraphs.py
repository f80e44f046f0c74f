"""Similarity edges, and the virtual connected subgraphs that they form (section 3)."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from reldc_neo4j.compute.arrays import Floats, Ints
from reldc_neo4j.duplicates.papers.common.attributes import CONTRADICTS, combine
from reldc_neo4j.duplicates.papers.common.records import Records, RuleRecords
from reldc_neo4j.duplicates.settings import PartitionSettings

_MOST_TRIVIAL_VALUES = 50


@dataclass(frozen=True, eq=False)
class VirtualSubgraph:
    rule: RuleRecords
    pairs: Ints  # the similarity edges, as places
    similarities: Floats
    trivial: bool  # the attributes alone show that it is one entity

    @property
    def node_pairs(self) -> Ints:
        return self.rule.nodes.nodes[self.pairs]


def find_subgraphs(records: Records, rule: RuleRecords, settings: PartitionSettings) -> list[VirtualSubgraph]:
    """Those of two or more nodes."""
    pairs = np.array(sorted(records.blocker(rule).pairs(settings.floor)), np.int64).reshape(-1, 2)
    roots = rule.clusters.labels()
    pairs = pairs[roots[pairs[:, 0]] != roots[pairs[:, 1]]]
    if not len(pairs):
        return []
    matrix = sparse.csr_array((np.ones(len(pairs)), tuple(roots[pairs].T)), shape=(len(roots), len(roots)))
    pieces = connected_components(matrix, directed=False)[1][roots[pairs[:, 0]]]
    order = np.argsort(pieces, kind="stable")
    subgraphs = []
    for edges in np.split(pairs[order], np.flatnonzero(np.diff(pieces[order])) + 1):
        possible = [(a, b) for a, b in edges.tolist() if rule.clusters.can_join(a, b)]
        if possible:
            similarities = [
                combine([attribute.between(a, b) for attribute in rule.attributes], settings.name_weight)
                for a, b in possible
            ]
            trivial = len(possible) == len(edges) and _all_fit(
                rule, np.unique(edges).tolist(), settings.floor
            )
            subgraphs.append(
                VirtualSubgraph(rule, np.array(possible, np.int64), np.array(similarities), trivial)
            )
    return subgraphs


def _all_fit(rule: RuleRecords, places: list[int], floor: float) -> bool:
    """Whether every two names are alike, and no other property disagrees."""
    for number, attribute in enumerate(rule.attributes):
        if attribute.kind == "email":
            continue
        values = {attribute.of_place[place] for place in places} - {()}
        least = CONTRADICTS if number else floor
        if len(values) > _MOST_TRIVIAL_VALUES or any(
            (attribute.best(a, b) or 0.0) < least for a, b in combinations(values, 2)
        ):
            return False
    return True
