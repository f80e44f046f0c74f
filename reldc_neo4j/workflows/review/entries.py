"""Decisions as lines of a list, and the addresses by which links name them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from reldc_neo4j.config import Config
from reldc_neo4j.errors import DataError
from reldc_neo4j.graph.verdicts import AnswerVerdicts, PairVerdicts
from reldc_neo4j.questions.order import DecisionKind, QueueItem
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.graph.nodes import DELETED_NODE, NodeName, describe_nodes, find_node, qualified_key
from reldc_neo4j.store.results import review as store
from reldc_neo4j.store.results.review import Handle, StoredDecision
from reldc_neo4j.store.results.verdicts import read_verdicts


@dataclass(frozen=True)
class DecisionAddress:
    """By keys, so that it outlasts runs. A cluster is named by one member, or by the two in doubt."""

    kind: DecisionKind
    keys: Sequence[str]  # as `Label:key`
    rule: str | None = None
    position: int | None = None
    # Element ids. They spare a scan and tell equal keys apart, and count only while the keys still fit.
    hints: Sequence[str] = ()
    in_sample: bool = False


class QueuePlace(NamedTuple):
    """A decision, and the two nodes that are asked about."""

    handle: Handle
    asked: tuple[str, ...] = ()


@dataclass(frozen=True)
class Entry:
    decision: StoredDecision
    address: DecisionAddress
    names: list[NodeName]  # the context, or the two nodes that are asked about, or else the first two
    asked: tuple[str, ...] = ()
    is_judged: bool = False  # verdicts answer what is asked
    is_check: bool = False  # it is asked although it looks sure

    @property
    def is_open(self) -> bool:
        return (self.is_check or self.decision.status == "uncertain") and not (
            self.is_judged or self.decision.applied
        )

    @property
    def position(self) -> QueuePlace:
        return QueuePlace(self.decision.handle, self.asked)

    @property
    def topic(self) -> QueuePlace:
        """What one person works on: a cluster, whose questions bear on each other, or a sampled pair."""
        return self.position if self.address.in_sample else QueuePlace(self.decision.handle)


def names_of(database: Database, config: Config, nodes: Sequence[str]) -> dict[str, NodeName]:
    """Has every node, also one that was deleted meanwhile."""
    names = describe_nodes(database, config, nodes)
    return {node: names.get(node, NodeName(node, None, DELETED_NODE.key)) for node in nodes}


def entries(database: Database, config: Config, handles: Sequence[Handle]) -> list[Entry]:
    return queue_entries(database, config, [QueueItem(*handle, None) for handle in handles])


def queue_entries(
    database: Database, config: Config, items: Sequence[QueueItem], in_sample: bool = False
) -> list[Entry]:
    """Without those whose decision is gone."""
    read = store.read_decisions(database, list(dict.fromkeys(Handle(item.kind, item.id) for item in items)))
    decisions = {decision.handle: decision for decision in read if decision.nodes}
    standing_items = [
        (item, decision) for item in items if (decision := decisions.get(Handle(item.kind, item.id)))
    ]
    nodes = [
        node
        for item, decision in standing_items
        for node in (*item.nodes, *decision.nodes[:2], *_anchors(decision))
    ]
    names = names_of(database, config, nodes)
    standing = read_verdicts(database) if in_sample or any(item.nodes for item in items) else []
    # An audit counts only what people say.
    standing = [verdict for verdict in standing if not (in_sample and verdict.by_model)]
    verdicts = PairVerdicts(standing)
    answers = AnswerVerdicts(standing)
    listed = []
    for item, decision in standing_items:
        anchors = item.nodes or _anchors(decision)
        keys = [qualified_key(node, names[node]) for node in anchors]
        if item.nodes:
            # A split cluster waits for the next run, but a sample needs each of its pairs.
            is_judged = bool(verdicts.ruling(item.nodes)) or (decision.judged and not in_sample)
        elif in_sample and item.kind == "reference":
            on_text = answers.on_text(
                decision.nodes[0], decision.rule, decision.text, decision.position, False
            )
            is_judged = bool(on_text or answers.on_choice(item.id))
        else:
            is_judged = decision.judged
        address = DecisionAddress(item.kind, keys, decision.rule, decision.position, anchors, in_sample)
        shown = [names[node] for node in item.nodes or decision.nodes[:2]]
        listed.append(Entry(decision, address, shown, item.nodes, is_judged, item.is_sure))
    return listed


def find_hinted(database: Database, config: Config, keys: Sequence[str], hints: Sequence[str]) -> list[str]:
    """The element id for each key. A hint spares the search if its node still has that key."""
    hinted = describe_nodes(database, config, hints)
    if [qualified_key(node, hinted[node]) for node in hints if node in hinted] == list(keys):
        return [node for node in hints if node in hinted]
    by_key = {qualified_key(node, name): node for node, name in hinted.items()}
    return [by_key.get(key) or find_node(database, config, key) for key in keys]


def locate(database: Database, config: Config, address: DecisionAddress) -> Entry:
    nodes = find_hinted(database, config, address.keys, address.hints)
    handles = store.handles_at(database, nodes[0], address.kind)
    asked = tuple(nodes) if len(nodes) == 2 else ()
    items = [QueueItem(*handle, None, asked) for handle in handles]
    for entry in queue_entries(database, config, items, address.in_sample):
        decision = entry.decision
        if (
            address.rule in (None, decision.rule)
            and address.position in (None, decision.position)
            and (address.kind != "pair" or set(nodes) == set(decision.nodes))
        ):
            return entry
    raise DataError(
        f"{' and '.join(address.keys)}: there is no such {address.kind} now. A later run may have changed it."
    )


def _anchors(decision: StoredDecision) -> list[str]:
    if decision.handle.kind == "pair":
        return decision.nodes
    return decision.nodes[:1] if decision.generated else [decision.handle.id]
