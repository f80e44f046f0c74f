"""Reads and writes clusters and doubtful pairs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from reldc_neo4j.applying.clusters import JudgedValues
from reldc_neo4j.duplicates.changes import Changes, Cluster, ClusterChange, Doubt
from reldc_neo4j.store.background import write_two_at_a_time
from reldc_neo4j.store.database import BATCH_SIZE, Database, ResultRow, Transaction, sized_batches
from reldc_neo4j.store.graph.as_read import NodesAsRead
from reldc_neo4j.store.pages import PAGE, in_pages, node_ids, read_by_ids, relationship_ids, write_by_ids
from reldc_neo4j.store.templates import statement

_FEWEST_PARTS_FOR_TWO = 4


@dataclass(frozen=True)
class ClusterCounts:
    rule: str
    clusters: int
    resolved: int
    uncertain: int
    members: int
    doubtful_pairs: int


class Outline(NamedTuple):
    uids: list[str]  # of all of a rule's clusters
    members: list[str]  # of those that some runs changed last


def _read_each(
    database: Database, template: str, nodes: Sequence[str] | None, **parameters: object
) -> Iterator[ResultRow]:
    """Of all, or of those that hold one of the nodes."""
    query = statement(template, clusters=statement(f"clusters/{'all' if nodes is None else 'at_nodes'}"))
    ids: Sequence[object] = node_ids(database, "ReldcCluster") if nodes is None else nodes
    return read_by_ids(database, query, ids, **parameters)


def read_clusters(database: Database, nodes: Sequence[str] | None = None) -> list[Cluster]:
    """All, or those that hold one of the nodes. By rule, then by uid."""
    clusters = {cluster.element_id: cluster for cluster in each_cluster(database, nodes)}
    return sorted(clusters.values(), key=lambda cluster: (cluster.rule, cluster.uid))


def each_cluster(database: Database, nodes: Sequence[str] | None = None) -> Iterator[Cluster]:
    """One that holds several of the nodes may come again."""
    for node, uid, rule, status, members, scores, cores in _read_each(database, "clusters/read", nodes):
        yield Cluster(str(uid), str(rule), status, dict(zip(members, scores, strict=True)), node, dict(cores))


def read_doubts(database: Database, nodes: Sequence[str] | None = None) -> list[Doubt]:
    """All, or those with an end among the nodes."""
    return list({doubt.element_id: doubt for doubt in each_doubt(database, nodes)}.values())


def each_doubt(database: Database, nodes: Sequence[str] | None = None) -> Iterator[Doubt]:
    """One with both ends among the nodes comes twice."""
    which = statement("clusters/all_doubts" if nodes is None else "clusters/doubts_at_nodes")
    ids: Sequence[object] = relationship_ids(database, "RELDC_MAYBE_SAME") if nodes is None else nodes
    for element_id, rule, a, b, score in read_by_ids(
        database, statement("clusters/read_doubts", doubts=which), ids
    ):
        yield Doubt(str(rule), a, b, score, element_id)


def read_outline(database: Database, rule: str, runs: Sequence[str]) -> Outline:
    ids = node_ids(database, "ReldcCluster")
    pages = list(read_by_ids(database, statement("clusters/outline"), ids, PAGE, rule=rule, runs=runs))
    return Outline._make([value for page in pages for value in page[column]] for column in Outline._fields)


def count_clusters(database: Database) -> list[ClusterCounts]:
    return [
        ClusterCounts(str(rule), clusters, resolved, clusters - resolved, members, doubtful)
        for rule, clusters, resolved, members, doubtful in database.read(statement("clusters/count"))
    ]


def remove(database: Database, clusters: Sequence[Cluster], doubts: Sequence[Doubt]) -> None:
    write_by_ids(database, statement("clusters/delete_doubts"), [doubt.element_id for doubt in doubts])
    for page in sized_batches(clusters, lambda cluster: len(cluster.members) + 1, BATCH_SIZE):
        write_by_ids(database, statement("clusters/delete"), [cluster.element_id for cluster in page])


def write_changes(
    database: Database,
    rule: str,
    nodes: NodesAsRead,
    judged: JudgedValues,
    changes: Changes,
    run: str,
    skipped: set[str],
    batch_size: int = BATCH_SIZE,
) -> Iterator[int]:
    """Yields how many clusters each step wrote. No cluster is spread over two transactions.

    It adds to `skipped` the nodes that it left out, as another writer has deleted or changed them.
    """
    remove(database, changes.stale, changes.stale_doubts)

    def write_clusters(page: Sequence[ClusterChange]) -> set[str]:
        return database.atomically(partial(_write_clusters, rule, nodes, judged, page, run))

    def write_doubts(page: Sequence[Doubt]) -> set[str]:
        return database.atomically(partial(_write_doubts, rule, nodes, page))

    def write_part(page: Sequence[ClusterChange]) -> int:
        skipped.update(*in_pages(page, write_clusters))
        return len(page)

    parts = [
        *sized_batches(
            changes.changed, lambda change: len(change.joining) + len(change.leaving) + 1, batch_size
        )
    ]
    # Nodes that move between stored clusters would make two transactions lock the same cluster.
    in_turn = changes.keeps_any or len(parts) < _FEWEST_PARTS_FOR_TWO
    yield from map(write_part, parts) if in_turn else write_two_at_a_time(database, write_part, parts)
    for gone in in_pages(changes.new_doubts, write_doubts, batch_size):
        skipped.update(gone)
        yield 0


def renew_fingerprints(
    database: Database, rule: str, judged: JudgedValues, nodes: Sequence[str] | None
) -> None:
    """Of all the rule's clusters, or of those that hold one of the nodes."""
    what = {"names": judged.names, "label": judged.label, "signature": judged.signature}
    changed = [
        (cluster, *new)
        for cluster, *old, members in _read_each(database, "apply/stamps", nodes, rule=rule, **what)
        if list(new := judged.fingerprints(members)) != old
    ]
    write_by_ids(database, statement("apply/stamp"), changed, **what)


def _write_clusters(
    rule: str,
    nodes: NodesAsRead,
    judged: JudgedValues,
    planned: Sequence[ClusterChange],
    run: str,
    transaction: Transaction,
) -> set[str]:
    gone = nodes.changed(transaction, (node for change in planned for node in change.joining))
    changes = [kept for change in planned if (kept := change.without(gone))]
    new = [change for change in changes if change.cluster.element_id is None]
    created = _create(transaction, rule, judged, new, run)
    old = [change.cluster for change in changes if change.cluster.element_id]
    transaction.run(
        statement("clusters/mark"),
        ids=[kept_cluster.element_id for kept_cluster in old],
        statuses=[kept_cluster.status for kept_cluster in old],
        run=run,
    )
    placed = [(change.cluster.element_id or created[change.cluster.uid], change) for change in changes]
    transaction.run(
        statement("clusters/leave"),
        nodes=[node for change in changes for node in change.leaving],
        clusters=[cluster for cluster, change in placed for _ in change.leaving],
    )
    transaction.run(
        statement("clusters/join"),
        rule=rule,
        nodes=[node for change in changes for node in change.joining],
        scores=[score for change in changes for score in change.joining.values()],
        cores=[change.cluster.cores.get(node) for change in changes for node in change.joining],
        clusters=[cluster for cluster, change in placed for _ in change.joining],
    )
    return gone


def _create(
    transaction: Transaction, rule: str, judged: JudgedValues, new: Sequence[ClusterChange], run: str
) -> dict[str, str]:
    """Returns the element id of each uid."""
    clusters = [
        (
            change.cluster.uid,
            change.cluster.status,
            *judged.fingerprints([(node, change.cluster.cores.get(node)) for node in change.joining]),
        )
        for change in new
    ]
    [[uids, ids]] = transaction.run(
        statement("clusters/create"),
        clusters=clusters,
        rule=rule,
        run=run,
        names=judged.names,
        label=judged.label,
        signature=judged.signature,
    )
    return dict(zip(uids, ids, strict=True))


def _write_doubts(
    rule: str, nodes: NodesAsRead, planned: Sequence[Doubt], transaction: Transaction
) -> set[str]:
    gone = nodes.changed(transaction, (node for doubt in planned for node in (doubt.a, doubt.b)))
    doubts = [doubt for doubt in planned if gone.isdisjoint((doubt.a, doubt.b))]
    transaction.run(
        statement("clusters/write_doubts"),
        rule=rule,
        these=[doubt.a for doubt in doubts],
        those=[doubt.b for doubt in doubts],
        scores=[doubt.score for doubt in doubts],
    )
    return gone
