"""One decision, with all that a person needs to compare its candidates."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from hashlib import blake2b

from reldc_neo4j.config import Config
from reldc_neo4j.errors import DataError
from reldc_neo4j.graph.verdicts import AnswerVerdicts, PairVerdicts, Verdict
from reldc_neo4j.questions.sides import Sides
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.results.choices import read_choices
from reldc_neo4j.store.results.clusters import read_clusters
from reldc_neo4j.store.results.verdicts import read_verdicts
from reldc_neo4j.workflows.decide.record import VerdictRow
from reldc_neo4j.workflows.review.cards import Card, read_cards
from reldc_neo4j.workflows.review.entries import Entry, names_of
from reldc_neo4j.workflows.review.log import VerdictGroup, groups_of
from reldc_neo4j.workflows.review.sides import cluster_of, sides_asked

MOST_CARDS = 30


@dataclass(frozen=True)
class Case:
    entry: Entry
    context: Card | None  # of a reference
    cards: list[Card]  # the options or members that are shown
    candidates: list[str]  # all of them
    verdicts: list[VerdictRow]  # those on this decision
    verdict_groups: list[VerdictGroup]  # the same as they were recorded, newest first
    answering: frozenset[str]  # the ids of those among them that are about the very question
    is_answered: bool
    answer: str | None = None  # the chosen option
    none_weight: float | None = None
    # For duplicates, the two sides that are asked about, and the cards that are shown of each.
    asked: Sides | None = None
    sides: tuple[list[Card], ...] = ()
    side_sizes: tuple[int, ...] = ()
    chance: float | None = None  # that the two sides are one

    @property
    def representatives(self) -> tuple[str, ...]:
        return self.asked.representatives if self.asked else ()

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
    groups = groups_of(database, config, verdicts, standing)
    return Case(
        entry,
        context=cards.get(context),
        cards=[cards[node] for node in shown if node in cards],
        candidates=options,
        verdicts=[verdict.row for group in groups for verdict in group.verdicts],
        verdict_groups=groups,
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
        scores = cluster_of(entry, clusters).members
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
    groups = groups_of(database, config, verdicts, standing)
    return Case(
        entry,
        context=None,
        cards=[cards[node] for node in shown if node in cards],
        candidates=members,
        verdicts=[verdict.row for group in groups for verdict in group.verdicts],
        verdict_groups=groups,
        answering=frozenset(verdict.uid for verdict in answering),
        # An audit wants a person's verdict also where a language model has given one.
        is_answered=entry.is_judged if entry.address.in_sample else bool(pairs.ruling(sides.representatives)),
        asked=sides,
        sides=tuple([cards[node] for node in side if node in cards] for side in on_sides),
        side_sizes=(len(sides.these), len(sides.those)),
        chance=sides.chance,
    )


def _heaviest_first(
    database: Database, config: Config, weights: Mapping[str, float | None], answer: str | None = None
) -> list[str]:
    """The order of an explanation's options, so that their numbers agree."""
    names = names_of(database, config, list(weights))
    return sorted(weights, key=lambda node: (node != answer, -(weights[node] or 0), names[node].key))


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
