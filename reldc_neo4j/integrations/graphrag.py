"""An entity resolver for the pipelines of neo4j-graphrag. Needs the extra `graphrag`."""

import asyncio
import logging
from collections.abc import Sequence

from reldc_neo4j.duplicates.auto.model import DuplicateModel
from reldc_neo4j.duplicates.settings import AutoSettings
from reldc_neo4j.errors import ConfigError
from reldc_neo4j.questions.judge import Judge
from reldc_neo4j.store.database import Database, Driver
from reldc_neo4j.workflows.decide.ask import QUESTIONS
from reldc_neo4j.workflows.merge_entities import MergedEntities, merge_entities

try:
    from neo4j_graphrag.components.resolver import EntityResolver
    from neo4j_graphrag.components.types import ResolutionStats
except ImportError as error:
    raise ImportError("The resolver needs neo4j-graphrag: pip install 'reldc-neo4j[graphrag]'.") from error


class ReldcResolver(EntityResolver):
    """Merges the entities that are surely one, by their properties and their neighbours. `undo` reverses it.

    `filter_query` is a WHERE clause on `entity`, as for the library's own resolvers. `resolve_properties` are
    compared; by default, all that describe an entity. With `keep_results`, the doubtful clusters stay stored
    for `reldc review`. After a run, `last` has its configuration and its merges.

    It merges only while no other client writes, and else leaves that to its next run. `writers_paused`
    vouches that other clients only read. A `judge` is asked up to `questions` questions in each run.
    """

    def __init__(
        self,
        driver: Driver,
        filter_query: str | None = None,
        resolve_properties: Sequence[str] | None = None,
        neo4j_database: str | None = None,
        *,
        precision: float = AutoSettings.precision,
        model: DuplicateModel | None = None,
        keep_results: bool = False,
        writers_paused: bool = False,
        judge: Judge | None = None,
        questions: int = QUESTIONS,
    ) -> None:
        super().__init__(driver, filter_query)
        if isinstance(resolve_properties, str):
            raise ConfigError(f"resolve_properties is a list of names, such as [{resolve_properties!r}].")
        self.resolve_properties = resolve_properties
        self.neo4j_database = neo4j_database
        self.settings = AutoSettings(precision=precision)
        self.keep_results = keep_results
        self.model = model
        self.writers_paused = writers_paused
        self.judge = judge
        self.questions = questions
        self.last: MergedEntities | None = None

    async def run(self) -> ResolutionStats:
        self.last = await asyncio.to_thread(
            merge_entities,
            Database(self.driver, self.neo4j_database),
            self.filter_query,
            self.resolve_properties,
            self.settings,
            self.model,
            self.keep_results,
            self.writers_paused,
            self.judge,
            self.questions,
        )
        # A pipeline shows no plan, so the log tells what was left undone.
        reasons = [self.last.postponed, *(remark.reason for remark in self.last.applied.skipped)]
        for reason in dict.fromkeys(filter(None, reasons)):
            logging.getLogger(__name__).warning("Some duplicates were not merged: %s", reason)
        return ResolutionStats(
            number_of_nodes_to_resolve=self.last.entities,
            number_of_created_nodes=len(self.last.applied.merges),
        )
