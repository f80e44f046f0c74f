"""An entity's golden values: those that a merge of its nodes would keep."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from reldc_neo4j.applying.keeping.flags import undecided_flags
from reldc_neo4j.applying.keeping.picking import pick_values
from reldc_neo4j.applying.merges import MergeRule
from reldc_neo4j.applying.values import Properties, identities, readable


@dataclass(frozen=True)
class Golden:
    values: dict[str, Any]
    gave: dict[str, list[str]]  # by node, the properties whose values came from it


def golden_values(nodes: Mapping[str, Properties], rule: MergeRule) -> Golden:
    """The survivor comes first. A true/false property that would hold a merge back is left out."""
    members = [users_values(properties) for properties in nodes.values()]
    values = dict(members[0])
    sources: dict[str, Sequence[int]] = dict.fromkeys(values, (0,))
    for pick in pick_values(members, rule.keep, rule.separators, rule.traits)[0] if len(members) > 1 else ():
        if pick.source is None:
            values[pick.name] = pick.value
            sources[pick.name] = [place for place, member in enumerate(members) if pick.name in member]
        else:
            values[pick.name] = members[pick.source][pick.name]
            sources[pick.name] = [pick.source]
    for name in undecided_flags(members, rule.keep, rule.traits):
        del values[name]
    gave = {
        node: sorted(name for name in values if place in sources[name]) for place, node in enumerate(nodes)
    }
    return Golden(values, gave)


def users_values(properties: Properties) -> dict[str, Any]:
    """Without the tool's marks, and without what the driver cannot read."""
    return {name: value for name, value in readable(properties).items() if not name.startswith("reldc_")}


@dataclass(frozen=True)
class EntityNode:
    """A `ReldcEntity` or a former state of one, as it is stored or should be."""

    uid: str
    values: dict[str, Any]
    gave: dict[str, list[str]]
    records: int  # with those that were merged away

    @classmethod
    def of(cls, uid: str, golden: Golden, records: int, key: str) -> "EntityNode":
        """A query for a key must not find the entity, so keys and ids go under other names."""
        names = {"id": "reldc_record_id", "uid": "reldc_record_uid", key: "reldc_key"}
        values = {names.get(name, name): value for name, value in golden.values.items()}
        gave = {node: sorted(names.get(name, name) for name in given) for node, given in golden.gave.items()}
        return cls(uid, values, gave, records)

    @classmethod
    def empty(cls, uid: str) -> "EntityNode":
        return cls(uid, {}, {}, 0)

    def content(self) -> object:
        return identities(self.values), self.gave, self.records


@dataclass(frozen=True)
class EntityChanges:
    created: list[EntityNode]
    updated: list[EntityNode]
    removed: list[EntityNode]  # each is empty

    def all(self) -> list[EntityNode]:
        """In an order in which a record that moves is at two entities as briefly as can be."""
        return [*self.removed, *self.updated, *self.created]

    def counts(self) -> dict[str, int]:
        return {name: len(entities) for name, entities in vars(self).items()}


def entity_changes(stored: Mapping[str, EntityNode], wanted: Mapping[str, EntityNode]) -> EntityChanges:
    kept = [entity for uid, entity in wanted.items() if uid in stored]
    return EntityChanges(
        created=[entity for uid, entity in wanted.items() if uid not in stored],
        updated=[entity for entity in kept if entity.content() != stored[entity.uid].content()],
        removed=[
            EntityNode.empty(uid) for uid, entity in stored.items() if uid not in wanted and entity.records
        ],
    )
