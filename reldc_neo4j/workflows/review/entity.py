"""One entity, with the verdicts on its records."""

from dataclasses import dataclass

from reldc_neo4j.config import Config
from reldc_neo4j.errors import DataError
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.results.verdicts import read_verdicts
from reldc_neo4j.workflows.entities.directory import EntityDirectory, EntityView
from reldc_neo4j.workflows.review.log import VerdictGroup, groups_of


@dataclass(frozen=True)
class ReviewedEntity:
    view: EntityView
    verdicts: list[VerdictGroup]  # those that name one of its records, newest first


def entity_of_node(directory: EntityDirectory, node: str) -> str:
    entity = directory.entities_of([node]).get(node)
    if entity is None:
        raise DataError("This node belongs to no entity, since no rule for duplicates has its label.")
    return entity


def open_entity(
    database: Database, config: Config, directory: EntityDirectory, entity: str
) -> ReviewedEntity:
    view = directory.describe(entity)
    standing = read_verdicts(database)
    pairs = [verdict for verdict in standing if verdict.kind in ("same", "different")]
    entities = directory.entities_of({node for verdict in pairs for node in verdict.about})
    on_its_records = [verdict for verdict in pairs if view.entity in map(entities.get, verdict.about)]
    return ReviewedEntity(view, groups_of(database, config, on_its_records, standing))
