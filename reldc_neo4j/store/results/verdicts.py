"""Stores verdicts, and their effect on the choices and clusters that they concern."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from reldc_neo4j.duplicates.verdict_cores import Cores
from reldc_neo4j.graph.verdicts import Verdict
from reldc_neo4j.store.database import Database, Transaction, batches
from reldc_neo4j.store.runs import FORMAT
from reldc_neo4j.store.templates import statement

# A verdict, and the element id of the choice that it decides.
Placed = tuple[Verdict, str | None]
Rulings = Mapping[str, str | None]
_BATCH = 2000


def read_verdicts(database: Database) -> list[Verdict]:
    """Oldest first, without those that were taken back."""
    verdicts = []
    for row in database.read(statement("verdicts/read")):
        uid, kind, by, at, about, *rest = row
        verdicts.append(Verdict(uid, kind, by, at.to_native(), tuple(sorted(about)), *rest))
    return verdicts


class TouchedCluster(NamedTuple):
    id: str
    ruled: bool  # a verdict has set its status since its run
    cores: Cores  # of every member, as the run judged them


def clusters_of(database: Database, nodes: Sequence[str]) -> list[TouchedCluster]:
    """Those that hold one of the nodes."""
    rows = database.read(statement("verdicts/clusters"), nodes=nodes)
    return [TouchedCluster(cluster, ruled, dict(members)) for cluster, ruled, members in rows]


def change_verdicts(
    database: Database,
    withdrawn: Sequence[Placed],
    added: Sequence[Placed],
    rulings: Rulings,
    cores: Mapping[str, Cores],
    by: str,
) -> None:
    """All in one transaction."""

    def change(transaction: Transaction) -> None:
        for name, placed in (("withdraw", withdrawn), ("create", added)):
            for batch in batches(placed, _BATCH):
                given = [vars(verdict) | {"choice": choice} for verdict, choice in batch]
                transaction.run(statement(f"verdicts/{name}"), verdicts=given, by=by, format=FORMAT)
        transaction.run(statement("verdicts/rule_clusters"), rulings=dict(rulings))
        transaction.run(statement("verdicts/set_cores"), cores=dict(cores))

    database.atomically(change)
