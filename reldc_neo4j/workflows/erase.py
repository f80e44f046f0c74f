"""`erase`: removes records from the graph, and their values from all that the tool keeps."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from reldc_neo4j.applying.values import Properties, as_list
from reldc_neo4j.config import Config, GraphSettings
from reldc_neo4j.entities.lineage import MergedRecord
from reldc_neo4j.entities.revising import Revision
from reldc_neo4j.errors import ConfigError, DataError, UnknownKeyError
from reldc_neo4j.progress import SILENT, Progress
from reldc_neo4j.store.database import Connection, Database, as_database
from reldc_neo4j.store.entities.leftovers import remove_mentions, remove_texts_at
from reldc_neo4j.store.graph.as_read import read_keyed
from reldc_neo4j.store.graph.nodes import find_node, find_nodes, read_whole_nodes
from reldc_neo4j.store.journal.lineage import read_merged_records
from reldc_neo4j.store.journal.undo import find_merges
from reldc_neo4j.store.lock import writer_lock
from reldc_neo4j.store.results.samples import prune_sample, read_samples
from reldc_neo4j.store.runs import check_format, read_runs, recorded_run
from reldc_neo4j.workflows.cache import remove_caches
from reldc_neo4j.workflows.clean import attached_journal
from reldc_neo4j.workflows.entities.ids import is_in_ledger, rules_in_force
from reldc_neo4j.workflows.entities.revising import revise_records
from reldc_neo4j.workflows.entities.upkeep import keep_up


@dataclass(frozen=True)
class ErasedRecord:
    label: str
    key: str
    merged_with: list[str]  # the keys of the records of its node that stay


@dataclass(frozen=True)
class EraseResult:
    """What is erased, or would be."""

    records: list[ErasedRecord]
    already_deleted: list[str]  # keys whose nodes are gone, so that only the tool's copies are removed
    run: str | None = None  # None in a plan


def plan_erase(connection: Connection, config: Config | None, keys: Sequence[str]) -> EraseResult:
    database = as_database(connection)
    check_format(database)
    return _Erasure(database, _config(database, config), keys).result()


def erase(
    connection: Connection,
    config: Config | None,
    keys: Sequence[str],
    *,
    writers_paused: bool = False,
    progress: Progress = SILENT,
) -> EraseResult:
    """It cannot be undone. A key that names no record is an error, and then nothing is erased.

    Raises `OtherWriterError` if a record must be taken out of a merged node while another client writes.
    """
    database = as_database(connection)
    check_format(database)
    config = _config(database, config)
    with writer_lock(database, "erase"):
        with progress.step("Finding the records"):
            erasure = _Erasure(database, config, keys)
        with (
            recorded_run(database, "erase", {}) as run,
            attached_journal(database, config.graph.key_property),
        ):
            # The copies go first: once the records are gone, a second attempt could not tell their values.
            erasure.remove_copies()
            revisions = [Revision(record.holder, record.absorbed_at, None) for record in erasure.records]
            revise_records(database, config, revisions, erasure.as_read, writers_paused, progress)
            with progress.step("Removing what was kept of them"):
                keep_up(database, config, "erase", run.uid, revised=erasure.holders)
            run.summary["records"] = len(revisions)
    return replace(erasure.result(), run=run.uid)


def _config(database: Database, config: Config | None) -> Config:
    """Without rules of its own, a merged node's values are chosen by those of the latest run."""
    in_force = rules_in_force(database, config)
    key = config and config.graph.key
    return Config(graph=GraphSettings(key=key or in_force.graph.key), duplicates=in_force.duplicates)


class _Erasure:
    def __init__(self, database: Database, config: Config, keys: Sequence[str]) -> None:
        if isinstance(keys, str) or not keys:
            raise ConfigError("Give a list of the keys to erase.")
        self._database = database
        self._config = config
        self._key = config.graph.key_property
        self._merged = defaultdict[str, list[MergedRecord]](list)  # by their node
        self._by_key = defaultdict[str, list[MergedRecord]](list)
        for record in read_merged_records(database):
            self._merged[record.holder].append(record)
            for name in self._names_of(record):
                self._by_key[name].append(record)
        self._nodes = find_nodes(database, config, keys)
        by_key = {key: self._find(key) for key in dict.fromkeys(keys)}
        self._already_deleted = [key for key, records in by_key.items() if not records]
        self.records = list(
            {record.locator: record for records in by_key.values() for record in records}.values()
        )
        self.holders = {record.holder for record in self.records}
        self.as_read = read_keyed(database, config, self.holders, {})
        erased = {record.locator for record in self.records}
        self._staying = {
            node: [record for record in self._merged[node] if record.locator not in erased]
            for node in self.holders
        }

    def result(self) -> EraseResult:
        records = [
            ErasedRecord(
                next(iter(record.labels), ""),
                self._key_of(record),
                list(map(self._key_of, self._staying[record.holder])),
            )
            for record in self.records
        ]
        return EraseResult(records, self._already_deleted)

    def remove_copies(self) -> None:
        """Those that do not hang on the records' nodes."""
        staying = _texts(record.values for records in self._staying.values() for record in records)
        texts = _texts(record.values for record in self.records) - staying
        remove_caches(self._database)
        remove_texts_at(self._database, self.holders, texts)
        remove_mentions(self._database, [*map(self._key_of, self.records), *self._already_deleted], texts)
        keys = {
            name
            for record in self.records
            for member in self._merged[record.holder]
            for name in self._names_of(member)
        }
        for sample in read_samples(self._database):
            quoting = {item for item in sample.items if item.a in keys and item.text in texts}
            prune_sample(self._database, sample, quoting)

    def _find(self, key: str) -> list[MergedRecord]:
        """A record that an application has created again since its merge is erased in both places."""
        merged = self._by_key[key]
        node = self._nodes.get(key)
        if node is None or merged:
            try:
                node = find_node(self._database, self._config, key, merged_away=False)
            except UnknownKeyError:
                if not merged and not self._was_known(key):
                    raise
                node = None
        records = list(merged)
        if node is not None and node not in self._merged:
            values = read_whole_nodes(self._database, [node])[node]
            records.append(MergedRecord(node, (), values.labels, values.values, node))
        elif node is not None and not merged:
            records.append(self._merged[node][0])
        labels = sorted({next(iter(record.labels), "") for record in records})
        if any(label.startswith("Reldc") for label in labels):
            raise DataError(f"{key!r} names one of the tool's own nodes. Give the key of a record.")
        if len(labels) > 1:
            raise DataError(
                f"{key!r} fits several records ({', '.join(labels)}). Write it as {labels[0]}:{key}."
            )
        return records

    def _was_known(self, key: str) -> bool:
        """Its node was deleted in Cypher, or by an `erase` that was cut short."""
        last_run = read_runs(self._database)[:1]
        return (
            any(run.command == "erase" and run.state != "finished" for run in last_run)
            or is_in_ledger(self._database, key)
            or bool(find_merges(self._database, "of_member", key, self._key))
        )

    def _key_of(self, record: MergedRecord) -> str:
        return str(record.values.get(self._key, record.locator))

    def _names_of(self, record: MergedRecord) -> list[str]:
        key = self._key_of(record)
        return [key, *(f"{label}:{key}" for label in record.labels)]


def _texts(records: Iterable[Properties]) -> set[str]:
    return {
        item
        for values in records
        for value in values.values()
        for item in as_list(value)
        if isinstance(item, str)
    }
