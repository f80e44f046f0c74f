"""`apply --entities` and its `undo`: a node for each entity of two or more records."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from reldc_neo4j.applying.plan import REFUSED, ApplySettings, Remark
from reldc_neo4j.config import Config
from reldc_neo4j.entities.golden import EntityNode, entity_changes
from reldc_neo4j.errors import ConfigError
from reldc_neo4j.progress import Progress
from reldc_neo4j.store.database import Database, Transaction, sized_batches
from reldc_neo4j.store.entities import nodes as store
from reldc_neo4j.store.entities.nodes import ENTITY, FORMER_ENTITY, StoredEntity
from reldc_neo4j.store.journal.batches import in_transactions
from reldc_neo4j.store.journal.merge_rules import check_merge_rule
from reldc_neo4j.workflows.entities.golden import GoldenRecords
from reldc_neo4j.workflows.entities.ids import NO_ENTITIES, read_entities

T = TypeVar("T")


class EntityWriting:
    """What differs between the stored entities and those that the selected rules call for."""

    def __init__(self, database: Database, config: Config, settings: ApplySettings) -> None:
        self._database = database
        self._batch_size = settings.batch_size
        entities = read_entities(database, config)
        if not (entities.config.duplicates or config.references):
            raise ConfigError(NO_ENTITIES)
        self._key = entities.config.graph.key_property
        labels = set[str]()
        for name, rule in config.duplicates.items() or entities.config.duplicates.items():
            if settings.selects(name):
                check_merge_rule(database, name, rule)
                labels.update(rule.all_labels)

        groups = {
            uid: entities.nodes_of(uid)
            for uid, records in entities.members.items()
            if len(records) > 1 and any(record.label in labels for record in records)
        }
        self._golden = GoldenRecords(database, entities, groups.values())
        wanted = {
            uid: EntityNode.of(uid, golden, len(entities.members[uid]), self._key)
            for uid, group in groups.items()
            if (golden := self._golden.of(group))
        }
        self._stored = {
            stored.uid: stored
            for stored in store.read_entity_nodes(database, self._key, ENTITY)
            if stored.uid in wanted
            or not stored.links
            or any(labels & set(link.labels) for link in stored.links)
        }
        self.changes = entity_changes(
            {uid: stored.as_entity() for uid, stored in self._stored.items()}, wanted
        )

    def write(self, run: str, progress: Progress) -> list[Remark]:
        """It touches only the tool's own nodes and relationships, so it is safe beside other writers."""
        nodes = {uid: stored.node for uid, stored in self._stored.items()}
        entities = [
            store.to_store(entity, nodes.get(entity.uid), run, self._golden.nodes, self._key)
            for entity in self.changes.all()
        ]
        work = partial(store.write_entities, run, self._key)
        step = _Step(self._database, "Writing entities", self._batch_size, progress)
        return step.run(entities, lambda entity: entity, work)


@dataclass(frozen=True)
class _Step:
    database: Database
    title: str
    batch_size: int
    progress: Progress

    def run(
        self,
        items: Sequence[T],
        entity_of: Callable[[T], StoredEntity],
        work: Callable[[Sequence[T], Transaction], None],
    ) -> list[Remark]:
        """Returns what Neo4j refused."""
        refused = []

        def refuse(item: T, reason: str) -> None:
            refused.append(Remark(REFUSED, f"entity {entity_of(item).uid}", reason))

        batches = sized_batches(items, lambda item: 1 + len(entity_of(item).links), self.batch_size)
        with self.progress.step(self.title, len(items)) as advance:
            list(in_transactions(self.database, batches, work, refuse, advance))
        return refused


class EntityUndoing:
    """The entities as they were before a run. Those of a later run must be undone first."""

    def __init__(self, database: Database, key: str, run: str) -> None:
        self._database = database
        self._key = key
        self._run = run
        runs = store.runs_with_entities(database)
        self.conflicts = []
        self._pairs: list[tuple[StoredEntity, str | None]] = []
        self._is_due = runs[:1] == [run]
        if self._is_due:
            self._pairs = self._plan()
        elif run in runs:
            self.conflicts.append(
                Remark("its entities were written again since; undo the later run first", f"run {runs[0]}")
            )

    def __len__(self) -> int:
        return len(self._pairs)

    def restore(self, batch_size: int, progress: Progress) -> list[Remark]:
        if not self._is_due:
            return self.conflicts
        work = partial(store.restore_entities, self._key)
        step = _Step(self._database, "Restoring entities", batch_size, progress)
        refused = step.run(self._pairs, lambda pair: pair[0], work)
        if not refused:
            store.forget_entities(self._database, self._run)
        return refused

    def _plan(self) -> list[tuple[StoredEntity, str | None]]:
        read = partial(store.read_entity_nodes, self._database, self._key, run=self._run)
        written = {stored.uid: stored.node for stored in read(ENTITY)}
        formers = {stored.uid: stored for stored in read(FORMER_ENTITY)}
        pairs: list[tuple[StoredEntity, str | None]] = [
            (store.to_store(EntityNode.empty(uid), node, "", {}, self._key), None)
            for uid, node in written.items()
            if uid not in formers
        ]
        for uid, former in formers.items():
            properties = {name: value for name, value in former.properties.items() if name != "reldc_until"}
            pairs.append((StoredEntity(written.get(uid), properties, former.links), former.node))
        return pairs
