"""One decision, with all that a person needs to compare its candidates."""

import zlib
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, combinations, product
from typing import Any

from reldc_neo4j.config import Config
from reldc_neo4j.errors import DataError
from reldc_neo4j.graph.verdicts import AnswerVerdicts, PairVerdicts, Verdict
from reldc_neo4j.progress import SILENT, Progress
from reldc_neo4j.questions.sides import Sides, open_sides, ranked_sides
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.graph.nodes import NodeName
from reldc_neo4j.store.results import review as store
from reldc_neo4j.store.results.choices import read_choices
from reldc_neo4j.store.results.clusters import read_clusters
from reldc_neo4j.store.results.review import DecisionKind
from reldc_neo4j.store.results.verdicts import read_verdicts
from reldc_neo4j.web.drawing.view import ExplanationView
from reldc_neo4j.workflows.decide.record import Decided, ProposedVerdict, VerdictRow, record, verdict_rows
from reldc_neo4j.workflows.decide.run import decide_reference
from reldc_neo4j.workflows.explain.duplicates import PairExplainer
from reldc_neo4j.workflows.explain.references import ChoiceExplainer
from reldc_neo4j.workflows.review.entries import Entry, names_of

_NEIGHBOURS_SHOWN = 4


@dataclass(frozen=True)
class Neighbours:
    shown: list[NodeName]  # the shared ones first
    shared: int  # how many of those are also next to the context, or to the other side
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
    # For duplicates, the two sides that are asked about. Each begins with its representative.
    sides: tuple[list[Card], ...] = ()
    side_sizes: tuple[int, ...] = ()
    chance: float | None = None  # that they are one

    @property
    def representatives(self) -> tuple[str, ...]:
        return tuple(side[0].id for side in self.sides)

    @property
    def version(self) -> str:
        """Tells whether a verdict is about what the person saw."""
        shown = (self.entry.decision.text, sorted(self.candidates), self.representatives)
        return f"{zlib.crc32(repr(shown).encode()):08x}"


def open_case(
    database: Database, config: Config, entry: Entry, most_cards: int, whole_sides: bool = True
) -> Case:
    """Without `whole_sides`, only the representatives of the two sides are read."""
    decision, answer, none_weight, context = entry.decision, None, None, None
    sides: Sides | None = None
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
    else:
        sides, scores = _sides(database, entry)
        weights = (scores or weights) if whole_sides else dict.fromkeys(sides.representatives)
    on_sides = (
        [side[: most_cards if whole_sides else 1] for side in (sides.these, sides.those)] if sides else []
    )
    names = names_of(database, config, [*weights, *decision.nodes[:1], *chain(*on_sides)])
    # The order of an explanation's options, so that their numbers agree.
    candidates = sorted(weights, key=lambda node: (node != answer, -(weights[node] or 0), names[node].key))
    # The doubt about a cluster is in its last members.
    shown = candidates[:most_cards] if context else [candidates[0], *candidates[1:][1 - most_cards :]]
    profiles = store.read_profiles(
        database, list({*shown, *chain(*on_sides), *filter(None, [context])}), decision.handle.id
    )
    if any(side[0] not in profiles for side in on_sides):
        raise DataError("One of the nodes is gone. Run `reldc dedupe`.")
    neighbours = _neighbours(database, config, profiles, on_sides or [[context or ""], shown])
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
        verdict_rows(database, config, _verdicts(database, entry)) if entry.is_judged else [],
        tuple([card(node) for node in side if node in profiles] for side in on_sides),
        (len(sides.these), len(sides.those)) if sides else (),
        sides.chance if sides else None,
    )


def _sides(database: Database, entry: Entry) -> tuple[Sides, dict[str, float]]:
    """Also the scores of a cluster's members. An entry that names no two nodes gets the main doubt."""
    decision = entry.decision
    clusters = [one for one in read_clusters(database, decision.nodes[:2]) if one.rule == str(decision.rule)]
    if decision.handle.kind == "pair":
        these, those = (
            [end, *(node for one in clusters if end in one.members for node in one.members if node != end)]
            for end in entry.asked or decision.nodes
        )
        return Sides(these, those, decision.weight or 0.0), {}
    cluster = next((one for one in clusters if one.element_id == decision.handle.id), None)
    if cluster is None or len(cluster.members) < 2:
        raise DataError("The cluster is gone. A run may have changed it.")
    doubts = ranked_sides(cluster)
    if not entry.asked:
        return (open_sides(cluster, PairVerdicts(read_verdicts(database))) or doubts)[0], cluster.members
    a, b = entry.asked
    alone = Sides([a], [b], min(cluster.members.get(node, 0.0) for node in entry.asked))
    fitting = (
        sides for sides in doubts if sides.representatives == entry.asked and not entry.address.in_sample
    )
    return next(fitting, alone), cluster.members


def _neighbours(
    database: Database, config: Config, profiles: dict[str, store.NodeDetails], sides: list[list[str]]
) -> dict[str, dict[str, Neighbours]]:
    """A neighbour is shared if both sides have it."""
    here, there = (
        {other for node in side if node in profiles for _, other in profiles[node].links} for side in sides
    )
    shared = here & there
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


def _verdicts(database: Database, entry: Entry) -> list[Verdict]:
    standing, decision = read_verdicts(database), entry.decision
    is_ruled = decision.judged and not entry.address.in_sample
    nodes = decision.nodes if is_ruled or not entry.asked else list(entry.asked)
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
    return list(dict.fromkeys(verdict for reasons in chains for verdict in reasons))


# The evidence of a case, from explainers that do their slow work only once.


class CaseExplainer:
    """Valid until the next run. One thread at a time may ask about references, and one about duplicates."""

    def __init__(self, database: Database, config: Config, progress: Progress = SILENT) -> None:
        self._database, self._config, self._progress = database, config, progress

    def prepare(self, kind: DecisionKind) -> ChoiceExplainer | PairExplainer:
        """Does the slow reading now."""
        return self._choices if kind == "reference" else self._pairs

    def explain(self, case: Case) -> ExplanationView:
        """For duplicates, the evidence between the two sides."""
        decision = case.entry.decision
        if decision.handle.kind == "reference":
            return self._choices.explain(decision.handle.id).view()
        explained = self._pairs.explain(*case.representatives)
        rule = next((rule for rule in explained.rules if rule.rule == decision.rule), None)
        if rule is None:
            raise DataError(f"The rule {decision.rule!r} no longer holds these nodes. Run `reldc dedupe`.")
        return explained.view(rule)

    @cached_property
    def _choices(self) -> ChoiceExplainer:
        return ChoiceExplainer(self._database, self._config, self._progress)

    @cached_property
    def _pairs(self) -> PairExplainer:
        return PairExplainer(self._database, self._config)


# Turns what a person does with a case into the verdicts of `decide`.


def judge(
    database: Database, config: Config, case: Case, action: str, nodes: Sequence[str], by: str | None
) -> Decided:
    """`nodes` holds the option to "choose", the key to "name", or the members to "split" from the rest.

    "same" is about all members. "join", and "split" with no members, are about the two sides.
    """
    handle = case.entry.decision.handle
    is_reference = handle.kind == "reference"
    if is_reference and action == "name" and len(nodes) == 1:
        return decide_reference(database, config, handle.id, nodes[0], by=by)
    if not set(nodes) <= set(case.candidates):
        raise DataError("That node is not among the candidates. Reload the page.")
    if is_reference and action == "choose" and len(nodes) == 1:
        proposals = [ProposedVerdict("option", choice=handle.id, answer=nodes[0])]
    elif is_reference and action == "none":
        proposals = [ProposedVerdict("none", choice=handle.id)]
    elif not is_reference and action == "same":
        proposals = [ProposedVerdict("same", (case.candidates[0], other)) for other in case.candidates[1:]]
    elif not is_reference and action in ("join", "split") and not nodes:
        proposals = [ProposedVerdict("same" if action == "join" else "different", case.representatives)]
    elif not is_reference and action == "split":
        proposals = [ProposedVerdict("different", pair) for pair in _parted(case.candidates, nodes)]
    else:
        raise DataError(f"{action!r} is no verdict on a {handle.kind}.")
    return record(database, config, proposals, by)


def _parted(members: Sequence[str], marked: Sequence[str]) -> list[tuple[str, str]]:
    """A split says nothing about the members on one side of it."""
    rest = [member for member in members if member not in marked]
    if len(members) == 2 or not rest:
        return list(combinations(members, 2))
    return list(product(marked, rest))
