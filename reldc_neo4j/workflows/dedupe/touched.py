"""The stored results that a later run may have to change, and whether the others are as they should be."""

from typing import NamedTuple

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Ints, either
from reldc_neo4j.compute.keys import KeyIndex, text_keys
from reldc_neo4j.duplicates.changes import Cluster, Doubt
from reldc_neo4j.duplicates.result import RuleClusters
from reldc_neo4j.duplicates.snapshot.patching import PatchedClusters
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.results.clusters import ClusterCounts, read_clusters, read_doubts
from reldc_neo4j.workflows.dedupe.inputs import RuleTables


class Touched(NamedTuple):
    """Some nodes, with all of their stored results. No cluster, stored or found, has others too."""

    flags: Bools  # by place
    clusters: list[Cluster]
    doubts: list[Doubt]

    def leaves_equal_counts(self, found: RuleClusters, stored: ClusterCounts) -> bool:
        """The other nodes have as many stored results as found ones, unless someone has changed those."""
        rest = RuleClusters(
            found.labels[~self.flags], found.scores[~self.flags], cores=found.cores[~self.flags]
        )
        return (*rest.counts(), int((~either(self.flags[found.doubtful])).sum())) == (
            stored.clusters - len(self.clusters),
            stored.resolved - sum(old.status == "resolved" for old in self.clusters),
            stored.members - sum(len(old.members) for old in self.clusters),
            stored.doubtful_pairs - len(self.doubts),
        )


def read_touched(
    database: Database, read: RuleTables, rule: str, patched: PatchedClusters, nodes: list[str]
) -> Touched:
    """`nodes` count as touched too."""
    element_ids, labels = read.tables[rule].element_ids, patched.clusters.labels
    index = KeyIndex.of(read.states[rule].keys[patched.rows])
    is_touched, is_read = patched.is_touched.copy(), np.zeros(len(labels), np.bool_)
    clusters = dict[str | None, Cluster]()
    # A stored cluster of a touched node brings in its other members, and they their new clusters.
    while True:
        places = index.find(text_keys(nodes))
        is_touched |= np.isin(labels, labels[places[places >= 0]])
        if not (unread := _take(element_ids, patched.rows[is_touched & ~is_read])):
            break
        is_read = is_touched.copy()
        more = [old for old in read_clusters(database, unread) if old.rule == rule]
        clusters |= {old.element_id: old for old in more}
        nodes = [node for old in more for node in old.members]
    doubts = read_doubts(database, _take(element_ids, patched.rows[is_touched]))
    return Touched(is_touched, list(clusters.values()), [old for old in doubts if old.rule == rule])


def _take(element_ids: list[str], rows: Ints) -> list[str]:
    return [element_ids[row] for row in rows.tolist()]
