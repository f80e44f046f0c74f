"""The two sides of a question about duplicates."""

from collections.abc import Sequence
from dataclasses import replace

from reldc_neo4j.duplicates.changes import Cluster
from reldc_neo4j.errors import DataError
from reldc_neo4j.graph.verdicts import PairVerdicts
from reldc_neo4j.questions.sides import Sides, ranked_sides
from reldc_neo4j.workflows.review.entries import Entry


def sides_asked(entry: Entry, clusters: Sequence[Cluster], verdicts: PairVerdicts) -> Sides:
    """`clusters` must include those of the entry's nodes. A node that was split from its side is left out."""
    if entry.decision.handle.kind == "pair":
        a, b = entry.asked or entry.decision.nodes
        of_rule = [cluster for cluster in clusters if cluster.rule == str(entry.decision.rule)]
        sides = Sides(_with_cluster(a, of_rule), _with_cluster(b, of_rule), entry.decision.weight or 0.0)
    else:
        sides = _sides_in_cluster(entry, cluster_of(entry, clusters), verdicts)
    return replace(
        sides, these=_not_split_off(sides.these, verdicts), those=_not_split_off(sides.those, verdicts)
    )


def _with_cluster(node: str, clusters: Sequence[Cluster]) -> list[str]:
    members = (member for cluster in clusters if node in cluster.members for member in cluster.members)
    return [node, *(member for member in members if member != node)]


def cluster_of(entry: Entry, clusters: Sequence[Cluster]) -> Cluster:
    for cluster in clusters:
        if cluster.element_id == entry.decision.handle.id and len(cluster.members) > 1:
            return cluster
    raise DataError("The cluster is gone. A run may have changed it.")


def _sides_in_cluster(entry: Entry, cluster: Cluster, verdicts: PairVerdicts) -> Sides:
    """An entry that names no two nodes gets the main doubt that is still open."""
    doubts = ranked_sides(cluster)
    if not entry.asked:
        return next((sides for sides in doubts if not verdicts.ruling(sides.representatives)), doubts[0])
    for sides in doubts:
        if sides.representatives == entry.asked and not entry.address.in_sample:
            return sides
    a, b = entry.asked
    return Sides([a], [b], min(cluster.members.get(node, 0.0) for node in entry.asked))


def _not_split_off(side: list[str], verdicts: PairVerdicts) -> list[str]:
    first, *others = side
    parted = {node for pair in verdicts.different_among(side) if first in pair for node in pair}
    return [first, *(node for node in others if node not in parted)]
