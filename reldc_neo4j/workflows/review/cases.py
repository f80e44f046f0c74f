"""One decision, with all that a person needs to compare its candidates."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from hashlib import blake2b
from itertools import chain
from typing import Any

from reldc_neo4j.config import Config
from reldc_neo4j.duplicates.changes import Cluster
from reldc_neo4j.errors import DataError
from reldc_neo4j.graph.verdicts import AnswerVerdicts, PairVerdicts, Verdict
from reldc_neo4j.progress import SILENT, Progress
from reldc_neo4j.questions.order import DecisionKind
from reldc_neo4j.questions.sides import Sides, ranked_sides
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.graph.nodes import NodeName
from reldc_neo4j.store.results import review as store
from reldc_neo4j.store.results.choices import read_choices
from reldc_neo4j.store.results.clusters import read_clusters
from reldc_neo4j.store.results.verdicts import read_verdicts
from reldc_neo4j.web.drawing.view import ExplanationView
from reldc_neo4j.workflows.explain.duplicates import PairExplainer
from reldc_neo4j.workflows.explain.references import ChoiceExplainer
from reldc_neo4j.workflows.review.entries import Entry, names_of
from reldc_neo4j.workflows.review.log import VerdictGroup, groups_of

MOST_CARDS = 30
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
    verdicts: list[VerdictGroup]  # those on this decision, newest first
    answering: frozenset[str]  # the ids of those among them that are about the very question
    is_answered: bool
    answer: str | None = None  # the chosen option
    none_weight: float | None = None
    # For duplicates, the two sides that are asked about, and the cards that are shown of each.
    asked: Sides | None = None
    sides: tuple[list[Card], ...] = ()

    @property
    def representatives(self) -> tuple[str, ...]:
        return self.asked.representatives if self.asked else ()

    @property
    def side_sizes(self) -> tuple[int, ...]:
        return (len(self.asked.these), len(self.asked.those)) if self.asked else ()

    @property
    def chance(self) -> float | None:
        """That the two sides are one."""
        return self.asked.chance if self.asked else None

    @property
    def version(self) -> str:
        """Tells whether a verdict is about what the person saw."""
        sides = (sorted(self.asked.these), sorted(self.asked.those)) if self.asked else ()
        return checksum(self.entry.decision.text, sorted(self.candidates), sides)


def checksum(*shown: object) -> str:
    return blake2b(repr(shown).encode(), digest_size=8).hexdigest()


def open_case(
    database: Database, config: Config, entry: Entry, most_cards: int = MOST_CARDS, whole_sides: bool = True
) -> Case:
    """Without `whole_sides`, only the representatives of the two sides are read."""
    if entry.decision.handle.kind == "reference":
        return _reference_case(database, config, entry, most_cards)
    return _duplicates_case(database, config, entry, most_cards, whole_sides)


def _reference_case(database: Database, config: Config, entry: Entry, most_cards: int) -> Case:
    choice = entry.decision.handle.id
    context = entry.decision.nodes[0]
    stored = read_choices(database, [choice])
    if not len(stored):
        raise DataError("The choice is gone. A run may have changed it.")
    weights = dict(zip(stored.targets, stored.columns["weight"], strict=True))
    chosen = zip(stored.targets, stored.columns["chosen"], strict=True)
    answer = next((node for node, is_chosen in chosen if is_chosen), None)
    options = _heaviest_first(database, config, weights, answer)
    shown = options[:most_cards]
    cards = read_cards(database, config, [[context], shown], choice, weights)
    standing = read_verdicts(database) if entry.is_judged else []
    verdicts = _on_reference(standing, entry)
    return Case(
        entry,
        context=cards.get(context),
        cards=[cards[node] for node in shown if node in cards],
        candidates=options,
        verdicts=groups_of(database, config, verdicts, standing),
        answering=frozenset(verdict.uid for verdict in verdicts),
        is_answered=entry.is_judged,
        answer=answer,
        none_weight=stored.columns["none_weight"][0],
    )


def _duplicates_case(
    database: Database, config: Config, entry: Entry, most_cards: int, whole_sides: bool
) -> Case:
    decision = entry.decision
    clusters = read_clusters(database, decision.nodes[:2])
    # A question about the representatives alone is the same whatever was said of the other members.
    standing = read_verdicts(database) if whole_sides or not entry.asked else []
    pairs = PairVerdicts(standing)
    sides = sides_asked(entry, clusters, pairs)

    scores: Mapping[str, float | None] = dict.fromkeys(sides.representatives)
    if whole_sides and decision.handle.kind == "cluster":
        scores = _cluster_of(entry, clusters).members
    members = _heaviest_first(database, config, scores)
    # The doubt about a cluster is in its last members.
    shown = [members[0], *members[1:][1 - most_cards :]]
    on_sides = [side[: most_cards if whole_sides else 1] for side in (sides.these, sides.those)]
    cards = read_cards(database, config, on_sides, decision.handle.id, scores, others=shown)
    if any(node not in cards for node in sides.representatives):
        raise DataError("One of the nodes is gone. Run `reldc dedupe`.")

    answering = _between(sides, standing, pairs)
    verdicts = answering
    if decision.handle.kind == "cluster" and not entry.address.in_sample:
        verdicts = list(dict.fromkeys([*answering, *_among(decision.nodes, standing, pairs)]))
        # A link that names no two nodes asks about the whole cluster.
        answering = answering if entry.asked else verdicts
    return Case(
        entry,
        context=None,
        cards=[cards[node] for node in shown if node in cards],
        candidates=members,
        verdicts=groups_of(database, config, verdicts, standing),
        answering=frozenset(verdict.uid for verdict in answering),
        # An audit wants a person's verdict also where a language model has given one.
        is_answered=entry.is_judged if entry.address.in_sample else bool(pairs.ruling(sides.representatives)),
        asked=sides,
        sides=tuple([cards[node] for node in side if node in cards] for side in on_sides),
    )


def _heaviest_first(
    database: Database, config: Config, weights: Mapping[str, float | None], answer: str | None = None
) -> list[str]:
    """The order of an explanation's options, so that their numbers agree."""
    names = names_of(database, config, list(weights))
    return sorted(weights, key=lambda node: (node != answer, -(weights[node] or 0), names[node].key))


# The two sides of a question about duplicates.


def sides_asked(entry: Entry, clusters: Sequence[Cluster], verdicts: PairVerdicts) -> Sides:
    """`clusters` must include those of the entry's nodes. A node that was split from its side is left out."""
    if entry.decision.handle.kind == "pair":
        a, b = entry.asked or entry.decision.nodes
        own = [cluster for cluster in clusters if cluster.rule == str(entry.decision.rule)]
        sides = Sides(_with_cluster(a, own), _with_cluster(b, own), entry.decision.weight or 0.0)
    else:
        sides = _sides_in_cluster(entry, _cluster_of(entry, clusters), verdicts)
    return replace(
        sides, these=_not_split_off(sides.these, verdicts), those=_not_split_off(sides.those, verdicts)
    )


def _with_cluster(node: str, clusters: Sequence[Cluster]) -> list[str]:
    members = (member for cluster in clusters if node in cluster.members for member in cluster.members)
    return [node, *(member for member in members if member != node)]


def _cluster_of(entry: Entry, clusters: Sequence[Cluster]) -> Cluster:
    for cluster in clusters:
        if cluster.element_id == entry.decision.handle.id and len(cluster.members) > 1:
            return cluster
    raise DataError("The cluster is gone. A run may have changed it.")


def _sides_in_cluster(entry: Entry, cluster: Cluster, verdicts: PairVerdicts) -> Sides:
    """An entry that names no two nodes gets the main doubt that is still open."""
    doubts = ranked_sides(cluster)
    if not entry.asked:
        return next((sides for sides in doubts if not verdicts.ruling(sides.representatives)), doubts[0])
    for sides in doubts:
        if sides.representatives == entry.asked and not entry.address.in_sample:
            return sides
    a, b = entry.asked
    return Sides([a], [b], min(cluster.members.get(node, 0.0) for node in entry.asked))


def _not_split_off(side: list[str], verdicts: PairVerdicts) -> list[str]:
    first, *others = side
    parted = {node for pair in verdicts.different_among(side) if first in pair for node in pair}
    return [first, *(node for node in others if node not in parted)]


# The cards of nodes.


def read_cards(
    database: Database,
    config: Config,
    sides: Sequence[Sequence[str]],
    reviewed: str,
    weights: Mapping[str, float | None],
    others: Sequence[str] = (),
) -> dict[str, Card]:
    """For the nodes of two `sides` that are compared, and for `others`. Deleted nodes are left out.

    `reviewed` is the decision in question, whose own answer is no evidence.
    """
    nodes = list({*chain(*sides), *others})
    profiles = store.read_profiles(database, nodes, reviewed)
    names = names_of(database, config, nodes)
    neighbours = _neighbours(database, config, profiles, sides)
    key = config.graph.key_property
    cards = {}
    for node, profile in profiles.items():
        properties = {name: value for name, value in profile.properties.items() if name != key}
        cards[node] = Card(node, names[node], weights.get(node), properties, neighbours[node])
    return cards


def _neighbours(
    database: Database, config: Config, profiles: dict[str, store.NodeDetails], sides: Sequence[Sequence[str]]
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


# The verdicts that bear on a case.


def _on_reference(standing: Sequence[Verdict], entry: Entry) -> list[Verdict]:
    decision = entry.decision
    answers = AnswerVerdicts(standing)
    if decision.generated:
        verdict = answers.on_text(
            decision.nodes[0], decision.rule, decision.text, decision.position, repeated=False
        )
    else:
        verdict = answers.on_choice(decision.handle.id)
    return [verdict] if verdict else []


def _between(sides: Sides, standing: Sequence[Verdict], pairs: PairVerdicts) -> list[Verdict]:
    """Those with a node on each side, or else the chain from which the answer follows."""
    these = set(sides.these)
    those = set(sides.those)
    direct = [
        verdict
        for verdict in standing
        if verdict.is_pair and these.intersection(verdict.about) and those.intersection(verdict.about)
    ]
    return direct or _chain_between(*sides.representatives, pairs)


def _among(members: Sequence[str], standing: Sequence[Verdict], pairs: PairVerdicts) -> list[Verdict]:
    """Those on two of the members, or else the chains that lead through other nodes."""
    inside = set(members)
    direct = [verdict for verdict in standing if verdict.is_pair and inside.issuperset(verdict.about)]
    return direct or [verdict for node in members[1:] for verdict in _chain_between(members[0], node, pairs)]


def _chain_between(a: str, b: str, pairs: PairVerdicts) -> list[Verdict]:
    return pairs.reasons("same", a, b) or pairs.reasons("different", a, b)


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
