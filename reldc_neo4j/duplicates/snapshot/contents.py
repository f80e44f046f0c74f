"""What a snapshot holds. It is only a cache, so its layout may change with every version."""

from typing import NamedTuple

from reldc_neo4j.compute.arrays import Bools, Float32s, Floats, Ints, take_rows
from reldc_neo4j.compute.keys import KeyedRows, KeyIndex, TextList
from reldc_neo4j.compute.sparse import SparseRows
from reldc_neo4j.duplicates.auto.channels import Reach
from reldc_neo4j.duplicates.auto.label_evidence import LabelMixing
from reldc_neo4j.duplicates.auto.merge_log import MergeLog
from reldc_neo4j.duplicates.auto.namesakes import Namesakes
from reldc_neo4j.duplicates.columns import ColumnSource
from reldc_neo4j.duplicates.snapshot.search import ClusterIndex
from reldc_neo4j.engine.statistics import NotedStatistics
from reldc_neo4j.matching.kinds import Kind
from reldc_neo4j.matching.retrieval import IndexArrays


class StoredNodes(NamedTuple):
    """Each field has an entry for each place."""

    element_ids: TextList
    by_key: KeyIndex
    value_keys: Ints
    fingerprints: Ints
    start: Ints  # the clusters that verdicts made
    labels: Ints
    scores: Floats
    cores: Ints


class StoredField(NamedTuple):
    name: str
    kind: Kind
    source: ColumnSource
    texts: TextList
    counts: KeyedRows  # [cluster, text], with the texts' numbers for keys


class StoredChannel(NamedTuple):
    name: str
    reach: Reach
    counts: KeyedRows  # [cluster, item]; for "between", with the clusters' numbers for keys


class StoredClusters(NamedTuple):
    """By cluster, lone nodes included. Most are as in `Pooled` and `RuleData`."""

    members: SparseRows
    partners: SparseRows  # the clusters that it was last scored with
    item_keys: Ints  # of the item that its members count as
    fields: list[StoredField]
    records: KeyedRows
    channels: list[StoredChannel]
    embeddings: list[Float32s]
    sorts: KeyedRows
    groups: KeyedRows
    is_exclusive: Bools
    required_keys: Ints
    nearest: Ints
    nearest_cosines: Float32s
    wrong_pairs: Floats


class RuleSnapshot(NamedTuple):
    nodes: StoredNodes
    clusters: StoredClusters
    merges: MergeLog
    doubtful: Ints  # pairs of clusters
    doubtful_scores: Floats
    statistics: NotedStatistics
    namesakes: Namesakes
    mixing: LabelMixing
    search: ClusterIndex
    main_bearers: Ints  # for each name, the cluster with most of its bearers

    @property
    def cluster_count(self) -> int:
        return len(self.clusters.item_keys)

    def members(self, clusters: Ints) -> Ints:
        """Their places, cluster by cluster."""
        rows = self.clusters.members
        return rows.columns[take_rows(rows.starts, clusters)[1]].astype("int64")

    def sizes(self, clusters: Ints) -> Ints:
        starts = self.clusters.members.starts
        return starts[clusters + 1] - starts[clusters]

    def clusters_of(self, node_keys: Ints) -> Ints:
        """The cluster of each node; -1 for an unknown node."""
        numbers = self.nodes.by_key.find(node_keys)
        numbers[numbers >= 0] = self.nodes.labels[numbers[numbers >= 0]]
        return numbers


Snapshot = dict[str, RuleSnapshot]  # by rule

# All that the file of the cache may hold.
SNAPSHOT_TYPES = (
    *(RuleSnapshot, StoredNodes, StoredClusters, StoredField, StoredChannel, MergeLog, ColumnSource),
    *(NotedStatistics, Namesakes, LabelMixing, ClusterIndex, IndexArrays),
    *(KeyedRows, KeyIndex, TextList, SparseRows),
)
