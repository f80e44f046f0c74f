"""One decision, with all that a person needs to compare its candidates."""

import zlib
from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import Any

from reldc_neo4j.config import Config
from reldc_neo4j.errors import DataError
from reldc_neo4j.graph.verdicts import AnswerVerdicts, PairVerdicts, Verdict
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.graph.nodes import NodeName
from reldc_neo4j.store.results import review as store
from reldc_neo4j.store.results.choices import read_choices
from reldc_neo4j.store.results.verdicts import read_verdicts
from reldc_neo4j.workflows.decide.record import VerdictRow, verdict_rows
from reldc_neo4j.workflows.review.entries import Entry, names_of

_NEIGHBOURS_SHOWN = 4


@dataclass(frozen=True)
class Neighbours:
    shown: list[NodeName]  # the shared ones first
    shared: int  # how many of those are also next to the context, or to another member
    more: int
    complete: bool  # false for a hub, whose links are not all read


@dataclass(frozen=True)
class Card:
    id: str
    node: NodeName
    weight: float | None
    properties: dict[str, Any]
    neighbours: dict[str, Neighbours]  # by relationship type


@dataclass(frozen=True)
class Case:
    entry: Entry
    context: Card | None  # of a reference
    cards: list[Card]  # the options or members that are shown
    candidates: list[str]  # all of them
    answer: str | None  # the chosen option
    none_weight: float | None
    verdicts: list[VerdictRow]  # those that decide it

    @property
    def version(self) -> str:
        """Tells whether a verdict is about what the person saw."""
        return f"{zlib.crc32(repr((self.entry.decision.text, sorted(self.candidates))).encode()):08x}"


def open_case(database: Database, config: Config, entry: Entry, most_cards: int) -> Case:
    decision, answer, none_weight, context = entry.decision, None, None, None
    weights: dict[str, Any] = dict.fromkeys(decision.nodes)
    if decision.handle.kind == "reference":
        stored = read_choices(database, [decision.handle.id])
        if not len(stored):
            raise DataError("The choice is gone. A run may have changed it.")
        weights, context = dict(zip(stored.targets, stored.columns["weight"], strict=True)), decision.nodes[0]
        chosen = zip(stored.targets, stored.columns["chosen"], strict=True)
        answer, none_weight = (
            next((node for node, yes in chosen if yes), None),
            stored.columns["none_weight"][0],
        )
    elif decision.handle.kind == "cluster":
        weights = store.member_scores(database, decision.handle.id)
    names = names_of(database, config, [*weights, *decision.nodes])
    # The order of an explanation's options, so that their numbers agree.
    candidates = sorted(weights, key=lambda node: (node != answer, -(weights[node] or 0), names[node].key))
    # The doubt about a cluster is in its last members.
    shown = candidates[:most_cards] if context else [candidates[0], *candidates[1:][1 - most_cards :]]
    profiles = store.read_profiles(database, [*shown, *filter(None, [context])], decision.handle.id)
    neighbours = _neighbours(database, config, profiles, context)
    key = config.graph.key_property

    def card(node: str) -> Card:
        properties = {name: value for name, value in profiles[node].properties.items() if name != key}
        return Card(node, names[node], weights.get(node), properties, neighbours[node])

    return Case(
        entry,
        card(context) if context and context in profiles else None,
        [card(node) for node in shown if node in profiles],
        candidates,
        answer,
        none_weight,
        verdict_rows(database, config, _verdicts(database, decision)) if decision.judged else [],
    )


def _neighbours(
    database: Database, config: Config, profiles: dict[str, store.NodeDetails], context: str | None
) -> dict[str, dict[str, Neighbours]]:
    around = {node: {other for _, other in profile.links} for node, profile in profiles.items()}
    counts = Counter(other for others in around.values() for other in others)
    shared = {other for other, count in counts.items() if count > 1}
    if context:
        shared &= around.get(context, set())
    lists: dict[tuple[str, str], list[str]] = defaultdict(list)
    for node, profile in profiles.items():
        for kind, other in sorted(profile.links, key=lambda link: (link[0], link[1] not in shared)):
            lists[node, kind].append(other)
    names = names_of(database, config, [other for own in lists.values() for other in own[:_NEIGHBOURS_SHOWN]])
    found: dict[str, dict[str, Neighbours]] = {node: {} for node in profiles}
    for (node, kind), own in lists.items():
        shown = own[:_NEIGHBOURS_SHOWN]
        found[node][kind] = Neighbours(
            [names[other] for other in shown],
            len(shared.intersection(shown)),
            len(own) - len(shown),
            len(profiles[node].links) < store.LINKS_READ,
        )
    return found


def _verdicts(database: Database, decision: store.StoredDecision) -> list[Verdict]:
    standing, nodes = read_verdicts(database), decision.nodes
    if decision.handle.kind == "reference":
        answers = AnswerVerdicts(standing)
        verdict = (
            answers.on_text(nodes[0], decision.rule, decision.text, decision.position, repeated=False)
            if decision.generated
            else answers.on_choice(decision.handle.id)
        )
        return [verdict] if verdict else []
    if direct := [verdict for verdict in standing if verdict.is_pair and set(verdict.about) <= set(nodes)]:
        return direct
    pairs = PairVerdicts(standing)
    chains = (pairs.reasons(kind, nodes[0], node) for node in nodes[1:] for kind in ("same", "different"))
    return list(dict.fromkeys(verdict for chain in chains for verdict in chain))
