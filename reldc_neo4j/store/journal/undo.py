"""Reads the journal and reverses what it records. Each step deletes its entries in the same transaction."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

from reldc_neo4j.applying.journal import SET_ASIDE
from reldc_neo4j.applying.plan import Remark
from reldc_neo4j.applying.rewiring import unmerge_edges
from reldc_neo4j.applying.undoing import AppliedLink, CreatedNode, JournalMerge, obstacles
from reldc_neo4j.store.database import BATCH_SIZE, Database, ResultRow, Transaction
from reldc_neo4j.store.journal.edges import edges_between, mend_choices, read_edges, rewire
from reldc_neo4j.store.lock import Lock
from reldc_neo4j.store.templates import any_of, statement

# `Database.read`, or `Transaction.run`.
Reader = Callable[..., list[ResultRow]]
MergeSearch = Literal["of_run", "given", "named", "at_node", "of_member"]


def open_journals(database: Database) -> dict[str, list[str]]:
    """The runs that can be undone, newest first, each with the types of the relationships that it made."""
    return {row["run"]: row["types"] for row in database.read(statement("undo/journals"))}


def read_merges(read: Reader, search: MergeSearch, value: object, key: str = "") -> list[JournalMerge]:
    """Of the merges of one node, the latest is first."""
    query = statement("undo/merges", merges=statement(f"undo/merges_{search}"))
    return [JournalMerge(*row) for row in read(query, value=value, key=key)]


def read_links(database: Database, run: str, types: Sequence[str]) -> list[AppliedLink]:
    if not types:
        return []
    query = statement("undo/links", types=any_of([*types, SET_ASIDE]))
    return [AppliedLink(*row) for row in database.read(query, run=run)]


def read_created(read: Reader, run: str, only: Sequence[str] | None = None) -> list[CreatedNode]:
    return [CreatedNode(*row) for row in read(statement("undo/created_nodes"), run=run, only=only)]


@dataclass(frozen=True)
class Unmerged:
    merges: list[JournalMerge]
    conflicts: list[Remark]


def unmerge(reweighed: bool, planned: Sequence[JournalMerge], transaction: Transaction) -> Unmerged:
    """`reweighed` tells that `resolve` has run since, so that old options no longer fit their choices."""
    transaction.run(
        statement("apply/hold_nodes"), ids=[merge.survivor for merge in planned if merge.survivor]
    )
    current = read_merges(transaction.run, "given", [merge.id for merge in planned])
    merges, conflicts = [merge for merge in current if not merge.obstacle()], obstacles(current)
    if not merges:
        return Unmerged(merges, conflicts)
    members = {merge.uid: [str(merge.survivor)] for merge in merges}
    edges = read_edges(transaction, "undo/marked_edges", ids=[merge.survivor for merge in merges])
    edges |= edges_between(transaction, {(edge.start, edge.end) for edge in edges.values() if edge.aside})

    # The survivor gives its borrowed values back first, since a constraint may want them to be unique.
    reverted = [
        {"entry": merge.id, "names": sorted({*merge.changed} - {*merge.edited()})} for merge in merges
    ]
    transaction.run(statement("undo/revert_survivors"), merges=reverted)
    ids = [merge.id for merge in merges]
    for uid, node in transaction.run(statement("undo/restore_nodes"), ids=ids):
        members[uid].append(node)
    rewiring = unmerge_edges(list(edges.values()), members)
    returning = [{"entry": merge.id, "members": members[merge.uid]} for merge in merges]
    transaction.run(statement("undo/restore_clusters"), merges=returning)
    rewire(transaction, rewiring, reweighed)
    transaction.run(statement("undo/forget_merges"), ids=ids)

    for merge in merges:
        conflicts += merge.kept_edits()
        if (missing := merge.moved - rewiring.tagged[merge.uid]) > 0:
            reason = "moved relationships were deleted or replaced since, and do not come back"
            conflicts.append(Remark(reason, members[merge.uid][0], f"{missing:,} of {merge.moved:,}"))
    return Unmerged(merges, conflicts)


def delete_links(run: str, links: Sequence[AppliedLink], transaction: Transaction) -> int:
    return int(
        transaction.run(statement("undo/delete_links"), ids=[link.id for link in links], run=run)[0][0]
    )


def delete_created(run: str, planned: Sequence[CreatedNode], transaction: Transaction) -> int:
    transaction.run(statement("apply/hold_nodes"), ids=[created.node for created in planned])
    current = read_created(transaction.run, run, [created.entry for created in planned])
    ids = [created.node for created in current if not created.obstacle()]
    rows = transaction.run(statement("undo/delete_created"), ids=ids)
    mend_choices(transaction, list({choice for row in rows for choice in row["choices"]}))
    return len(ids)


def forget_links(lock: Lock, run: str) -> None:
    """Opens the run's choices again, and drops the entries of the nodes that it created."""
    for name in ("undo/reopen_choices", "undo/forget_created"):
        while lock.write(statement(name), run=run, limit=BATCH_SIZE)[0][0]:
            pass


def close_journal(lock: Lock, run: str, links_undone: bool) -> None:
    lock.write(statement("undo/close_journal"), run=run, links_undone=links_undone)
