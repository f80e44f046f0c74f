"""The stored clusters as counts, and as rows for a file."""

from typing import NamedTuple

from reldc_neo4j.config import Config
from reldc_neo4j.store import clusters as store
from reldc_neo4j.store.clusters import ClusterCounts
from reldc_neo4j.store.database import Connection, as_database
from reldc_neo4j.store.nodes import IMPORTED_KEY, describe_nodes
from reldc_neo4j.store.runs import check_format


class ClusterRow(NamedTuple):
    """`node` and `entity` make an export a truth file, ready to be corrected."""

    rule: str
    entity: str  # the cluster's uid
    status: str
    node: str
    name: str | None
    score: float


CLUSTER_COLUMNS = ClusterRow._fields


def count_clusters(connection: Connection) -> list[ClusterCounts]:
    """For each rule that has stored results."""
    return store.count_clusters(as_database(connection))


def cluster_rows(connection: Connection, config: Config) -> list[ClusterRow]:
    """One row for each member, by rule, cluster and key."""
    database = as_database(connection)
    check_format(database)
    clusters = store.read_clusters(database)
    members = (node for cluster in clusters for node in cluster.members)
    names = describe_nodes(database, config, members, config.graph.key or IMPORTED_KEY)
    rows = [
        ClusterRow(cluster.rule, cluster.uid, cluster.status, names[node].key, names[node].name, score)
        for cluster in clusters
        for node, score in cluster.members.items()
        if node in names
    ]
    return sorted(rows, key=lambda row: (row.rule, row.entity, row.node))
