"""Registers beforehand the labels, types and property names that merging or undoing will write.

Neo4j commits each new name in a transaction of its own, which would look like another client's write.
"""

from collections.abc import Iterable, Sequence

from reldc_neo4j.store.database import Database
from reldc_neo4j.store.pages import read_by_ids
from reldc_neo4j.store.templates import statement

_LABELS = ["ReldcCluster", "ReldcJournal", "ReldcMerge", "ReldcMergedCluster", "ReldcOriginal"]
_TYPES = ["RELDC_MEMBER_OF", "RELDC_MERGED_INTO", "RELDC_PART_OF", "RELDC_SET_ASIDE"]
_PROPERTIES = [
    *("reldc_held", "reldc_moved", "reldc_type"),  # on the user's nodes and relationships
    *("run", "started", "types", "uid", "id", "step", "members", "moved", "changed", "gained"),
    *("position", "labels", "positions", "scores", "cores", "score", "core"),
    *("status", "weight", "none_weight"),  # of choices whose options change
]


def register_for_merging(database: Database, members: Sequence[str]) -> None:
    names = {row["name"] for row in read_by_ids(database, statement("apply/property_names"), members)}
    register_properties(database, names)


def register_properties(database: Database, names: Iterable[str]) -> None:
    """Each also as the journal names its copies."""
    _register(database, [], [], [prefix + name for name in sorted(names) for prefix in ("", "was_", "set_")])


def register_for_undoing(database: Database, merges: Sequence[str]) -> None:
    """The user's own names are new too if the graph was rebuilt from an export since."""
    rows = list(read_by_ids(database, statement("undo/names"), merges))
    labels, types, properties = (
        sorted({name for row in rows for name in row[column]}) for column in ("labels", "types", "properties")
    )
    _register(database, labels, types, properties)


def _register(
    database: Database, labels: Iterable[str], types: Iterable[str], properties: Iterable[str]
) -> None:
    database.write(
        statement("apply/register_names"),
        labels=[*_LABELS, *labels],
        types=[*_TYPES, *types],
        properties=[*_PROPERTIES, *properties],
    )
