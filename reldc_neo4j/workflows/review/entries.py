"""Decisions as lines of a list, and the addresses by which links name them."""

from collections.abc import Sequence
from dataclasses import dataclass

from reldc_neo4j.config import Config, DuplicateRule, ReferenceRule
from reldc_neo4j.errors import DataError
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.graph.nodes import DELETED_NODE, NodeName, describe_nodes, find_node
from reldc_neo4j.store.results import review as store
from reldc_neo4j.store.results.review import DecisionKind, Handle, StoredDecision


@dataclass(frozen=True)
class DecisionAddress:
    """Names a decision by keys, so that it outlasts runs. A cluster is named by one of its members."""

    kind: DecisionKind
    keys: Sequence[str]  # as `Label:key`
    rule: str | None = None
    position: int | None = None
    # Element ids. They spare a scan and tell equal keys apart, and count only while the keys still fit.
    hints: Sequence[str] = ()


@dataclass(frozen=True)
class Entry:
    decision: StoredDecision
    address: DecisionAddress
    names: list[NodeName]  # the context, or the first two of the nodes

    @property
    def is_open(self) -> bool:
        return self.decision.status == "uncertain" and not (self.decision.judged or self.decision.applied)


def names_of(database: Database, config: Config, nodes: Sequence[str]) -> dict[str, NodeName]:
    """Has every node, also one that was deleted meanwhile."""
    names = describe_nodes(database, config, nodes)
    return {node: names.get(node, NodeName(node, None, DELETED_NODE.key)) for node in nodes}


def entries(database: Database, config: Config, handles: Sequence[Handle]) -> list[Entry]:
    decisions = [decision for decision in store.read_decisions(database, handles) if decision.nodes]
    names = names_of(
        database, config, [node for one in decisions for node in (*one.nodes[:2], *_anchors(one))]
    )
    return [
        Entry(
            one,
            DecisionAddress(
                one.handle.kind,
                [_key(node, names[node]) for node in _anchors(one)],
                one.rule,
                one.position,
                _anchors(one),
            ),
            [names[node] for node in one.nodes[:2]],
        )
        for one in decisions
    ]


def search(database: Database, config: Config, text: str, limit: int) -> list[Entry]:
    """The decisions whose text, or one of whose nodes' names or keys, holds `text`. Doubtful ones first."""
    rules: list[ReferenceRule | DuplicateRule] = [*config.references.values(), *config.duplicates.values()]
    names = sorted({"name", "title", *(name for rule in rules for name in rule.match)})
    return entries(
        database, config, store.find_by_text(database, text, config.graph.key_property, names, limit)
    )


def locate(database: Database, config: Config, address: DecisionAddress) -> Entry:
    hinted = describe_nodes(database, config, address.hints)
    by_key = {_key(node, name): node for node, name in hinted.items()}
    if [_key(node, hinted[node]) for node in address.hints if node in hinted] == list(address.keys):
        nodes = list(address.hints)
    else:
        nodes = [by_key.get(key) or find_node(database, config, key) for key in address.keys]
    for entry in entries(database, config, store.handles_at(database, nodes[0], address.kind)):
        found = entry.decision
        if (
            address.rule in (None, found.rule)
            and address.position in (None, found.position)
            and (address.kind != "pair" or set(nodes) == set(found.nodes))
        ):
            return entry
    raise DataError(
        f"{' and '.join(address.keys)}: there is no such {address.kind} now. A later run may have changed it."
    )


def _anchors(decision: StoredDecision) -> list[str]:
    if decision.handle.kind == "pair":
        return decision.nodes
    return decision.nodes[:1] if decision.generated else [decision.handle.id]


def _key(node: str, name: NodeName) -> str:
    return f"{name.label}:{name.key}" if name.label and name.key != node else name.key
