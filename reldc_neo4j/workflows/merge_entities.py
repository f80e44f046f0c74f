"""Finds and merges the duplicates among extracted entities in one call, with no configuration file."""

import threading
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from reldc_neo4j.applying.plan import ApplySettings
from reldc_neo4j.config import Config, DuplicateRule, GraphSettings
from reldc_neo4j.duplicates.auto.model import DuplicateModel
from reldc_neo4j.duplicates.settings import AutoSettings
from reldc_neo4j.errors import ConfigError, OtherWriterError
from reldc_neo4j.questions.judge import Judge
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.graph.nodes import count_nodes, select_entities
from reldc_neo4j.store.graph.schema import property_names
from reldc_neo4j.store.lock import writer_lock
from reldc_neo4j.workflows.apply.run import ApplyResult, apply
from reldc_neo4j.workflows.clean import clean
from reldc_neo4j.workflows.decide.ask import decide_ask
from reldc_neo4j.workflows.dedupe.run import dedupe
from reldc_neo4j.workflows.init import init

# Pipelines often run several documents at once. Their calls wait, where the writer's lock would refuse them.
_ONE_AT_A_TIME = threading.Lock()


@dataclass(frozen=True)
class MergedEntities:
    entities: int
    config: Config
    applied: ApplyResult
    postponed: str | None = None  # why merges were left for the next call


def merge_entities(
    database: Database,
    condition: str | None,
    properties: Sequence[str] | None,
    settings: AutoSettings,
    model: DuplicateModel | None,
    keep_results: bool,
    writers_paused: bool,
    judge: Judge | None,
    questions: int,
) -> MergedEntities:
    """`condition` is a WHERE clause on `entity`. Without `properties`, those that `init` would compare."""
    with _ONE_AT_A_TIME, writer_lock(database, "dedupe"):
        entities = select_entities(database, condition)
        # The frameworks' own labels, such as __Entity__, name no sort of thing.
        labels = Counter(
            label for of_entity in entities.values() for label in of_entity if not label.startswith("__")
        )
        config = _config(database, labels, properties) if len(entities) > 1 else Config()
        if not config.duplicates:
            return MergedEntities(len(entities), config, ApplyResult())
        cluster = partial(dedupe, database, config, settings=settings, model=model, only=entities)
        cluster()
        if judge:
            decide_ask(database, config, judge, count=questions, refit=cluster)
        applied, postponed = _merge(database, config, writers_paused)
        # The weights of a `resolve` are not this call's to remove.
        if not keep_results and not count_nodes(database, ["ReldcChoice"]):
            clean(database, config, keep_undo=True)
    return MergedEntities(len(entities), config, applied, postponed)


def _merge(database: Database, config: Config, writers_paused: bool) -> tuple[ApplyResult, str | None]:
    """Another document may be being written. Its own call follows, and merges what this one leaves."""
    settings = ApplySettings(rules=list(config.duplicates), writers_paused=writers_paused)
    try:
        return apply(database, config, settings=settings), None
    except OtherWriterError as error:
        if error.overlapped or not isinstance(error.result, ApplyResult):
            raise
        return error.result, str(error)


def _config(database: Database, labels: Counter[str], properties: Sequence[str] | None) -> Config:
    proposal = init(database).proposal
    rules = {
        proposed.name: proposed.rule
        for proposed in proposal.duplicates
        if labels.keys() >= set(proposed.rule.all_labels)
    }
    covered = {label for rule in rules.values() for label in rule.all_labels}
    for label in sorted(labels.keys() - covered):
        if labels[label] > 1:
            rules[f"other_{len(rules)}"] = DuplicateRule(label=label, match={"name": "text"}, merge="cores")
    fitted = {}
    for name, rule in rules.items():
        present = {column for label in rule.all_labels for column in property_names(database, label)}
        if match := {
            column: rule.match.get(column, "text") for column in properties or rule.match if column in present
        }:
            fitted[name] = rule.model_copy(update={"match": match})
    if rules and properties and not fitted:
        raise ConfigError(f"No entity has any of the properties to compare: {', '.join(properties)}.")
    return Config(graph=GraphSettings(key=proposal.key), duplicates=fitted)
