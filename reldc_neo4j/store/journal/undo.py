"""Reads the journal and reverses what it records. Each step deletes its entries in the same transaction."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from reldc_neo4j.applying.edges import OUTDATED, SET_ASIDE
from reldc_neo4j.applying.plan import Remark
from reldc_neo4j.applying.rewiring import unmerge_edges
from reldc_neo4j.applying.undoing import AppliedLink, CreatedNode, JournalMerge, obstacles
from reldc_neo4j.config import Config
from reldc_neo4j.store.database import Database, Transaction
from reldc_neo4j.store.graph.schema import unique_constraints
from reldc_neo4j.store.journal.edges import hold_edges, hold_edges_between, mend_choices, rewire
from reldc_neo4j.store.journal.stand_ins import find_stood_for
from reldc_neo4j.store.pages import PAGE, node_ids, read_by_ids, relationship_ids, write_by_ids
from reldc_neo4j.store.templates import statement

MergeSearch = Literal["of_run", "named", "at_nodes", "of_member"]
_PAGE = 2000


def open_journals(database: Database) -> dict[str, list[str]]:
    """The runs that can be undone, newest first, each with the types of the relationships that it made."""
    return {row["run"]: row["types"] for row in database.read(statement("undo/journals"))}


def find_merges(database: Database, search: MergeSearch, value: object, key: str = "") -> list[JournalMerge]:
    """Of the merges of one node, the latest is first."""
    hits = database.read(statement(f"undo/merges_{search}"), value=value, key=key)
    ids = list(dict.fromkeys(row["id"] for row in sorted(hits, key=lambda row: (-row["step"], row["uid"]))))
    rows = read_by_ids(
        database,
        statement("undo/merges").tolerating_unreadable(),
        ids,
        _PAGE,
        stood_for=find_stood_for(database),
    )
    return [JournalMerge(*row) for row in rows]


def find_merges_at(database: Database, node: str) -> list[JournalMerge]:
    stand_ins = (stand_in for stand_in, stood_for in find_stood_for(database).items() if stood_for == node)
    return find_merges(database, "at_nodes", [node, *stand_ins])


def find_position(database: Database, entry: str, key: str, value: str) -> int | None:
    """Of the merge's member with this key or `Label:key`."""
    rows = database.read(statement("undo/position"), entry=entry, key=key, value=value)
    return int(rows[0]["position"]) if rows else None


def read_links(database: Database, run: str, types: Sequence[str]) -> list[AppliedLink]:
    ids = relationship_ids(database, [*types, OUTDATED, SET_ASIDE]) if types else []
    return [AppliedLink(*row) for row in read_by_ids(database, statement("undo/links"), ids, PAGE, run=run)]


def find_created(database: Database, run: str) -> list[CreatedNode]:
    ids = [row["id"] for row in database.read(statement("undo/created_in_run"), run=run)]
    rows = read_by_ids(
        database,
        statement("undo/created_nodes").tolerating_unreadable(),
        ids,
        run=run,
        stood_for=find_stood_for(database),
    )
    return [CreatedNode(*row) for row in rows]


def reread_merges(transaction: Transaction, entries: Sequence[str]) -> list[JournalMerge]:
    rows = transaction.run(statement("undo/merges").tolerating_unreadable(), ids=entries, stood_for={})
    return [JournalMerge(*row) for row in rows]


@dataclass(frozen=True)
class Unmerged:
    merges: list[JournalMerge]
    conflicts: list[Remark]
    members: Mapping[str, Sequence[str]]  # the element ids that they have now, by each merge's uid


def unmerge(
    reweighed: bool,
    key: str,
    rewritten: Mapping[str, str],
    planned: Sequence[JournalMerge],
    transaction: Transaction,
) -> Unmerged:
    """`reweighed` tells that `resolve` has run since, so that old options no longer fit their choices.

    `rewritten` is from `find_rewritten`.
    """
    transaction.run(
        statement("apply/hold_nodes"), ids=[merge.survivor for merge in planned if merge.survivor]
    )
    current = reread_merges(transaction, [merge.id for merge in planned])
    merges = [merge for merge in current if not merge.obstacle()]
    conflicts = obstacles(current)
    if not merges:
        return Unmerged(merges, conflicts, {})
    members = {merge.uid: [str(merge.survivor)] for merge in merges}
    edges = hold_edges(transaction, "undo/marked_edges", [merge.survivor for merge in merges])
    edges |= hold_edges_between(
        transaction, {(edge.start, edge.end) for edge in edges.values() if edge.aside}
    )

    # The survivor gives its borrowed values back first, since a constraint may want them to be unique.
    reverted = [
        {"entry": merge.id, "names": sorted({*merge.changed} - {*merge.edited()})} for merge in merges
    ]
    transaction.run(statement("undo/revert_survivors"), merges=reverted)
    ids = [merge.id for merge in merges]
    for uid, node, was_there in transaction.run(
        statement("undo/restore_nodes"), ids=ids, key=key, rewritten=rewritten
    ):
        members[uid].append(node)
        if was_there:
            conflicts.append(Remark("a member was created again since, and keeps its new values", node))
    rewiring = unmerge_edges(list(edges.values()), members)
    returning = [{"entry": merge.id, "members": members[merge.uid]} for merge in merges]
    transaction.run(statement("undo/restore_clusters"), merges=returning)
    rewire(transaction, rewiring, reweighed)
    transaction.run(statement("undo/forget_merges"), ids=ids)

    for edge in rewiring.edited_joins:
        reason = "a relationship with joined texts was edited since, and stays beside its parts"
        conflicts.append(Remark(reason, edge.start, edge.type))
    for merge in merges:
        conflicts += merge.kept_edits()
        if (missing := merge.moved - rewiring.tagged[merge.uid]) > 0:
            reason = "moved relationships were deleted or replaced since, and do not come back"
            conflicts.append(Remark(reason, members[merge.uid][0], f"{missing:,} of {merge.moved:,}"))
    return Unmerged(merges, conflicts, members)


def delete_links(run: str, links: Sequence[AppliedLink], transaction: Transaction) -> list[str]:
    """Returns the start of each that it deleted."""
    ids = [link.id for link in links]
    transaction.run(statement("apply/hold_edges"), ids=ids)
    return [row["start"] for row in transaction.run(statement("undo/delete_links"), ids=ids, run=run)]


def delete_created(run: str, planned: Sequence[CreatedNode], transaction: Transaction) -> list[CreatedNode]:
    """Returns those that it deleted."""
    transaction.run(statement("apply/hold_nodes"), ids=[created.node for created in planned])
    entries = [created.entry for created in planned]
    rows = transaction.run(
        statement("undo/created_nodes").tolerating_unreadable(), ids=entries, run=run, stood_for={}
    )
    current = [CreatedNode(*row) for row in rows]
    deleted = [created for created in current if not created.obstacle()]
    rows = transaction.run(statement("undo/delete_created"), ids=[created.node for created in deleted])
    mend_choices(transaction, list({choice for row in rows for choice in row["choices"]}))
    return deleted


def forget_links(database: Database, run: str) -> None:
    """Opens the run's choices again, and drops the entries of the nodes that it created."""
    write_by_ids(database, statement("undo/reopen_choices"), node_ids(database, "ReldcChoice"), run=run)
    write_by_ids(database, statement("undo/forget_created"), node_ids(database, "ReldcCreated"), run=run)


def close_journal(database: Database, run: str, links_undone: bool) -> None:
    database.write(statement("undo/close_journal"), run=run, links_undone=links_undone)


def find_rewritten(database: Database, config: Config, run: str) -> dict[str, str]:
    """By the element id of a `ReldcOriginal`, the node that now has its key and its name.

    An application may create an absorbed node again, where a constraint allows only one.
    """
    key = config.graph.key_property
    rewritten = dict[str, str]()
    labels = [label for label, names in unique_constraints(database) if names == [key]]
    for rule in config.duplicates.values():
        for label in labels:
            query = statement("undo/rewritten", label=label, key=key)
            given = {"run": run, "label": label, "labels": rule.all_labels, "name": next(iter(rule.match))}
            rows = read_by_ids(database, query, node_ids(database, "ReldcOriginal"), key=key, **given)
            rewritten |= {row["original"]: row["node"] for row in rows}
    return rewritten
