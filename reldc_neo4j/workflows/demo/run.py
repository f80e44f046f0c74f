"""Runs both jobs on a made-up graph, and scores them beside what names alone give."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from typing import Any

from reldc_neo4j.compute.arrays import number_keys
from reldc_neo4j.config import Config, parse_config
from reldc_neo4j.connection import connect
from reldc_neo4j.evaluation.metrics import cluster_metrics
from reldc_neo4j.files.export import open_atomically
from reldc_neo4j.localdb import LocalServer, default_home
from reldc_neo4j.progress import SILENT, Progress
from reldc_neo4j.store.database import Database
from reldc_neo4j.workflows.dedupe.run import DedupeResult, dedupe
from reldc_neo4j.workflows.demo.crm import CONFIG, Crm, generate_crm
from reldc_neo4j.workflows.explain.reference_result import ChoiceExplanation
from reldc_neo4j.workflows.explain.references import explain_choices
from reldc_neo4j.workflows.export import ChoiceRow, choice_rows, cluster_rows
from reldc_neo4j.workflows.import_files.run import import_graph
from reldc_neo4j.workflows.resolve.result import ResolveResult
from reldc_neo4j.workflows.resolve.run import resolve

_TEXT = "D. White"
QUERY = f"""MATCH (meeting)-[:RELDC_CHOICE]->(choice {{text: '{_TEXT}'}})-[option:RELDC_OPTION]->(employee)
RETURN meeting.title, employee.name, option.weight ORDER BY meeting.id, option.weight DESC"""


@dataclass(frozen=True)
class DemoScore:
    """Pairwise F1 for duplicates, and accuracy for references."""

    ours: float
    by_equal_names: float  # where several fit a text, one of them at random


@dataclass(frozen=True)
class DemoResult:
    result: ResolveResult
    options: list[ChoiceRow]
    query: str
    home: Path
    config: Path
    uri: str | None  # where the server still runs, if it was kept
    duplicates: DedupeResult
    scores: dict[str, DemoScore]  # of "duplicates" and "references"
    cluster: list[str]  # the names in one
    explanation: ChoiceExplanation


@contextmanager
def demo(*, keep: bool = False, progress: Progress = SILENT) -> Iterator[tuple[DemoResult, Database]]:
    """Never uses the user's own server. The demo's stops at the end of the block, unless it is to be kept."""
    server = LocalServer(default_home() / "demo")
    keep = keep or server.status().running
    crm = generate_crm()
    config = parse_config(CONFIG)
    address = server.start(progress)
    try:
        with connect(address.uri, address.username, address.password, "neo4j") as database:
            import_graph(database, crm.graph, update=True, progress=progress)
            yield _run(database, crm, config, server.home, address.uri if keep else None, progress), database
    finally:
        if not keep:
            server.stop(progress)


def _run(
    database: Database, crm: Crm, config: Config, home: Path, uri: str | None, progress: Progress
) -> DemoResult:
    with open_atomically(home / "reldc.toml") as stream:
        stream.write(CONFIG)
    duplicates = dedupe(database, config, progress=progress)
    references = resolve(database, config, progress=progress)
    options = list(choice_rows(database, config, options=True))
    answers = [row for row in options if row.chosen and (row.context, row.position) in crm.hosts]
    clusters = {row.node: row.entity for row in cluster_rows(database, config)}
    nodes = (node.properties for node in crm.graph.nodes if "Contact" in node.labels)
    contacts = [values | {"cluster": clusters.get(values["id"], values["id"])} for values in nodes]
    contacts.sort(key=itemgetter("cluster"))
    people = number_keys(crm.people[row["id"]] for row in contacts)
    our_f1, equal_names_f1 = (
        cluster_metrics(number_keys(row[by] for row in contacts), people).f1 for by in ("cluster", "name")
    )
    example = min(answers, key=lambda row: row.text != _TEXT)
    [explanation] = explain_choices(
        database, config, example.context, position=example.position, paths=2, progress=progress
    )
    scores = {"duplicates": DemoScore(our_f1, equal_names_f1), "references": _score_references(crm, answers)}
    names = _most_varied_person(crm, contacts)
    return DemoResult(
        references, options, QUERY, home, home / "reldc.toml", uri, duplicates, scores, names, explanation
    )


def _most_varied_person(crm: Crm, contacts: list[dict[str, Any]]) -> list[str]:
    """The names in a cluster that is right."""
    clusters = [list(rows) for _, rows in groupby(contacts, itemgetter("cluster"))]
    right = [rows for rows in clusters if len({crm.people[row["id"]] for row in rows}) == 1]
    return max((list(dict.fromkeys(row["name"] for row in rows)) for rows in right), key=len)


def _score_references(crm: Crm, answers: list[ChoiceRow]) -> DemoScore:
    names = {
        node.properties["id"]: node.properties["name"]
        for node in crm.graph.nodes
        if "Employee" in node.labels
    }
    texts = {employee: (name[0], name.split()[-1]) for employee, name in names.items()}
    namesakes = Counter(texts.values())
    right = sum(row.target == crm.hosts[row.context, row.position or 0] for row in answers)
    by_chance = sum(1 / namesakes[texts[host]] for host in crm.hosts.values())
    return DemoScore(right / len(crm.hosts), by_chance / len(crm.hosts))
