"""Reads what decides whether, and how, a cluster is merged."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

from reldc_neo4j.applying.blockers import ExclusiveValue, MergeBlockers
from reldc_neo4j.applying.merges import Member, ResolvedCluster
from reldc_neo4j.applying.plan import Merge
from reldc_neo4j.applying.values import USUAL_SEPARATOR
from reldc_neo4j.config import Config
from reldc_neo4j.store.database import Database, ResultRow, Transaction, batches
from reldc_neo4j.store.graph.nodes import read_node_values
from reldc_neo4j.store.pages import node_ids, read_by_ids
from reldc_neo4j.store.results.verdicts import read_verdicts
from reldc_neo4j.store.templates import any_of, statement

_SAMPLE = 10_000  # nodes
_LONG_TEXT = 100  # characters


def read_resolved(database: Database) -> list[ResolvedCluster]:
    """Resolved clusters, and the cores of the others."""
    query = statement("apply/clusters", clusters=statement("clusters/all"))
    return _resolved(read_by_ids(database, query, node_ids(database, "ReldcCluster")))


def reread_resolved(transaction: Transaction, ids: Sequence[str]) -> list[ResolvedCluster]:
    query = statement("apply/clusters", clusters=statement("apply/given_clusters"))
    return _resolved(transaction.run(query, only=ids))


def _resolved(rows: Iterable[ResultRow]) -> list[ResolvedCluster]:
    found: list[ResolvedCluster] = []
    for *columns, cores, core_fingerprints in rows:
        cluster = ResolvedCluster(*columns)
        found += [cluster] if cores is None else cluster.cores(cores, core_fingerprints)
    return found


def read_members(database: Database, ids: Sequence[str], key: str, run: str | None) -> dict[str, Member]:
    rows = read_by_ids(database, statement("apply/members"), ids, key=key, run=run or "")
    return {row["id"]: Member(*row) for row in rows}


def read_blockers(database: Database, config: Config, ids: Sequence[str], run: str | None) -> MergeBlockers:
    different, confirmed_same = defaultdict[str, set[str]](set), set[str]()
    for verdict in read_verdicts(database):
        for node in verdict.about:
            if verdict.kind == "same":
                confirmed_same.add(node)
            elif verdict.kind == "different":
                different[node].update(verdict.about)
    rules = [rule for rule in config.duplicates.values() if rule.scope or rule.must_agree]
    names = sorted({name for rule in rules for name in (*rule.scope, *rule.must_agree)})
    nodes = read_node_values(database, ids, names) if names else {}
    return MergeBlockers(
        _read_exclusive_values(database, config, ids, run), different, confirmed_same, rules, nodes
    )


def delimited_properties(database: Database, labels: Sequence[str]) -> dict[str, str]:
    """Those in which a sample of the nodes has the separator that needs no configuration."""
    query = statement("apply/delimited", labels=any_of(labels))
    return {
        name: USUAL_SEPARATOR for (name,) in database.read(query, separator=USUAL_SEPARATOR, sample=_SAMPLE)
    }


def count_long_texts(database: Database, merges: Sequence[Merge]) -> Counter[str]:
    """By property, the merges that keep only one of several long texts."""
    counts = Counter[str]()
    for batch in batches(merges):
        kept = [
            [*one.separators, *(name for name, rule in one.keep.items() if rule == "all")] for one in batch
        ]
        rows = database.read(
            statement("apply/long_texts"), merges=[one.members for one in batch], kept=kept, long=_LONG_TEXT
        )
        counts.update({row["name"]: row["merges"] for row in rows})
    return counts


def _read_exclusive_values(
    database: Database, config: Config, ids: Sequence[str], run: str | None
) -> dict[str, set[ExclusiveValue]]:
    exclusive_values = defaultdict[str, set[ExclusiveValue]](set)
    for name, rule in config.duplicates.items():
        for node, value, neighbours in read_by_ids(
            database,
            statement("apply/traits"),
            ids if rule.unique_per or rule.distinct_within else [],
            labels=rule.all_labels,
            unique_per=rule.unique_per,
            types=rule.distinct_within,
            run=run or "",
        ):
            items = value if isinstance(value, list) else [value]
            sources = [str(item) for item in items if item not in (None, "")]
            exclusive_values[node].update((name, exclusive) for exclusive in (*neighbours, *sources))
    return exclusive_values
