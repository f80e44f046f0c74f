"""The models of the latest `resolve` and `dedupe`, which later runs and explanations use again."""

from dataclasses import dataclass

from reldc_neo4j.duplicates.auto.model import DuplicateModel, parse_duplicate_model
from reldc_neo4j.references.trained_model import TrainedModel, parse_model
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.templates import statement


@dataclass(frozen=True)
class StoredModel:
    model: TrainedModel
    signature: str  # of the configuration and the settings
    sizes: list[int]  # of the graph that it was trained on


def read_model(database: Database) -> StoredModel | None:
    for row in database.read(statement("models/read")):
        return StoredModel(parse_model(row["json"], "The stored model"), row["signature"], row["sizes"])
    return None


def write_model(database: Database, stored: StoredModel, run: str) -> None:
    database.write(
        statement("models/write"),
        json=stored.model.model_dump_json(),
        signature=stored.signature,
        sizes=stored.sizes,
        run=run,
    )


def read_duplicate_model(database: Database, signature: str | None) -> tuple[DuplicateModel, str] | None:
    """With the run that stored it. With a signature, None unless it was estimated under that."""
    for row in database.read(statement("models/read_duplicates"), signature=signature):
        return parse_duplicate_model(row["json"]), row["run"]
    return None


def write_duplicate_model(database: Database, model: DuplicateModel, signature: str, run: str) -> None:
    query = statement("models/write_duplicates")
    database.write(query, json=model.as_json(), signature=signature, run=run)
