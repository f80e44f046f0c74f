"""Merges clusters, and writes the journal from which that is undone."""

import secrets
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from reldc_neo4j.applying.blockers import held_back
from reldc_neo4j.applying.edges import MEMBER_OF
from reldc_neo4j.applying.folding import Folding
from reldc_neo4j.applying.keeping.picking import Pick, pick_values
from reldc_neo4j.applying.plan import CHANGED_SINCE_PLAN, Merge, Remark
from reldc_neo4j.applying.rewiring import Rewiring, merge_edges, partners
from reldc_neo4j.graph.graph import NodeValues
from reldc_neo4j.store.database import Transaction
from reldc_neo4j.store.journal.clusters import reread_resolved
from reldc_neo4j.store.journal.edges import hold_edges, hold_edges_between, rewire
from reldc_neo4j.store.templates import statement


@dataclass
class Merged:
    merges: dict[str, Merge] = field(default_factory=dict)  # by uid
    skipped: list[Remark] = field(default_factory=list)
    moved: int = 0
    set_aside: int = 0
    values_set_aside: Counter[str] = field(default_factory=Counter)


def write_merges(run: str, folding: Folding, planned: Sequence[Merge], transaction: Transaction) -> Merged:
    nodes = hold_nodes(transaction, [node for merge in planned for node in merge.members])
    done = _check(planned, nodes, transaction)
    if not done.merges:
        return done
    picks = {}
    for uid, merge in done.merges.items():
        members = [nodes[node].values for node in merge.members]
        picks[uid], set_aside = pick_values(members, merge.keep, merge.separators, merge.traits)
        done.values_set_aside.update(set_aside)
    rewiring = merge_nodes(run, folding, done.merges, nodes, picks, transaction)
    done.moved = sum(edge.is_users and not edge.aside for edge in rewiring.moves)
    done.set_aside = rewiring.set_aside
    return done


def hold_nodes(transaction: Transaction, ids: Sequence[str]) -> dict[str, NodeValues]:
    """Locks the nodes, and then reads them."""
    transaction.run(statement("apply/hold_nodes"), ids=ids)
    [columns] = transaction.run(statement("apply/nodes").tolerating_unreadable(), ids=ids)
    return {node: NodeValues(labels, properties) for node, labels, properties in zip(*columns, strict=True)}


def merge_nodes(
    run: str,
    folding: Folding,
    merges: Mapping[str, Merge],
    nodes: Mapping[str, NodeValues],
    picks: Mapping[str, Sequence[Pick]],
    transaction: Transaction,
) -> Rewiring:
    """`merges` and `picks` go by the uid that each merge gets. Their `nodes` must be held."""
    absorbed = [node for merge in merges.values() for node in merge.members[1:]]
    rewiring = _plan_rewiring(merges, absorbed, folding, transaction)
    records = [_journal_entry(uid, merge, nodes, picks[uid], rewiring) for uid, merge in merges.items()]
    transaction.run(statement("apply/open_journal"), run=run, types=[])
    rows = transaction.run(statement("apply/record_merges"), run=run, merges=records)
    entries = {row["uid"]: row["entry"] for row in rows}
    clusters = [
        {"id": cluster, "entry": entries[uid], "positions": {node: n for n, node in enumerate(merge.members)}}
        for uid, merge in merges.items()
        for cluster in merge.clusters
    ]
    transaction.run(statement("apply/retire_clusters"), clusters=clusters)
    rewire(transaction, rewiring)
    # The others go before the survivor takes their values, which a constraint may want to be unique.
    transaction.run(statement("apply/delete_nodes"), ids=absorbed)
    updates = [
        {"entry": entries[record["uid"]], "picks": record["picks"]}
        for record in records
        if record["picks"] or record["gained"]
    ]
    transaction.run(statement("apply/update_survivors"), merges=updates)
    return rewiring


def _check(planned: Sequence[Merge], nodes: Mapping[str, NodeValues], transaction: Transaction) -> Merged:
    ids = {
        cluster
        for merge in planned
        for cluster in (*merge.clusters, *(core_cluster for core_cluster, _ in merge.cores))
    }
    intact = {
        cluster.id if cluster.core is None else (cluster.id, cluster.core): frozenset(cluster.members)
        for cluster in reread_resolved(transaction, sorted(ids))
        if not cluster.changed
    }
    done = Merged()
    for merge in planned:
        if not {*merge.clusters.items(), *merge.cores.items()} <= intact.items():
            done.skipped.append(Remark(CHANGED_SINCE_PLAN, merge.survivor))
        elif reason := held_back(merge, [nodes[node].values for node in merge.members]):
            done.skipped.append(Remark(reason, merge.survivor))
        else:
            done.merges[secrets.token_hex(6)] = merge
    return done


def _plan_rewiring(
    merges: Mapping[str, Merge], absorbed: list[str], folding: Folding, transaction: Transaction
) -> Rewiring:
    members = {uid: merge.members for uid, merge in merges.items()}
    retired = {cluster for merge in merges.values() for cluster in merge.clusters}
    at_absorbed = hold_edges(transaction, "apply/edges_at", absorbed).values()
    edges = {edge.id: edge for edge in at_absorbed if edge.type != MEMBER_OF or edge.end not in retired}
    edges |= hold_edges_between(transaction, partners(edges.values(), members))
    return merge_edges(list(edges.values()), members, folding)


def _journal_entry(
    uid: str, merge: Merge, nodes: Mapping[str, NodeValues], picks: Sequence[Pick], rewiring: Rewiring
) -> dict[str, Any]:
    labels = {label for node in merge.members for label in nodes[node].labels}
    return {
        "uid": uid,
        "members": merge.members,
        "moved": rewiring.tagged[uid],
        "changed": [pick.name for pick in picks],
        "picks": [vars(pick) for pick in picks],
        "gained": sorted(labels - set(nodes[merge.members[0]].labels)),
    }
