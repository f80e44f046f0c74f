"""Repeats `dedupe` or `resolve` with the settings that an earlier run recorded, so that verdicts count."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from reldc_neo4j.config import Config
from reldc_neo4j.duplicates.settings import METHODS
from reldc_neo4j.progress import Progress
from reldc_neo4j.references.settings import recorded_settings
from reldc_neo4j.store.database import Database
from reldc_neo4j.workflows.dedupe.run import dedupe
from reldc_neo4j.workflows.resolve.run import resolve


def dedupe_again(database: Database, config: Config, recorded: Mapping[str, Any], progress: Progress) -> None:
    options = dict(recorded)
    memory = options.pop("memory", None)
    settings = METHODS[options.pop("method", "auto")](**options)
    dedupe(database, config, settings=settings, memory=memory, progress=progress)


def resolve_again(
    database: Database, config: Config, recorded: Mapping[str, Any], progress: Progress
) -> None:
    """On this machine, since the earlier run's workers may be gone."""
    settings = replace(recorded_settings(recorded), write="final", full=False, scheduler=None)
    resolve(database, config, settings, progress=progress)
