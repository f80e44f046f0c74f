"""Stores verdicts, and their effect on the choices and clusters that they concern."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from reldc_neo4j.duplicates.result import Cores
from reldc_neo4j.errors import DataError
from reldc_neo4j.graph.verdicts import Verdict
from reldc_neo4j.store.database import Database, Transaction, batches
from reldc_neo4j.store.graph.as_read import NodesAsRead
from reldc_neo4j.store.journal.stand_ins import find_stood_for
from reldc_neo4j.store.pages import node_ids, read_by_ids
from reldc_neo4j.store.runs import FORMAT
from reldc_neo4j.store.templates import statement

# A verdict, and the element id of the choice that it decides.
Placed = tuple[Verdict, str | None]
Rulings = Mapping[str, str | None]
_BATCH = 2000


def read_verdicts(database: Database) -> list[Verdict]:
    """Oldest first, without those that were taken back."""
    rows = list(read_by_ids(database, statement("verdicts/read"), node_ids(database, "ReldcVerdict")))
    stand_ins = {node for row in rows for node in row["stand_ins"]}
    nodes: dict[str, str | None] = {
        **dict.fromkeys(stand_ins),
        **(find_stood_for(database) if stand_ins else {}),
    }
    verdicts = []
    for uid, kind, by, at, about, answer, *place, _ in rows:
        about = tuple(sorted(filter(None, (nodes.get(node, node) for node in about))))
        verdicts.append(Verdict(uid, kind, by, at.to_native(), about, nodes.get(answer, answer), *place))
    return sorted(verdicts, key=lambda verdict: (verdict.at, verdict.uid))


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
    nodes: NodesAsRead | None = None,
) -> None:
    """All in one transaction. `nodes` are those that the added verdicts name."""

    def change(transaction: Transaction) -> None:
        named = (node for verdict, _ in added for node in (*verdict.about, verdict.answer) if node)
        if nodes and nodes.changed(transaction, named):
            raise DataError("A node was deleted or changed meanwhile. Nothing was recorded; try again.")
        for name, placed in (("withdraw", withdrawn), ("create", added)):
            for batch in batches(placed, _BATCH):
                given = [vars(verdict) | {"choice": choice} for verdict, choice in batch]
                transaction.run(statement(f"verdicts/{name}"), verdicts=given, by=by, format=FORMAT)
        transaction.run(statement("verdicts/rule_clusters"), rulings=dict(rulings))
        transaction.run(statement("verdicts/set_cores"), cores=dict(cores))

    database.atomically(change)
