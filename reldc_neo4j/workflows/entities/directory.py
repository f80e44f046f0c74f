"""Answers questions about single entities, for a process that runs for long and has several threads."""

import threading
import time
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from reldc_neo4j.config import Config
from reldc_neo4j.entities.golden import Golden, users_values
from reldc_neo4j.entities.ids import id_number, id_text
from reldc_neo4j.entities.lineage import MergedRecord
from reldc_neo4j.entities.records import Record, digest_of
from reldc_neo4j.errors import UnknownKeyError
from reldc_neo4j.graph.graph import NodeValues
from reldc_neo4j.store.database import Connection, Database, as_database
from reldc_neo4j.store.entities.ledger import ChangeRow, read_changes, read_state
from reldc_neo4j.store.entities.records import record_key
from reldc_neo4j.store.graph.nodes import read_node_values
from reldc_neo4j.store.journal.lineage import read_merged_records
from reldc_neo4j.workflows.entities.golden import GoldenRecords, MergeRules
from reldc_neo4j.workflows.entities.ids import read_entities


@dataclass(frozen=True)
class EntityRecord:
    label: str
    key: str
    merged_away: bool
    values: dict[str, Any]  # its own
    gave: list[str]  # the properties whose golden values are this record's


@dataclass(frozen=True)
class EntityView:
    entity: str  # today's id, also where an older one was asked for
    values: dict[str, Any]  # the golden ones
    records: list[EntityRecord]
    history: list[ChangeRow]  # oldest first, with that of the ids that lead to it


class EntityDirectory:
    """It reads all records' keys once, and again when a run, an import or a verdict has changed something.

    It looks for such a change at most every `check_seconds`. While one thread reads, the others are answered
    from what was read before.
    """

    def __init__(
        self, connection: Connection, config: Config | None = None, check_seconds: float = 0.0
    ) -> None:
        self._database = as_database(connection)
        self._config = config or Config()
        self._check_seconds = check_seconds
        self._reading = threading.Lock()
        self._edition: _Edition | None = None
        self._checked = 0.0

    def entities_of(self, nodes: Iterable[str]) -> dict[str, str]:
        """By element id. A node that is no record of any rule is left out."""
        return self._current().entities_of(nodes)

    def describe(self, entity: str) -> EntityView:
        """Raises `UnknownKeyError` for an id that never was, or whose records are all gone."""
        return self._current().describe(entity)

    def refresh(self) -> None:
        """Looks for a change now. With `check_seconds=math.inf`, no other call ever does."""
        with self._reading:
            self._read_if_changed()

    def _current(self) -> "_Edition":
        is_due = time.monotonic() >= self._checked + self._check_seconds
        if self._edition is not None and not is_due:
            return self._edition
        if self._reading.acquire(blocking=self._edition is None or not self._check_seconds):
            try:
                self._read_if_changed()
            finally:
                self._reading.release()
        assert self._edition is not None
        return self._edition

    def _read_if_changed(self) -> None:
        state = read_state(self._database)
        if self._edition is None or self._edition.state != state:
            self._edition = _Edition(self._database, self._config, state)
        self._checked = time.monotonic()


class _Edition:
    """The entities as they were in one state of the database. Values are always read afresh."""

    def __init__(self, database: Database, config: Config, state: object) -> None:
        self.state = state
        self._database = database
        self._entities = read_entities(database, config)
        # Built now, or else the first question would wait for them.
        _ = self._entities.by_node, self._entities.members, self._entities.ages
        self._key = self._entities.config.graph.key_property
        self._rules = MergeRules(database, self._entities.config)
        # By the id that a record has, or would have, before it is joined to any other.
        self._by_digest = {
            digest_of(record.label, record.key): entity
            for record, entity in zip(self._entities.records, self._entities.ids, strict=True)
        }
        self._newcomers: dict[str, Record] = {}
        self._changes = defaultdict[str, list[ChangeRow]](list)
        for change in read_changes(database):
            for entity in filter(None, (change.entity, change.successor)):
                self._changes[entity].append(change)

    def entities_of(self, nodes: Iterable[str]) -> dict[str, str]:
        # By key and not by element id, which Neo4j may have given to another node since.
        entities = {}
        for node, stored in read_node_values(self._database, nodes, [self._key]).items():
            if record := self._record(node, stored):
                entities[node] = self._entity_of(record)
        return entities

    def describe(self, asked: str) -> EntityView:
        entity = self._successor(asked)
        members = self._entities.members.get(entity) or list(filter(None, [self._newcomers.get(entity)]))
        keys = {record.key for record in members}
        golden_records = GoldenRecords(
            self._database, self._entities, [{member.node for member in members}], self._rules
        )
        nodes = {
            node: stored
            for node, stored in golden_records.nodes.items()
            if (record := self._record(node, stored)) and record.key in keys
        }
        golden = golden_records.of(nodes)
        if golden is None:
            raise UnknownKeyError(f"No entity has the id {asked!r}, or its records are gone.")
        return EntityView(entity, golden.values, self._records(nodes, members, golden), self._history(entity))

    def _record(self, node: str, stored: NodeValues) -> Record | None:
        label = next((label for label in self._entities.labels if label in stored.labels), None)
        return Record(label, record_key(stored.values.get(self._key), node), node) if label else None

    def _entity_of(self, record: Record) -> str:
        known = self._entities.by_node.get(record.node)
        if known and any(member.key == record.key for member in self._entities.members[known]):
            return known
        digest = digest_of(record.label, record.key)
        if digest not in self._by_digest:
            self._newcomers[id_text(digest)] = record
        return self._by_digest.get(digest) or id_text(digest)

    def _successor(self, entity: str) -> str:
        while joined := [
            change
            for change in self._changes.get(entity, ())
            if (change.change, change.entity) == ("joined", entity)
        ]:
            entity = str(joined[0].successor)
        if entity in self._entities.members or entity in self._changes:
            return entity
        # An id that was handed out before any run had seen its record.
        return self._by_digest.get(id_number(entity) or 0, entity)

    def _records(
        self, nodes: dict[str, NodeValues], members: list[Record], golden: Golden
    ) -> list[EntityRecord]:
        holders = {member.node for member in members if member.is_merged and member.node in nodes}
        merged = read_merged_records(self._database, holders=holders) if holders else []
        plain = [
            MergedRecord(node, (), stored.labels, stored.values, node)
            for node, stored in nodes.items()
            if node not in holders
        ]
        rank = {node: place for place, node in enumerate(golden.gave)}
        records = []
        for member in sorted([*merged, *plain], key=lambda member: rank.get(member.holder, len(rank))):
            values = users_values(member.values)
            gave = golden.gave.get(member.holder, [])
            if member.holder in holders:
                gave = [name for name in gave if _has_part_in(values.get(name), golden.values[name])]
            if record := self._record(member.locator, NodeValues(member.labels, values)):
                records.append(EntityRecord(record.label, record.key, bool(member.absorbed_at), values, gave))
        return records

    def _history(self, entity: str) -> list[ChangeRow]:
        history: dict[ChangeRow, None] = {}
        waiting = [entity]
        while waiting:
            current = waiting.pop()
            for change in self._changes.get(current, ()):
                if change.change == "joined" and change.successor == current:
                    waiting.append(change.entity)
                history[change] = None
        return sorted(history, key=lambda change: change.at)


def _has_part_in(value: Any, golden: Any) -> bool:
    return value is not None and (value == golden or (isinstance(golden, list) and value in golden))
