"""Brings the ids up to date, and removes what the tool still holds of records that are gone."""

from collections import Counter
from collections.abc import Collection
from functools import partial

from reldc_neo4j.config import Config
from reldc_neo4j.entities.golden import EntityNode
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.entities import nodes as store
from reldc_neo4j.store.entities.leftovers import remove_orphans
from reldc_neo4j.store.graph.nodes import find_qualified
from reldc_neo4j.store.pages import write_in_pages
from reldc_neo4j.store.results.samples import Sampled, prune_sample, read_samples
from reldc_neo4j.workflows.entities.golden import GoldenRecords
from reldc_neo4j.workflows.entities.ids import read_entities, rules_in_force, store_ids

_ENTITIES_AT_ONCE = 1000


def keep_up(
    database: Database,
    config: Config,
    command: str,
    run: str | None,
    *,
    regroup: bool = False,
    parted: Collection[str] = (),
    revised: Collection[str] = (),
    new_cache: str | None = None,
) -> None:
    """Needs the writer's lock and an attached journal. The `revised` nodes have lost a record.

    `store_ids` describes the other arguments.
    """
    remove_orphans(database)
    bereaved = store_ids(database, config, command, run, regroup, parted, new_cache)
    in_force = rules_in_force(database, config)
    _choose_values_again(database, config, in_force.graph.key_property, bereaved, revised)
    _remove_sampled(database, config if config.graph.key else in_force)


def _choose_values_again(
    database: Database, config: Config, key: str, uids: Collection[str], revised: Collection[str]
) -> None:
    """Of the entities that have lost a record, and of their former states, from the nodes that remain."""
    stale = store.read_bereaved(database, key, uids, revised)
    if not stale:
        return
    entities = read_entities(database, config)
    sizes = Counter(record.node for record in entities.records)
    groups = [sorted({link.node for link in entity.links}) for entity in stale]
    golden = GoldenRecords(database, entities, groups)
    renewed = []
    for old, group in zip(stale, groups, strict=True):
        records = sum(sizes[node] for node in group)
        values = golden.of(group) if records > 1 else None
        entity = EntityNode.of(old.uid, values, records, key) if values else EntityNode.empty(old.uid)
        # The links stay as they are, since they know where merges have moved them.
        links = [link._replace(gave=entity.gave[link.node]) for link in old.links if link.node in entity.gave]
        properties = store.to_store(entity, old.node, old.run, golden.nodes, key).properties
        renewed.append(store.StoredEntity(old.node, properties | {"reldc_until": old.until}, links))
    write_in_pages(database, renewed, partial(store.put_entities, key), _ENTITIES_AT_ONCE)


def _remove_sampled(database: Database, config: Config) -> None:
    for sample in read_samples(database):
        keys = {key for item in sample.items for key in _keys(item)}
        present = find_qualified(database, config, keys)
        gone = {item for item in sample.items if any(key not in present for key in _keys(item))}
        prune_sample(database, sample, gone)


def _keys(item: Sampled) -> list[str]:
    return [key for key in (item.a, item.b) if key]
