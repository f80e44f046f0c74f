"""Finds the open questions that are like a given one, and records one answer for all of them."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from reldc_neo4j.config import Config
from reldc_neo4j.duplicates.changes import Cluster
from reldc_neo4j.errors import DataError
from reldc_neo4j.files.export import plain_text
from reldc_neo4j.graph.verdicts import PairVerdicts
from reldc_neo4j.questions.order import QueueItem, duplicate_items
from reldc_neo4j.questions.sides import Sides
from reldc_neo4j.store.database import Database
from reldc_neo4j.store.graph.nodes import read_node_values
from reldc_neo4j.store.results.choices import read_choices
from reldc_neo4j.store.results.clusters import read_clusters, read_doubts
from reldc_neo4j.store.results.review import read_answers
from reldc_neo4j.store.results.verdicts import read_verdicts
from reldc_neo4j.workflows.decide.record import Decided, ProposedVerdict, record
from reldc_neo4j.workflows.review.cards import Card, read_cards
from reldc_neo4j.workflows.review.cases import Case, checksum
from reldc_neo4j.workflows.review.entries import Entry, queue_entries
from reldc_neo4j.workflows.review.judging import joining, parting
from reldc_neo4j.workflows.review.sides import sides_asked

# An answer covers only the questions that the person was shown, and nobody reads a longer list.
_MOST_QUESTIONS = 100


class Trait(NamedTuple):
    """How two nodes compare in one property."""

    property: str
    outcome: Literal["equal", "different", "missing"]
    words: tuple[str, ...] = ()  # where they count: the words that only one node has, and only the other


@dataclass(frozen=True)
class LikeQuestion:
    entry: Entry
    context: Card | None = None  # of a reference
    sides: Sides | None = None  # of duplicates
    values: Sequence[Mapping[str, Any]] = ()  # the compared ones, of the first node of each side

    @property
    def version(self) -> str:
        """Names the question as it was shown."""
        decision = self.entry.decision
        sides = (sorted(self.sides.these), sorted(self.sides.those)) if self.sides else ()
        return checksum(decision.handle, decision.text, list(self.entry.address.keys), sides)


@dataclass(frozen=True)
class QuestionPattern:
    case: Case  # the question from which it starts
    questions: list[LikeQuestion]  # the open ones, beginning with that of the case
    more: int  # like questions that are not listed, and so not covered
    traits: tuple[Trait, ...] = ()  # for duplicates, what the questions have in common


def find_pattern(database: Database, config: Config, case: Case) -> QuestionPattern:
    if case.entry.address.in_sample:
        raise DataError("An audit needs an answer of its own for each question.")
    if case.asked is None:
        return _like_references(database, config, case)
    return _like_duplicates(database, config, case)


def judge_pattern(
    database: Database,
    config: Config,
    pattern: QuestionPattern,
    ticked: Collection[str],
    answer: str,
    by: str | None,
) -> Decided:
    """Answers the questions with the `ticked` versions, all or none, as one group of verdicts.

    The `answer` is "join" or "split" for duplicates, and for references "none" or an option's element id.
    """
    questions = [question for question in pattern.questions if question.version in ticked]
    if not ticked:
        raise DataError("No question is ticked.")
    if len(questions) < len(set(ticked)):
        raise DataError(
            "Some of these questions were answered or changed after they were shown. Nothing was recorded."
            " Reload the page."
        )
    proposals = [
        proposal for question in questions for proposal in _proposals(pattern.case, question, answer)
    ]
    return record(database, config, proposals, by)


def _proposals(case: Case, question: LikeQuestion, answer: str) -> list[ProposedVerdict]:
    sides = question.sides
    choice = question.entry.decision.handle.id
    if sides and answer == "join":
        return joining(sides.these, sides.those)
    if sides and answer == "split":
        return parting(sides.these, sides.those)
    if not sides and answer == "none":
        return [ProposedVerdict("none", choice=choice)]
    if not sides and answer in case.candidates:
        return [ProposedVerdict("option", choice=choice, answer=answer)]
    raise DataError(f"{answer!r} is no answer to these questions.")


def _like_references(database: Database, config: Config, case: Case) -> QuestionPattern:
    """References are alike if they have the same rule, the same text and the same options."""
    decision = case.entry.decision
    text = (decision.text or "").casefold()
    same_text = [
        answer.choice
        for answer in read_answers(database)
        if text and (answer.rule, (answer.text or "").casefold()) == (decision.rule, text)
        if not (answer.is_sure or answer.is_decided or answer.choice == decision.handle.id)
    ]
    stored = read_choices(database, same_text)
    alike = sorted(
        choice
        for row, choice in enumerate(stored.ids)
        if {stored.targets[option] for option in stored.options_of(row)} == set(case.candidates)
    )
    if not (case.is_answered or decision.applied):
        alike.insert(0, decision.handle.id)
    items = [QueueItem("reference", choice, decision.rule) for choice in alike[:_MOST_QUESTIONS]]
    entries = queue_entries(database, config, items)
    contexts = [entry.decision.nodes[0] for entry in entries]
    # The neighbours that a context shares with the first one stand out.
    cards = read_cards(database, config, [decision.nodes[:1], contexts[1:]], decision.handle.id, {}, contexts)
    questions = [LikeQuestion(entry, context=cards.get(entry.decision.nodes[0])) for entry in entries]
    return QuestionPattern(case, questions, len(alike) - len(items))


def _like_duplicates(database: Database, config: Config, case: Case) -> QuestionPattern:
    """Questions are alike if they have the same rule, and their first nodes agree in the same way."""
    decision = case.entry.decision
    rule = config.duplicates.get(decision.rule or "")
    if rule is None:
        raise DataError(f"The configuration has no rule {decision.rule!r}, so nothing tells what is alike.")
    properties = [name for name, value_kind in rule.match.items() if value_kind != "embedding"]
    clusters = read_clusters(database)
    verdicts = PairVerdicts(read_verdicts(database))
    others = [
        item
        for item in duplicate_items(clusters, read_doubts(database), verdicts)
        if item.rule == decision.rule and not item.is_sure and set(item.nodes) != set(case.representatives)
    ]
    others.sort(key=lambda item: (-item.worth, item.id, item.nodes))
    case_item = QueueItem(decision.handle.kind, decision.handle.id, decision.rule, case.representatives)

    nodes = read_node_values(
        database, (node for item in (case_item, *others) for node in item.nodes), properties
    )

    def values_of(item: QueueItem) -> list[Mapping[str, Any]]:
        return [nodes[node].values if node in nodes else {} for node in item.nodes]

    wanted = traits_of(properties, *values_of(case_item))
    alike = [item for item in others if traits_of(properties, *values_of(item)) == wanted]
    if not case.is_answered:
        alike.insert(0, case_item)
    listed = alike[:_MOST_QUESTIONS]
    values = {item.nodes: values_of(item) for item in listed}
    clusters_at = _by_member(clusters)
    questions = []
    for entry in queue_entries(database, config, listed):
        near = {cluster.element_id: cluster for node in entry.asked for cluster in clusters_at[node]}
        sides = sides_asked(entry, list(near.values()), verdicts)
        questions.append(LikeQuestion(entry, sides=sides, values=values[entry.asked]))
    return QuestionPattern(case, questions, len(alike) - len(listed), wanted)


def traits_of(properties: Sequence[str], a: Mapping[str, Any], b: Mapping[str, Any]) -> tuple[Trait, ...]:
    """How two nodes compare in each property, apart from case and punctuation.

    If no property is equal, "different" alone would fit nearly every question. The differing words are then
    part of the pattern, as "Inc" is where one name has it and the other does not.
    """
    words = {name: (_words(a.get(name)), _words(b.get(name))) for name in properties}
    has_equal = any(these and these == those for these, those in words.values())
    traits = []
    for name, (these, those) in words.items():
        if not these or not those:
            traits.append(Trait(name, "missing"))
        elif these == those:
            traits.append(Trait(name, "equal"))
        elif has_equal:
            traits.append(Trait(name, "different"))
        else:
            differing = sorted([_lacking_in(those, these), _lacking_in(these, those)], reverse=True)
            traits.append(Trait(name, "different", tuple(differing)))
    return tuple(traits)


def _words(value: Any) -> list[str]:
    return [] if value is None else re.findall(r"\w+", plain_text(value).casefold())


def _lacking_in(other: Sequence[str], words: Sequence[str]) -> str:
    return " ".join(word for word in words if word not in other)


def _by_member(clusters: Sequence[Cluster]) -> defaultdict[str, list[Cluster]]:
    clusters_at = defaultdict[str, list[Cluster]](list)
    for cluster in clusters:
        for member in cluster.members:
            clusters_at[member].append(cluster)
    return clusters_at
