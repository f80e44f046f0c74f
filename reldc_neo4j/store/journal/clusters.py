"""Reads what decides whether, and how, a cluster is merged."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from reldc_neo4j.applying.blockers import ExclusiveValue, MergeBlockers
from reldc_neo4j.applying.merges import Member, ResolvedCluster, fingerprint, group_cores
from reldc_neo4j.config import Config
from reldc_neo4j.store.database import Database, ResultRow, Transaction, batches
from reldc_neo4j.store.templates import statement


def stamp_clusters(
    database: Database, rule: str, label: str, nodes: Sequence[str], columns: Mapping[str, Sequence[Any]]
) -> None:
    """Stores a fingerprint of each cluster's values, so that `apply` can tell whether they changed since."""
    judged = dict(zip(nodes, zip(*columns.values(), strict=True), strict=True))
    what = {"names": list(columns), "label": label}
    changed = []
    for cluster, *old, members in database.read(statement("apply/stamps"), rule=rule, **what):
        cores = [own for own in group_cores(members).values() if len(own) < len(members)]
        whole, *parts = (
            fingerprint(judged.get(node, ()) for node in own)
            for own in ([node for node, _ in members], *cores)
        )
        if [whole, parts] != old:
            changed.append((cluster, whole, parts))
    for batch in batches(changed):
        ids, stamps, core_stamps = zip(*batch, strict=True)
        database.write(
            statement("apply/stamp"), ids=ids, fingerprints=stamps, core_fingerprints=core_stamps, **what
        )


def read_resolved(database: Database) -> list[ResolvedCluster]:
    """Resolved clusters, and the cores of the others."""
    return _resolved(database.read(statement("apply/clusters", clusters=statement("apply/all_clusters"))))


def reread_resolved(transaction: Transaction, ids: Sequence[str]) -> list[ResolvedCluster]:
    query = statement("apply/clusters", clusters=statement("apply/given_clusters"))
    return _resolved(transaction.run(query, only=ids))


def _resolved(rows: Sequence[ResultRow]) -> list[ResolvedCluster]:
    found: list[ResolvedCluster] = []
    for *columns, cores, core_fingerprints in rows:
        cluster = ResolvedCluster(*columns)
        found += [cluster] if cores is None else cluster.cores(cores, core_fingerprints)
    return found


def read_members(database: Database, ids: Sequence[str], key: str, run: str | None) -> dict[str, Member]:
    return {
        row["id"]: Member(*row)
        for batch in batches(ids)
        for row in database.read(statement("apply/members"), ids=batch, key=key, run=run or "")
    }


def read_blockers(database: Database, config: Config, ids: Sequence[str], run: str | None) -> MergeBlockers:
    different, confirmed_same = defaultdict[str, set[str]](set), set[str]()
    for kind, about in database.read(statement("apply/verdicts")):
        for node in about:
            if kind == "same":
                confirmed_same.add(node)
            else:
                different[node].update(about)
    return MergeBlockers(_read_exclusive_values(database, config, ids, run), different, confirmed_same)


def _read_exclusive_values(
    database: Database, config: Config, ids: Sequence[str], run: str | None
) -> dict[str, set[ExclusiveValue]]:
    exclusive_values = defaultdict[str, set[ExclusiveValue]](set)
    for name, rule in config.duplicates.items():
        for batch in batches(ids) if rule.unique_per or rule.distinct_within else ():
            for node, value, neighbours in database.read(
                statement("apply/traits"),
                ids=batch,
                label=rule.label,
                unique_per=rule.unique_per,
                types=rule.distinct_within,
                run=run or "",
            ):
                items = value if isinstance(value, list) else [value]
                sources = [str(item) for item in items if item not in (None, "")]
                exclusive_values[node].update((name, exclusive) for exclusive in (*neighbours, *sources))
    return exclusive_values
