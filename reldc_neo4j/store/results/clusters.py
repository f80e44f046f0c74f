"""Reads and writes clusters and doubtful pairs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from reldc_neo4j.duplicates.changes import Changes, Cluster, ClusterChange, Doubt
from reldc_neo4j.progress import Advance
from reldc_neo4j.store.database import BATCH_SIZE, Database, Transaction, batches
from reldc_neo4j.store.templates import any_of, statement


@dataclass(frozen=True)
class ClusterCounts:
    rule: str
    clusters: int
    resolved: int
    uncertain: int
    members: int
    doubtful_pairs: int


def read_clusters(database: Database, nodes: Sequence[str] | None = None) -> list[Cluster]:
    """All, or those that hold one of the nodes. By rule, then by uid."""
    query = statement(
        "clusters/read", clusters=statement(f"clusters/{'all' if nodes is None else 'at_nodes'}")
    )
    clusters = [
        Cluster(str(uid), str(rule), status, dict(zip(members, scores, strict=True)), element_id, dict(cores))
        for element_id, uid, rule, status, members, scores, cores in database.stream(query, nodes=nodes)
    ]
    return sorted(clusters, key=lambda cluster: (cluster.rule, cluster.uid))


def read_doubts(database: Database) -> list[Doubt]:
    rows = database.stream(statement("clusters/read_doubts"))
    return [Doubt(str(rule), a, b, score, element_id) for element_id, rule, a, b, score in rows]


def count_clusters(database: Database) -> list[ClusterCounts]:
    return [
        ClusterCounts(str(rule), clusters, resolved, clusters - resolved, members, doubtful)
        for rule, clusters, resolved, members, doubtful in database.read(statement("clusters/count"))
    ]


def remove(database: Database, clusters: Sequence[Cluster], doubts: Sequence[Doubt]) -> None:
    for batch in batches(doubts):
        database.write(statement("clusters/delete_doubts"), ids=[doubt.element_id for doubt in batch])
    for part in _slices([len(cluster.members) for cluster in clusters], BATCH_SIZE):
        database.write(statement("clusters/delete"), ids=[cluster.element_id for cluster in clusters[part]])


def write_changes(
    database: Database,
    rule: str,
    labels: Sequence[str],
    changes: Changes,
    run: str,
    advance: Advance,
    batch_size: int = BATCH_SIZE,
) -> None:
    """No cluster is spread over two transactions. `advance` is told how many clusters each one wrote."""
    remove(database, changes.stale, changes.stale_doubts)
    sizes = [len(change.joining) + len(change.leaving) for change in changes.changed]
    for part in _slices(sizes, batch_size):
        database.atomically(partial(_write_clusters, rule, labels, changes.changed[part], run))
        advance(part.stop - part.start)
    for doubts in batches(changes.new_doubts, batch_size):
        database.write(
            statement("clusters/write_doubts", label=any_of(labels)),
            rule=rule,
            these=[doubt.a for doubt in doubts],
            those=[doubt.b for doubt in doubts],
            scores=[doubt.score for doubt in doubts],
        )


def _slices(sizes: Sequence[int], limit: int) -> Iterator[slice]:
    start = total = 0
    for position, size in enumerate(sizes):
        if position > start and total + size >= limit:
            yield slice(start, position)
            start, total = position, 0
        total += size + 1
    if sizes:
        yield slice(start, len(sizes))


def _write_clusters(
    rule: str, labels: Sequence[str], changes: Sequence[ClusterChange], run: str, transaction: Transaction
) -> None:
    new = [change.cluster.uid for change in changes if change.cluster.element_id is None]
    rows = transaction.run(statement("clusters/create"), uids=new, rule=rule)
    created = {row["uid"]: row["id"] for row in rows}
    ids = [change.cluster.element_id or created[change.cluster.uid] for change in changes]
    placed = list(zip(ids, changes, strict=True))
    statuses = [change.cluster.status for change in changes]
    transaction.run(statement("clusters/mark"), ids=ids, statuses=statuses, run=run)
    transaction.run(
        statement("clusters/leave"),
        nodes=[node for change in changes for node in change.leaving],
        clusters=[cluster for cluster, change in placed for _ in change.leaving],
    )
    transaction.run(
        statement("clusters/join", label=any_of(labels)),
        rule=rule,
        nodes=[node for change in changes for node in change.joining],
        scores=[score for change in changes for score in change.joining.values()],
        cores=[change.cluster.cores.get(node) for change in changes for node in change.joining],
        clusters=[cluster for cluster, change in placed for _ in change.joining],
    )
