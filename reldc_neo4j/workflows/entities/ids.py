"""Works out the entity of every record, from the ledger and from what has been decided since.

Only `dedupe` regroups freely. For every other command an entity stays together, whatever became of its
cluster, unless a verdict parts it.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Ints, both, either
from reldc_neo4j.compute.sparse import connected_groups
from reldc_neo4j.config import Config, GraphSettings
from reldc_neo4j.entities.ids import IdChange, Ledger, assign_ids, id_text
from reldc_neo4j.entities.records import Record, RecordTable, digest_of
from reldc_neo4j.errors import DataError
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.entities import ledger as store
from reldc_neo4j.store.entities.ledger import LedgerHead
from reldc_neo4j.store.entities.records import each_record, sure_pairs
from reldc_neo4j.store.results.verdicts import read_verdicts
from reldc_neo4j.store.runs import recorded_run
from reldc_neo4j.workflows.cache import remove_caches

NO_ENTITIES = "There is no [duplicates] section, and so there are no entities. Run `reldc init`."


@dataclass(frozen=True)
class Entities:
    config: Config  # the given one if it has rules for duplicates, else that of the latest run
    records: list[Record]
    ids: list[str]  # for each record
    since: list[int]  # the lower, the older the record
    labels: list[str]  # a record goes by the first of them that it has

    @cached_property
    def by_node(self) -> dict[str, str]:
        return {record.node: entity for record, entity in zip(self.records, self.ids, strict=True)}

    @cached_property
    def members(self) -> dict[str, list[Record]]:
        members = defaultdict(list)
        for record, entity in zip(self.records, self.ids, strict=True):
            members[entity].append(record)
        return dict(members)

    def nodes_of(self, entity: str) -> list[str]:
        return list(dict.fromkeys(record.node for record in self.members[entity]))

    @cached_property
    def ages(self) -> dict[str, int]:
        """By node, `since` of the record whose key it has."""
        pairs = zip(self.records, self.since, strict=True)
        return {record.node: since for record, since in pairs if not record.is_absorbed}


def read_entities(database: Database, config: Config, labels: Collection[str] = ()) -> Entities:
    """It only reads. `labels` are wanted too, though no rule may have them."""
    ids = _Ids(database, config, labels)
    records = list(ids.each_record())
    table = RecordTable(records)
    ledger, _ = ids.assign(table, np.zeros(len(table), np.bool_))
    places = ledger.places(table.digests)
    entities = list(map(id_text, ledger.entities[places].tolist()))
    return Entities(ids.config, records, entities, ledger.since[places].tolist(), ids.labels)


def store_ids(
    database: Database,
    config: Config,
    command: str,
    run: str | None,
    regroup: bool = False,
    parted: Collection[str] = (),
    new_cache: str | None = None,
) -> list[str]:
    """Needs the writer's lock. Returns the entities of which records have vanished since the last time.

    The caches hold such records' values, so they go, but for that of the command `new_cache`.

    With `regroup`, the stored clusters are all that is known of the labels that `config` has rules for.
    The `parted` nodes have left their entities.
    """
    ids = _Ids(database, config)
    if not ids.labels:
        return []
    regrouped_labels = config.duplicate_labels if regroup else []
    is_regrouped = bytearray()

    def noted(records: Iterable[Record]) -> Iterator[Record]:
        for record in records:
            is_regrouped.append(record.label in regrouped_labels or record.node in parted)
            yield record

    table = RecordTable(noted(ids.each_record()))
    ledger, changes = ids.assign(table, np.array(is_regrouped, np.bool_), command == "dedupe")
    if ledger.equals(ids.stored) and ids.head.version:
        if (ids.labels, ids.config) != (ids.head.labels, ids.head.config):
            store.write_terms(database, ids.labels, ids.config)
        return []
    if run is None and changes:
        with recorded_run(database, command, {}) as new_run:
            store.write_ledger(database, ledger, ids.labels, ids.config, changes, new_run.uid)
    else:
        store.write_ledger(database, ledger, ids.labels, ids.config, changes, run or "")
    has_vanished = ledger.places(ids.stored.records) < 0
    if has_vanished.any():
        remove_caches(database, but=new_cache)
    return list(map(id_text, np.unique(ids.stored.entities[has_vanished]).tolist()))


def is_in_ledger(database: Database, key: str) -> bool:
    """Whether a record with this key, or `Label:key`, was there when ids were last given out."""
    head, ledger = store.read_ledger(database)
    digests = [digest_of(label, key.removeprefix(f"{label}:")) for label in head.labels]
    return bool((ledger.places(np.array(digests, np.int64)) >= 0).any())


def rules_in_force(database: Database, config: Config | None) -> Config:
    return _in_force(config or Config(), store.read_head(database))


def _in_force(config: Config, head: LedgerHead) -> Config:
    if config.duplicates or not head.version:
        return Config(graph=GraphSettings(key=config.graph.key), duplicates=config.duplicates)
    return head.config


class _Ids:
    def __init__(self, database: Database, config: Config, labels: Collection[str] = ()) -> None:
        self._database = database
        self.head, self.stored = store.read_ledger(database)
        self.config = _in_force(config, self.head)
        # New labels go last, so that no record comes to go by another label.
        self.labels = list(dict.fromkeys([*self.head.labels, *sorted(config.duplicate_labels), *labels]))
        self._known = self._under_todays_key()

    def each_record(self) -> Iterator[Record]:
        return each_record(self._database, self.labels, self.config.graph.key_property)

    def assign(
        self, table: RecordTable, is_regrouped: Bools, is_dedupe: bool = False
    ) -> tuple[Ledger, list[IdChange]]:
        places = self._known.places(table.digests)
        is_new = places < 0
        is_loose = is_new | is_regrouped
        if not is_loose.all():
            is_loose[~is_new] |= np.isin(self._known.entities[places[~is_new]], self._parted(table, places))
        pairs = [table.merged_pairs(), self._pairs_of_the_ledger(np.flatnonzero(~is_loose), places)]
        for firsts, others, ruled in sure_pairs(self._database) if len(table) else ():
            rows = np.column_stack([table.rows_of(firsts), table.rows_of(others)])
            # An `undo` brings back clusters that are older than the ledger, and those must not count.
            is_news = np.array(ruled, np.bool_) | either(is_new[rows]) | both(is_loose[rows]) | is_dedupe
            pairs.append(rows[both(rows >= 0) & is_news])
        groups = connected_groups(np.concatenate(pairs), len(table))
        retired = store.read_retired(self._database) if self.head.version else np.zeros(0, np.int64)
        return assign_ids(self._known, table.digests, groups, table.is_merged, retired)

    def _pairs_of_the_ledger(self, rows: Ints, places: Ints) -> Ints:
        """They span the entities of these rows."""
        entities = self._known.entities[places[rows]]
        _, firsts, numbers = np.unique(entities, return_index=True, return_inverse=True)
        return np.column_stack([rows, rows[firsts[numbers]]])

    def _parted(self, table: RecordTable, places: Ints) -> Ints:
        """The entities in which a verdict calls two records different."""
        different = [
            verdict.about
            for verdict in read_verdicts(self._database)
            if verdict.kind == "different" and verdict.is_pair
        ]
        rows = table.rows_of(node for pair in different for node in pair).reshape(-1, 2)
        places = places[rows[both(rows >= 0)]]
        entities = self._known.entities[places[both(places >= 0)]]
        return np.asarray(entities[entities[:, 0] == entities[:, 1], 0])

    def _under_todays_key(self) -> Ledger:
        """The ledger knows a record by its key, and the configuration may name another property now."""
        former_key = self.head.config.graph.key_property
        if not self.head.version or former_key == self.config.graph.key_property:
            return self.stored
        before = list(each_record(self._database, self.labels, former_key))
        now = list(self.each_record())
        if [record.node for record in before] != [record.node for record in now]:
            raise DataError("The key has changed, and nodes were added or deleted meanwhile. Try again.")
        places = self.stored.places(RecordTable(before).digests)
        digests = RecordTable(now).digests[places >= 0]
        order = np.argsort(digests)
        rest = (column[places[places >= 0][order]] for column in self.stored.columns[1:])
        return Ledger(self.stored.version, digests[order], *rest)
