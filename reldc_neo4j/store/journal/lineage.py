"""Reads the merges that stand, and the records that they hold."""

from collections.abc import Collection, Sequence

from reldc_neo4j.entities.lineage import MergedRecord, RecordedMerge, merged_records, seats_in
from reldc_neo4j.graph.graph import NodeValues
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.graph.nodes import count_nodes, read_node_values, read_whole_nodes
from reldc_neo4j.store.journal.stand_ins import STAND_IN, find_stood_for
from reldc_neo4j.store.pages import node_ids, read_by_ids
from reldc_neo4j.store.templates import statement

_PAGE = 2000


def read_merges(
    database: Database, names: Sequence[str] | None = None, holders: Collection[str] | None = None
) -> list[RecordedMerge]:
    """With these properties, or all. With `holders`, only the merges in those nodes."""
    if holders is None or count_nodes(database, [STAND_IN]):
        ids = node_ids(database, "ReldcMerge")
    else:
        pages = read_by_ids(database, statement("entities/merges_at"), list(holders))
        ids = [merge for page in pages for merge in page["ids"]]
    query = statement("entities/lineage").tolerating_unreadable()
    rows = list(read_by_ids(database, query, ids, _PAGE, names=names))
    stood_for = find_stood_for(database) if any(row["is_stand_in"] for row in rows) else {}
    merges = [
        RecordedMerge(
            entry,
            uid,
            run,
            step,
            holder=stood_for.get(held, held),
            absorbed_at=seats_in(tags, "end"),
            members=[NodeValues(labels, dict(values)) for _, labels, values in members],
            originals=[original for original, _, _ in members],
            written=dict(written),
        )
        for entry, uid, run, step, held, is_stand_in, tags, members, written in rows
        if held in stood_for or not is_stand_in
    ]
    wanted = set(holders or ())
    return merges if holders is None else [merge for merge in merges if merge.holder in wanted]


def read_merged_records(
    database: Database, names: Sequence[str] | None = None, holders: Collection[str] | None = None
) -> list[MergedRecord]:
    merges = read_merges(database, names, holders)
    ids = sorted({merge.holder for merge in merges})
    nodes = read_whole_nodes(database, ids) if names is None else read_node_values(database, ids, names)
    return merged_records(merges, {node: nodes[node] for node in ids if node in nodes})
