"""The random sample that was drawn for each rule."""

import json
from collections.abc import Collection
from dataclasses import asdict, dataclass, replace
from datetime import datetime

from reldc_neo4j.applying.audit import Counted
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.runs import FORMAT
from reldc_neo4j.store.templates import statement


@dataclass(frozen=True)
class Sampled:
    """By `Label:key`: two nodes, or else the holder of a reference and its answer."""

    a: str
    b: str
    rule: str | None
    position: int | None = None
    text: str | None = None


@dataclass(frozen=True)
class Sample:
    counts: Counted
    rule: str | None  # None for all rules
    population: int
    items: list[Sampled]
    drawn: datetime | None = None


def write_sample(database: Database, sample: Sample) -> None:
    """It replaces the sample of the same rules."""
    items = json.dumps([asdict(item) for item in sample.items])
    properties = {"counts": sample.counts, "rule": sample.rule or "", "population": sample.population}
    database.write(
        statement("verdicts/write_sample"), format=FORMAT, items=items, drawn=sample.drawn, **properties
    )


def prune_sample(database: Database, sample: Sample, gone: Collection[Sampled]) -> None:
    if gone:
        items = [item for item in sample.items if item not in gone]
        write_sample(database, replace(sample, items=items))


def read_samples(database: Database) -> list[Sample]:
    """Newest first."""
    return [
        Sample(
            counts,
            rule or None,
            population,
            [Sampled(**item) for item in json.loads(items)],
            drawn.to_native(),
        )
        for counts, rule, population, items, drawn in database.read(statement("verdicts/read_samples"))
    ]
