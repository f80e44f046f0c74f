"""Merges clusters, and writes the journal from which that is undone."""

import secrets
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from reldc_neo4j.applying.journal import MEMBER_OF
from reldc_neo4j.applying.plan import Merge
from reldc_neo4j.applying.rewiring import Rewiring, merge_edges, partners
from reldc_neo4j.applying.values import pick_values
from reldc_neo4j.store.database import Transaction
from reldc_neo4j.store.journal.clusters import reread_resolved
from reldc_neo4j.store.journal.edges import edges_between, read_edges, rewire
from reldc_neo4j.store.templates import statement


@dataclass
class Merged:
    merges: dict[str, Merge]  # by uid
    changed: list[Merge]  # since they were planned
    moved: int = 0
    set_aside: int = 0
    values_set_aside: Counter[str] = field(default_factory=Counter)


def write_merges(run: str, keep_parallel: bool, planned: Sequence[Merge], transaction: Transaction) -> Merged:
    done = _check(planned, transaction)
    if not done.merges:
        return done
    absorbed = [node for merge in done.merges.values() for node in merge.members[1:]]
    rewiring = _plan_rewiring(done.merges, absorbed, keep_parallel, transaction)
    done.moved = sum(edge.is_users and not edge.aside for edge in rewiring.moves)
    done.set_aside = rewiring.set_aside
    records = _describe(done, rewiring, transaction)

    transaction.run(statement("apply/open_journal"), run=run, types=[])
    rows = transaction.run(statement("apply/record_merges"), run=run, merges=records)
    entries = {row["uid"]: row["entry"] for row in rows}
    clusters = [
        {"id": cluster, "entry": entries[uid], "positions": {node: n for n, node in enumerate(merge.members)}}
        for uid, merge in done.merges.items()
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
    return done


def _check(planned: Sequence[Merge], transaction: Transaction) -> Merged:
    transaction.run(statement("apply/hold_nodes"), ids=[node for merge in planned for node in merge.members])
    ids = {cluster for merge in planned for cluster in (*merge.clusters, *(own for own, _ in merge.cores))}
    intact = {
        cluster.id if cluster.core is None else (cluster.id, cluster.core): frozenset(cluster.members)
        for cluster in reread_resolved(transaction, sorted(ids))
        if not cluster.changed
    }
    done = Merged({}, [])
    for merge in planned:
        if {*merge.clusters.items(), *merge.cores.items()} <= intact.items():
            done.merges[secrets.token_hex(6)] = merge
        else:
            done.changed.append(merge)
    return done


def _plan_rewiring(
    merges: dict[str, Merge], absorbed: list[str], keep_parallel: bool, transaction: Transaction
) -> Rewiring:
    members = {uid: merge.members for uid, merge in merges.items()}
    retired = {cluster for merge in merges.values() for cluster in merge.clusters}
    found = read_edges(transaction, "apply/edges_at", ids=absorbed).values()
    edges = {edge.id: edge for edge in found if edge.type != MEMBER_OF or edge.end not in retired}
    edges |= edges_between(transaction, partners(edges.values(), members))
    return merge_edges(list(edges.values()), members, keep_parallel)


def _describe(done: Merged, rewiring: Rewiring, transaction: Transaction) -> list[dict[str, Any]]:
    ids = [node for merge in done.merges.values() for node in merge.members]
    nodes = {row["id"]: row for row in transaction.run(statement("apply/nodes"), ids=ids)}
    records = []
    for uid, merge in done.merges.items():
        members = [nodes[node] for node in merge.members]
        picks, set_aside = pick_values(
            [member["properties"] for member in members], merge.keep, merge.separators
        )
        done.values_set_aside.update(set_aside)
        labels = {label for member in members for label in member["labels"]}
        records.append(
            {
                "uid": uid,
                "members": merge.members,
                "moved": rewiring.tagged[uid],
                "changed": [pick.name for pick in picks],
                "picks": [vars(pick) for pick in picks],
                "gained": sorted(labels - set(members[0]["labels"])),
            }
        )
    return records
