"""Reads what decides whether, and how, a cluster is merged."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence

from reldc_neo4j.applying.blockers import STILL_TO_LINK, Constrained, MergeBlockers
from reldc_neo4j.applying.clusters import ResolvedCluster
from reldc_neo4j.applying.keeping.flags import TRUTH_WORDS
from reldc_neo4j.applying.merges import Member
from reldc_neo4j.applying.plan import Merge
from reldc_neo4j.config import Config
from reldc_neo4j.duplicates.absorbed import with_absorbed_constraints
from reldc_neo4j.graph import NodeTable
from reldc_neo4j.store.database import Database, ResultRow, Transaction, batches
from reldc_neo4j.store.graph.fetch import read_absorbed
from reldc_neo4j.store.pages import node_ids, read_by_ids
from reldc_neo4j.store.results.verdicts import read_verdicts
from reldc_neo4j.store.templates import statement

_LONG_TEXT = 100  # characters


def read_resolved(database: Database) -> list[ResolvedCluster]:
    """Resolved clusters, and the cores of the others."""
    query = statement("apply/clusters", clusters=statement("clusters/all"))
    return _resolved(read_by_ids(database, query, node_ids(database, "ReldcCluster")))


def reread_resolved(transaction: Transaction, ids: Sequence[str]) -> list[ResolvedCluster]:
    query = statement("apply/clusters", clusters=statement("apply/given_clusters"))
    return _resolved(transaction.run(query, only=ids))


def _resolved(rows: Iterable[ResultRow]) -> list[ResolvedCluster]:
    clusters: list[ResolvedCluster] = []
    for *columns, cores, core_fingerprints in rows:
        cluster = ResolvedCluster(*columns)
        clusters += [cluster] if cores is None else cluster.cores(cores, core_fingerprints)
    return clusters


def read_members(
    database: Database, config: Config, ids: Sequence[str], run: str | None, ages: Mapping[str, int]
) -> dict[str, Member]:
    pages = read_by_ids(
        database,
        statement("apply/members"),
        ids,
        key=config.graph.key_property,
        run=run or "",
        names=[STILL_TO_LINK, *(name for rule in config.duplicates.values() for name in rule.prefer)],
        truth_words=TRUTH_WORDS | {"0": False, "1": True},
    )
    return {
        node: Member(node, key, own_degree, degree, property_count, dict(deciding_values), ages.get(node, 0))
        for page in pages
        for node, key, own_degree, degree, property_count, deciding_values in page["members"]
    }


def read_blockers(database: Database, config: Config, ids: Sequence[str], run: str | None) -> MergeBlockers:
    different = defaultdict[str, set[str]](set)
    confirmed_same = set[str]()
    for verdict in read_verdicts(database):
        for node in verdict.about:
            if verdict.kind == "same":
                confirmed_same.add(node)
            elif verdict.kind == "different":
                different[node].update(verdict.about)
    constrained = [
        _read_constrained(database, config, name, ids, run)
        for name, rule in config.duplicates.items()
        if rule.unique_per or rule.distinct_within or rule.scope or rule.must_agree
    ]
    return MergeBlockers(constrained, different, confirmed_same)


def count_long_texts(database: Database, merges: Sequence[Merge]) -> Counter[str]:
    """By property, the merges that keep only one of several long texts."""
    counts = Counter[str]()
    for batch in batches(merges):
        kept = [
            [*merge.separators, *(name for name, rule in merge.keep.items() if rule == "all")]
            for merge in batch
        ]
        rows = database.read(
            statement("apply/long_texts"),
            merges=[merge.members for merge in batch],
            kept=kept,
            long=_LONG_TEXT,
        )
        counts.update({row["name"]: row["merges"] for row in rows})
    return counts


def _read_constrained(
    database: Database, config: Config, name: str, ids: Sequence[str], run: str | None
) -> Constrained:
    rule = config.duplicates[name]
    key = config.graph.key_property
    names = list(dict.fromkeys(filter(None, [key, rule.unique_per, *rule.scope, *rule.must_agree])))
    given = {"labels": rule.all_labels, "names": names, "types": rule.distinct_within, "run": run or ""}
    rows = list(read_by_ids(database, statement("apply/constrained"), ids, **given))
    nodes = [row["id"] for row in rows]
    table = NodeTable(
        nodes, {column: [row["values"][place] for row in rows] for place, column in enumerate(names)}
    )
    if rule.unique_per or rule.must_agree:
        table = with_absorbed_constraints(
            table, read_absorbed(database, rule.all_labels, names, nodes), rule, key
        )
    values = {
        node: {column: table.columns[column][row] for column in names} for row, node in enumerate(nodes)
    }
    return Constrained(name, rule, values, {row["id"]: row["neighbours"] for row in rows})
