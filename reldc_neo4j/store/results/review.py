"""Reads for the review page and the report. Neo4j sorts and counts, so that few rows come back."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any, NamedTuple

from reldc_neo4j.applying.values import readable
from reldc_neo4j.graph.verdicts import PairVerdicts
from reldc_neo4j.questions.order import DecisionKind, StoredAnswer
from reldc_neo4j.questions.sides import open_sides
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.pages import PAGE, node_ids, read_by_ids, relationship_ids
from reldc_neo4j.store.results.clusters import read_clusters
from reldc_neo4j.store.results.samples import Sampled
from reldc_neo4j.store.results.verdicts import read_verdicts
from reldc_neo4j.store.templates import statement

LINKS_READ = 100
_LONGEST_TEXT = 400
_SURE_READ = 5000


class Handle(NamedTuple):
    """The element id of a choice, a cluster or a RELDC_MAYBE_SAME. It holds only until the next run."""

    kind: DecisionKind
    id: str


@dataclass(frozen=True)
class StoredDecision:
    handle: Handle
    rule: str | None
    position: int | None
    text: str | None
    status: str | None
    weight: float | None  # of the answer, the least sure member, or the pair
    nodes: list[str]  # the context, the members from the surest down, or the pair
    generated: bool
    judged: bool
    applied: bool


@dataclass(frozen=True)
class NodeDetails:
    properties: dict[str, Any]
    links: list[tuple[str, str]]  # the type, and the neighbour


def read_answers(database: Database) -> list[StoredAnswer]:
    """Every doubtful or decided reference, and some sure ones."""
    query = statement("review/answers")
    ids = node_ids(database, "ReldcChoice")
    answers = [
        StoredAnswer(*row) for row in read_by_ids(database, query, ids, PAGE, sure=False, most=len(ids))
    ]
    sure = read_by_ids(database, query, ids, PAGE, sure=True, most=_SURE_READ)
    return answers + [StoredAnswer(*row) for row in islice(sure, _SURE_READ)]


def read_links(database: Database, rule: str | None) -> list[Sampled]:
    """Those that `apply` would create, by element ids."""
    rows = read_by_ids(database, statement("review/links"), node_ids(database, "ReldcChoice"), rule=rule)
    return [Sampled(*row[1:]) for row in sorted(map(tuple, rows))]


def count_open(database: Database) -> int:
    stored = int(database.read(statement("review/count_open"))[0]["open"])
    return stored - len(_settled_pairs(database)) - _answered_clusters(database)


def find_by_text(database: Database, text: str, key: str, names: Sequence[str], limit: int) -> list[Handle]:
    query = statement("review/search")
    ids = node_ids(database)
    rows = read_by_ids(database, query, ids, PAGE, text=text, key=key, names=[key, *names], limit=limit)
    return [Handle(kind, node) for _, node, kind in sorted(set(map(tuple, rows)))[:limit]]


def find_nodes_by_words(
    database: Database, labels: Sequence[str], text: str, key: str, names: Sequence[str], limit: int
) -> list[str]:
    """The nodes with any of the labels whose key and named properties hold every word. The closest first."""
    query = statement("review/search_nodes")
    wanted = {"text": text, "words": text.split(), "key": key, "names": [key, *names], "limit": limit}
    rows = read_by_ids(database, query, node_ids(database, labels), PAGE, **wanted)
    return [node for _, _, node in sorted(map(tuple, rows))[:limit]]


def handles_at(database: Database, node: str, kind: DecisionKind) -> list[Handle]:
    return [
        Handle(kind, row["id"]) for row in database.read(statement("review/at_node"), node=node, kind=kind)
    ]


def read_decisions(database: Database, handles: Sequence[Handle]) -> list[StoredDecision]:
    """In the given order, without those that are gone."""
    ids = {
        f"{kind}s": [handle.id for handle in handles if handle.kind == kind]
        for kind in ("reference", "cluster", "pair")
    }
    settled = _settled_pairs(database) if ids["pairs"] else []
    columns_by_handle = {
        Handle(*row[:2]): row[2:]
        for row in database.read(statement("review/decisions"), settled=settled, **ids)
    }
    return [
        StoredDecision(handle, *columns_by_handle[handle])
        for handle in handles
        if handle in columns_by_handle
    ]


def read_profiles(database: Database, nodes: Sequence[str], reviewed: str) -> dict[str, NodeDetails]:
    query = statement("review/profiles").tolerating_unreadable()
    rows = database.read(query, ids=nodes, reviewed=reviewed, most=LINKS_READ, longest=_LONGEST_TEXT)
    return {
        row["id"]: NodeDetails(
            readable(dict(row["properties"])), list(dict.fromkeys(map(tuple, row["links"])))
        )
        for row in rows
    }


def read_histograms(database: Database, bins: int) -> dict[str, dict[str, list[int]]]:
    """For "references" and "duplicates", by status: the count in each of `bins` equal spans of weight."""
    histograms: dict[str, dict[str, list[int]]] = {}
    for subject, scores, ids in (
        ("references", "choice_weights", node_ids(database, "ReldcChoice")),
        ("duplicates", "cluster_weights", node_ids(database, "ReldcCluster")),
        ("duplicates", "doubt_weights", relationship_ids(database, "RELDC_MAYBE_SAME")),
    ):
        query = statement("review/histogram", weights=statement(f"review/{scores}"))
        for status, place, count in read_by_ids(database, query, ids, PAGE, bins=bins):
            histograms.setdefault(subject, {}).setdefault(status, [0] * bins)[place] += count
    return {subject: dict(sorted(counts.items())) for subject, counts in sorted(histograms.items())}


def _settled_pairs(database: Database) -> list[str]:
    touched = database.read(statement("review/touched_pairs"))
    verdicts = PairVerdicts(read_verdicts(database) if touched else ())
    return [pair for pair, a, b in touched if verdicts.ruling([a, b])]


def _answered_clusters(database: Database) -> int:
    """The uncertain ones in which verdicts have confirmed every doubtful merge."""
    standing = [verdict for verdict in read_verdicts(database) if verdict.is_pair]
    verdicts = PairVerdicts(standing)
    nodes = {verdict.about[0] for verdict in standing}
    return sum(
        cluster.status == "uncertain"
        and not verdicts.ruling(list(cluster.members))
        and all(sides.is_sure for sides in open_sides(cluster, verdicts))
        for cluster in (read_clusters(database, list(nodes)) if nodes else ())
    )
