"""The doubts that a stored cluster holds: is this side one with that side?"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from reldc_neo4j.duplicates.changes import Cluster
from reldc_neo4j.graph.verdicts import PairVerdicts


@dataclass(frozen=True)
class Sides:
    """Each side begins with its representative: the node that a verdict names."""

    these: list[str]
    those: list[str]
    chance: float  # that they are one
    pairs: int = 1  # of nodes, that hang on it
    is_sure: bool = False

    @property
    def representatives(self) -> tuple[str, str]:
        return self.these[0], self.those[0]

    @property
    def worth(self) -> float:
        """The root keeps one large cluster, and so one slip of the person's, from counting for too much."""
        return float(min(self.chance, 1 - self.chance) * self.pairs**0.5)


def sides_within(cluster: Cluster) -> Iterator[Sides]:
    """The members that hang on one merge share its score. Each such group is set against the main core."""
    if len(cluster.members) < 2:
        return
    order = _surest_first(cluster)
    cores = cluster.cores
    is_resolved = cluster.status == "resolved"
    main = [node for node in order if is_resolved or cores.get(node, -1) == cores.get(order[0])] or order[:1]
    groups = defaultdict[tuple[bool, float], list[str]](list)
    in_main = set(main)
    for node in order[1:]:
        groups[node in in_main, cluster.members[node]].append(node)
    surer = 1
    for (is_sure, score), group in sorted(groups.items(), reverse=True):
        these = (
            [node for node in main if node == order[0] or cluster.members[node] != score] if is_sure else main
        )
        yield Sides(these, group, score, surer * len(group), is_sure)
        surer += len(group)


def ranked_sides(cluster: Cluster) -> list[Sides]:
    """The doubtful ones first, by worth."""
    return sorted(sides_within(cluster), key=lambda sides: (sides.is_sure, -sides.worth))


def open_sides(cluster: Cluster, verdicts: PairVerdicts) -> list[Sides]:
    """Those without a verdict. A cluster that verdicts split has none until it is regrouped."""
    if verdicts.ruling(list(cluster.members)):
        return []
    return [sides for sides in ranked_sides(cluster) if not verdicts.ruling(sides.representatives)]


def _surest_first(cluster: Cluster) -> list[str]:
    sizes = Counter(cluster.cores.values())
    return sorted(
        cluster.members, key=lambda node: (-sizes[cluster.cores.get(node, -1)], -cluster.members[node], node)
    )
