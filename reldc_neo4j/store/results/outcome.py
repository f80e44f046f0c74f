"""Counts what `apply` would merge, and what it has changed, without reading the records themselves."""

from typing import NamedTuple

from reldc_neo4j.store.database import Database
from reldc_neo4j.store.pages import PAGE, node_ids, read_by_ids
from reldc_neo4j.store.templates import statement


class SureGroups(NamedTuple):
    rule: str
    is_core: bool  # they are the sure parts of uncertain clusters
    groups: int
    records: int


class OutcomeCounts(NamedTuple):
    contexts: int  # nodes that have references
    merged_away: int
    created: int
    entities: int


def count_sure_groups(database: Database) -> list[SureGroups]:
    """A large graph gives several rows for one rule."""
    rows = read_by_ids(database, statement("review/sure_merges"), node_ids(database, "ReldcCluster"), PAGE)
    return [SureGroups(*row) for row in rows]


def count_outcome(database: Database) -> OutcomeCounts:
    [row] = database.read(statement("review/outcome"))
    return OutcomeCounts(*row)
