"""Reads and writes the entities' nodes, and the former states from which `undo` restores them."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from reldc_neo4j.applying.edges import RECORD_OF, SET_ASIDE
from reldc_neo4j.entities.golden import EntityNode
from reldc_neo4j.graph.graph import NodeValues
from reldc_neo4j.store.database import Database, Transaction
from reldc_neo4j.store.pages import node_ids, read_by_ids
from reldc_neo4j.store.templates import statement

ENTITY = "ReldcEntity"
FORMER_ENTITY = "ReldcFormerEntity"
_WAS_RECORD_OF = "RELDC_WAS_RECORD_OF"
_OWN_PROPERTIES = ("uid", "id", "reldc_run", "reldc_until", "reldc_records", "reldc_nodes")
_PAGE = 2000


class RecordLink(NamedTuple):
    """The labels and the key show that the element id still names the same node."""

    node: str
    labels: Sequence[str]
    key: Any
    gave: Sequence[str]
    tags: Sequence[str] = ()  # from merges


@dataclass(frozen=True)
class StoredEntity:
    node: str | None  # None if it is yet to be created
    properties: dict[str, Any]
    links: Sequence[RecordLink]

    @property
    def uid(self) -> str:
        return str(self.properties["uid"])

    @property
    def run(self) -> str:
        """The one that wrote this state."""
        return str(self.properties.get("reldc_run"))

    @property
    def until(self) -> str | None:
        """The run that ended a former state."""
        return self.properties.get("reldc_until")

    def as_entity(self) -> EntityNode:
        values = {name: value for name, value in self.properties.items() if name not in _OWN_PROPERTIES}
        gave = {link.node: list(link.gave) for link in _fewest_tags_last(self.links)}
        return EntityNode(self.uid, values, gave, self.properties.get("reldc_records", 0))


def to_store(
    entity: EntityNode, node: str | None, run: str, nodes: Mapping[str, NodeValues], key: str
) -> StoredEntity:
    links = [
        RecordLink(record, nodes[record].labels, nodes[record].values.get(key), gave)
        for record, gave in entity.gave.items()
    ]
    marks = {"uid": entity.uid, "reldc_run": run, "reldc_records": entity.records}
    return StoredEntity(node, entity.values | marks, links)


def read_entity_nodes(database: Database, key: str, label: str, run: str | None = None) -> list[StoredEntity]:
    """With a `run`, the entities that it wrote last, or the former states that it ended."""
    return _read(database, key, node_ids(database, label), run)


def read_bereaved(
    database: Database, key: str, uids: Collection[str], nodes: Collection[str]
) -> list[StoredEntity]:
    """The entities and former states that have lost a node, have one of these ids, or one of these nodes."""
    rows = read_by_ids(
        database,
        statement("entities/bereaved"),
        node_ids(database, [ENTITY, FORMER_ENTITY]),
        uids=dict.fromkeys(uids, True),
        nodes=dict.fromkeys(nodes, True),
    )
    return _read(database, key, [entity for row in rows for entity in row["ids"]], None)


def _read(database: Database, key: str, ids: Sequence[int], run: str | None) -> list[StoredEntity]:
    rows = read_by_ids(database, statement("entities/read_nodes"), ids, _PAGE, key=key, run=run)
    return [StoredEntity(node, values, [RecordLink(*link) for link in links]) for node, values, links in rows]


def write_entities(run: str, key: str, entities: Sequence[StoredEntity], transaction: Transaction) -> None:
    """What they replace is kept for `undo`."""
    transaction.run(statement("apply/open_journal"), run=run, types=[])
    transaction.run(statement("entities/mark_journal"), run=run, entities=True)
    transaction.run(
        statement("entities/keep_former"), run=run, ids=[entity.node for entity in entities if entity.node]
    )
    put_entities(key, entities, transaction)


def restore_entities(
    key: str, pairs: Sequence[tuple[StoredEntity, str | None]], transaction: Transaction
) -> None:
    """Each entity as it is to be, with the former state that it comes from."""
    put_entities(key, [entity for entity, _ in pairs], transaction)
    transaction.run(statement("erase/delete_own_nodes"), ids=[former for _, former in pairs if former])


def put_entities(key: str, entities: Sequence[StoredEntity], transaction: Transaction) -> None:
    """One without records is deleted, unless the user has given it a relationship."""
    new = [entity.uid for entity in entities if entity.node is None]
    created = dict(map(tuple, transaction.run(statement("entities/create_nodes"), uids=new)))
    given = [
        {
            "node": entity.node or created[entity.uid],
            "properties": entity.properties | {"reldc_nodes": len(entity.links)},
            "links": _links_to_create(entity),
        }
        for entity in entities
    ]
    transaction.run(statement("entities/put_nodes"), entities=given, key=key)


def runs_with_entities(database: Database) -> list[str]:
    """Those whose entities can be undone, newest first."""
    return [row["run"] for row in database.read(statement("undo/journals")) if row["entities"]]


def forget_entities(database: Database, run: str) -> None:
    database.write(statement("entities/mark_journal"), run=run, entities=None)


def _links_to_create(entity: StoredEntity) -> list[dict[str, Any]]:
    """Where merges have brought several links to one node, all but one are set aside."""
    remaining = Counter(link.node for link in entity.links)
    links = []
    for link in _fewest_tags_last(entity.links):
        remaining[link.node] -= 1
        properties = {"gave": link.gave, "reldc_moved": link.tags or None}
        link_type = _WAS_RECORD_OF if entity.until else RECORD_OF
        if link_type == RECORD_OF and remaining[link.node]:
            link_type = SET_ASIDE
            properties["reldc_type"] = RECORD_OF
        links.append(link._asdict() | {"type": link_type, "properties": properties})
    return links


def _fewest_tags_last(links: Sequence[RecordLink]) -> list[RecordLink]:
    return sorted(links, key=lambda link: -len(link.tags))
