"""`import --sync`: the records that have left the source, and whether the files can be believed."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field

from reldc_neo4j.errors import DataError
from reldc_neo4j.files.graph_files import GraphFiles
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.graph.importing import each_key
from reldc_neo4j.workflows.import_files.records import FoundRecord, StoredRecords, Whereabouts, key_text

# A source seldom loses this share of its rows at once, and a file that was cut off often does.
_MUCH_SHORTER = 0.25
_FEW_ROWS = 5


@dataclass(frozen=True)
class SyncPlan:
    """What `sync` removes."""

    records: dict[str, list[str]] = field(default_factory=dict)  # their keys, by label
    relationships: dict[str, int] = field(default_factory=dict)  # by type, between records that stay
    doubts: list[str] = field(default_factory=list)  # why the files may not be whole

    @property
    def empty(self) -> bool:
        return not (self.records or self.relationships)

    def check(self) -> None:
        if self.doubts:
            advice = "If that is right, add --force, or in Python pass a `confirm` of your own."
            raise DataError(f"Nothing was changed. {' '.join(self.doubts)} {advice}")


def columns_by_labels(graph: GraphFiles) -> dict[tuple[str, ...], set[str]]:
    """The properties that the files speak of. A table without rows has an entry too."""
    columns = defaultdict[tuple[str, ...], set[str]](set)
    for position, node in enumerate(graph.nodes):
        if node.labels and position not in graph.outside:
            columns[node.labels].update(node.properties)
    for table in graph.plan:
        if table.becomes == "nodes" and not table.rows:
            columns[table.name,].update(filter(None, ["id", table.key]))
    for label, names in graph.columns.items():
        if (label,) in columns:
            columns[label,].update(names)
    return dict(columns)


def find_gone(
    database: Database, graph: GraphFiles, records: StoredRecords, placed: Mapping[int, FoundRecord]
) -> dict[Whereabouts, tuple[str, str]]:
    """With the labels and the key of each. A node without a key came from no file, and stays."""
    keys = defaultdict[tuple[str, ...], dict[str, None]](dict)
    for node in graph.nodes:
        keys[node.labels][node.key] = None
    present = {record.whereabouts for record in placed.values()}
    gone: dict[Whereabouts, tuple[str, str]] = {}
    for labels in columns_by_labels(graph):
        if not records.labels.issuperset(labels):
            continue
        names = list(keys[labels]) or ["id"]
        stored = {
            Whereabouts(node): key
            for node, key in each_key(database, labels, names)
            if node not in records.holders
        }
        for record in (
            member
            for members in records.merged.values()
            for member in members
            if set(labels).issubset(member.labels)
        ):
            key = next((record.values[name] for name in names if name in record.values), None)
            # `apply --create-unmatched` gives such keys.
            if key is not None and not str(key).startswith("reldc-"):
                stored[Whereabouts(record.holder, record.absorbed_at)] = key
        gone |= {
            place: (":".join(labels), key_text(key)) for place, key in stored.items() if place not in present
        }
    return gone


def plan_removals(
    graph: GraphFiles,
    placed: Mapping[int, FoundRecord],
    gone: Mapping[Whereabouts, tuple[str, str]],
    gone_types: Counter[str],
) -> SyncPlan:
    keys = defaultdict(list)
    for label, key in sorted(gone.values()):
        keys[label].append(key)
    staying = Counter(":".join(graph.nodes[position].labels) for position in placed)
    in_files = Counter(relationship.type for relationship in graph.relationships)
    doubts = [
        f"The files lack {len(lacking):,} of the {len(lacking) + staying[label]:,} stored {label} records."
        for label, lacking in keys.items()
        if _is_much(len(lacking), staying[label])
    ]
    doubts += [
        f"The files have {in_files[name]:,} {name} relationships, and lack {count:,} stored ones."
        for name, count in gone_types.items()
        if count >= _FEW_ROWS and _is_much(count, in_files[name])
    ]
    if graph.skipped and (keys or gone_types):
        doubts.append(f"Broken rows were skipped ({len(graph.skipped):,}), and they would count as gone.")
    return SyncPlan(dict(keys), dict(sorted(gone_types.items())), doubts)


def _is_much(gone: int, staying: int) -> bool:
    return gone > staying or gone >= max(_MUCH_SHORTER * (gone + staying), _FEW_ROWS)
