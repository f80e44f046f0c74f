"""`status`: what the tool has stored, and its runs."""

from dataclasses import dataclass

from reldc_neo4j.store.database import Connection, as_database
from reldc_neo4j.store.results.choices import ChoiceCount, count_choices
from reldc_neo4j.store.results.clusters import ClusterCounts, count_clusters
from reldc_neo4j.store.results.verdicts import read_verdicts
from reldc_neo4j.store.runs import Run, check_format, read_runs


@dataclass(frozen=True)
class Status:
    choices: list[ChoiceCount]
    clusters: list[ClusterCounts]
    verdicts: int
    runs: list[Run]  # newest first


def status(connection: Connection) -> Status:
    database = as_database(connection)
    check_format(database)
    return Status(
        count_choices(database), count_clusters(database), len(read_verdicts(database)), read_runs(database)
    )
