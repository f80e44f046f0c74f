"""The result of every method."""

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Floats, Ints
from reldc_neo4j.duplicates.problem import no_pairs
from reldc_neo4j.graph.verdicts import PairVerdicts

# Under the published methods, the members whose scores reach this are their cluster's core.
CONFIDENT = 0.9
NO_CORE = -1


@dataclass(frozen=True, eq=False)
class RuleClusters:
    """The clusters of one rule, by place. Places with equal labels are one cluster."""

    labels: Ints
    scores: Floats  # the probability that a member belongs to its cluster; unused for a lone node
    doubtful: Ints = field(default_factory=no_pairs)  # pairs of places that are kept apart
    doubtful_scores: Floats = field(default_factory=lambda: np.zeros(0))
    # Members of a cluster with one number are surely one; NO_CORE for a doubtful member or a lone node.
    cores: Ints = field(default_factory=lambda: np.zeros(0, np.int64))

    def take(self, places: Ints, pairs: Bools) -> "RuleClusters":
        """With the chosen doubtful `pairs`, whose ends must be among the ascending `places`."""
        doubtful = np.searchsorted(places, self.doubtful[pairs])
        return RuleClusters(
            self.labels[places],
            self.scores[places],
            doubtful,
            self.doubtful_scores[pairs],
            self.cores[places],
        )

    def totals(self) -> Counter[str]:
        """By the names that a rule's result gives them. Only clusters of two or more count."""
        labels = self.labels - self.labels.min(initial=0)
        sizes = np.bincount(labels)
        is_one_core = np.bincount(labels, self.cores != 0) == 0
        return Counter(
            nodes=len(labels),
            clusters=int((sizes > 1).sum()),
            resolved=int(((sizes > 1) & is_one_core).sum()),
            uncertain=int(((sizes > 1) & ~is_one_core).sum()),
            members=int(sizes[sizes > 1].sum()),
            doubtful_pairs=len(self.doubtful),
            in_cores=int((self.cores != NO_CORE).sum()),
        )

    def clusters(self) -> list[Ints]:
        """The places of each cluster of two or more, ascending, in the order of their first places."""
        _, labels, sizes = np.unique(self.labels, return_inverse=True, return_counts=True)
        members = np.flatnonzero(sizes[labels] > 1)
        if not len(members):
            return []
        members = members[np.argsort(labels[members], kind="stable")]
        groups = np.split(members, np.flatnonzero(np.diff(labels[members])) + 1)
        return sorted(groups, key=lambda group: int(group[0]))


Clustering = dict[str, RuleClusters]  # by rule name


def number_cores(labels: Ints, groups: Ints) -> Ints:
    """Numbers the groups of two or more within each cluster from 0, the largest first."""
    _, firsts, of_place, sizes = np.unique(groups, return_index=True, return_inverse=True, return_counts=True)
    order = np.lexsort((firsts, -sizes, labels[firsts]))
    clusters = labels[firsts][order]
    ranks = np.empty(len(order), np.int64)
    ranks[order] = np.arange(len(order)) - np.searchsorted(clusters, clusters)
    return np.where(sizes > 1, ranks, NO_CORE)[of_place]


Cores = Mapping[str, int | None]  # by member


def cores_under(verdicts: PairVerdicts, judged: Cores, doubted: Collection[str] = ()) -> Cores:
    """A stored cluster's cores under new verdicts, before any run has weighed those.

    `judged` are the cores of the run. Those that hold a `doubted` node are dissolved.

    Where a core holds two nodes that are said to differ, the one in more such pairs leaves it. On a tie both
    do, since nothing tells with which of them the others belong.
    """
    if verdicts.ruling(list(judged)) == "resolved":
        return dict.fromkeys(judged, 0)
    dissolved = {judged[node] for node in doubted if node in judged}
    cores = {node: None if core in dissolved else core for node, core in judged.items()}
    conflicts = [(a, b) for a, b in verdicts.different_among(list(cores)) if cores[a] == cores[b] is not None]
    while conflicts:
        counts = Counter(node for pair in conflicts for node in pair)
        most = max(counts.values())
        cores |= {node: None for node, count in counts.items() if count == most}
        conflicts = [(a, b) for a, b in conflicts if None not in (cores[a], cores[b])]
    sizes = Counter(cores.values())
    return {node: core if sizes[core] > 1 else None for node, core in cores.items()}
