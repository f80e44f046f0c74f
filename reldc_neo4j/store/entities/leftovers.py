"""Finds and removes the tool's copies of nodes that are gone."""

import json
from collections.abc import Collection, Sequence

from reldc_neo4j.store.database import Database
from reldc_neo4j.store.graph.importing import labels_in_use
from reldc_neo4j.store.graph.nodes import read_node_values
from reldc_neo4j.store.journal.stand_ins import STAND_IN, attach, find_stood_for
from reldc_neo4j.store.journal.undo import close_journal
from reldc_neo4j.store.pages import PAGE, node_ids, read_by_ids, write_by_ids
from reldc_neo4j.store.runs import read_runs
from reldc_neo4j.store.templates import statement

_ABOUT_NODES = {"ReldcChoice", "ReldcCreated", "ReldcMerge", "ReldcVerdict"}
_DELETED_AT_ONCE = 1000  # nodes


def remove_orphans(database: Database) -> None:
    """The journal's entries, the verdicts and the choices whose nodes were deleted."""
    labels = labels_in_use(database)
    if STAND_IN in labels:
        _delete(database, _stand_ins_of_deleted_nodes(database))
        attach(database)  # which drops the stand-ins that nothing leads to any more
    if not labels & _ABOUT_NODES:
        return
    ids = node_ids(database, sorted(labels & _ABOUT_NODES))
    orphans = list(read_by_ids(database, statement("erase/orphans"), ids, PAGE))
    _delete(database, [row["id"] for row in orphans])
    for run in {row["run"] for row in orphans if row["run"]}:
        close_journal(database, run, links_undone=False)


def remove_texts_at(database: Database, nodes: Collection[str], texts: Collection[str]) -> None:
    """The choices and verdicts on references with these texts, at these nodes."""
    rows = read_by_ids(database, statement("erase/texts_at"), list(nodes), texts=list(texts))
    _delete(database, [row["id"] for row in rows])


def remove_mentions(database: Database, keys: Collection[str], texts: Collection[str]) -> None:
    """A model that has learned one of the texts is learned anew. A run's notes on the keys are dropped."""
    quoted = {
        json.dumps(text.casefold(), ensure_ascii=ascii_only) for text in texts for ascii_only in (True, False)
    }
    for model, stored in database.read(statement("erase/read_models")):
        folded = stored.casefold()
        if any(text in folded for text in quoted):
            _delete(database, [model])
    for run in read_runs(database):
        notes = run.summary.get("overlapped", [])
        kept = [note for note in notes if not any(key in note for key in keys)]
        if kept != notes:
            summary = json.dumps(run.summary | {"overlapped": kept})
            database.write(statement("erase/write_summary"), uid=run.uid, summary=summary)


def _stand_ins_of_deleted_nodes(database: Database) -> list[str]:
    """A node that only has another key for now is still there."""
    stood_for = find_stood_for(database)
    rows = read_by_ids(database, statement("stand_ins/read"), node_ids(database, STAND_IN))
    lost = [row for row in rows if row["id"] not in stood_for]
    present = read_node_values(database, (row["last_seen"] for row in lost), [])
    return [
        row["id"]
        for row in lost
        if row["last_seen"] not in present or row["label"] not in (None, *present[row["last_seen"]].labels)
    ]


def _delete(database: Database, nodes: Sequence[str]) -> None:
    write_by_ids(database, statement("erase/delete_own_nodes"), nodes, _DELETED_AT_ONCE)
