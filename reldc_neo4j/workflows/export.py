"""`export`: the stored answers and clusters as rows, with the nodes' keys and names."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from reldc_neo4j.config import Config
from reldc_neo4j.store.database import Connection, as_database
from reldc_neo4j.store.graph.nodes import NodeName, describe_nodes
from reldc_neo4j.store.results import clusters as store
from reldc_neo4j.store.results.choices import read_choices
from reldc_neo4j.store.runs import check_format

_NOBODY = NodeName("", None, None)


@dataclass(frozen=True)
class ChoiceRow:
    """An answer or an option. With no `target`, it is "none of these", and `weight` is the none weight."""

    choice: str | None  # the key of a choice that the user made
    reference: str | None
    context: str
    context_name: str | None
    position: int | None
    text: str | None
    status: str | None
    target: str | None
    target_name: str | None
    weight: float | None
    strength: float | None
    similarity: float | None
    chosen: bool


def choice_rows(
    connection: Connection, config: Config | None = None, *, options: bool = False
) -> Iterator[ChoiceRow]:
    """One row for each reference, with its answer; with `options`, one for each option too, best first."""
    database = as_database(connection)
    check_format(database)
    stored = read_choices(database)
    columns = stored.columns
    user_made = [
        choice for choice, generated in zip(stored.ids, columns["generated"], strict=True) if not generated
    ]
    nodes = [*user_made, *stored.targets, *(context for contexts in stored.contexts for context in contexts)]
    names = describe_nodes(database, config or Config(), nodes)
    contexts = [names.get(nodes[0], _NOBODY) if nodes else _NOBODY for nodes in stored.contexts]
    references = stored.texts("reference")
    texts = stored.texts("text")
    positions = stored.numbers("position")
    weights = stored.numbers("weight")
    for row in sorted(
        range(len(stored)), key=lambda row: (references[row] or "", contexts[row].key, positions[row])
    ):
        choice_key = names[stored.ids[row]].key if stored.ids[row] in names else None
        context = contexts[row]
        status = columns["status"][row]
        head = (
            choice_key,
            references[row],
            context.key,
            context.name,
            columns["position"][row],
            texts[row],
            status,
        )
        places = sorted(
            stored.options_of(row), key=lambda place: (not columns["chosen"][place], -weights[place])
        )
        answered = bool(places and columns["chosen"][places[0]])
        if not answered:
            yield ChoiceRow(*head, None, None, columns["none_weight"][row], None, None, status is not None)
        for place in places if options else places[:answered]:
            target = names.get(stored.targets[place], _NOBODY)
            weight, strength, similarity = (
                columns[name][place] for name in ("weight", "strength", "similarity")
            )
            yield ChoiceRow(
                *head, target.key, target.name, weight, strength, similarity, bool(columns["chosen"][place])
            )


class ClusterRow(NamedTuple):
    """`node` and `entity` make an export a truth file, ready to be corrected."""

    rule: str
    entity: str  # the cluster's uid
    status: str
    node: str
    name: str | None
    score: float


def cluster_rows(connection: Connection, config: Config) -> list[ClusterRow]:
    """One row for each member, by rule, cluster and key."""
    database = as_database(connection)
    check_format(database)
    clusters = store.read_clusters(database)
    members = (node for cluster in clusters for node in cluster.members)
    names = describe_nodes(database, config, members)
    rows = [
        ClusterRow(cluster.rule, cluster.uid, cluster.status, names[node].key, names[node].name, score)
        for cluster in clusters
        for node, score in cluster.members.items()
        if node in names
    ]
    return sorted(rows, key=lambda row: (row.rule, row.entity, row.node))
