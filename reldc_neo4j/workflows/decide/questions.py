"""`decide next`: the questions of the review queue, for a spreadsheet or a script."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path
from typing import Any, TextIO

from reldc_neo4j.applying.audit import Counted
from reldc_neo4j.config import Config
from reldc_neo4j.errors import ConfigError, suggestion
from reldc_neo4j.files.export import plain_text, text_format, write_rows
from reldc_neo4j.questions.order import QueueItem
from reldc_neo4j.store.database import Connection, Database, as_database
from reldc_neo4j.store.graph.nodes import find_nodes, qualified_key
from reldc_neo4j.store.runs import check_format
from reldc_neo4j.workflows.decide.audit import SAMPLE_SIZE, draw_sample
from reldc_neo4j.workflows.decide.run import PAIR_LAYOUT, UNANSWERED
from reldc_neo4j.workflows.review.cards import Card
from reldc_neo4j.workflows.review.cases import Case, open_case
from reldc_neo4j.workflows.review.entries import Entry, names_of, queue_entries
from reldc_neo4j.workflows.review.queue import open_items, sampled_items

_BATCH = 25
_OPTIONS_SHOWN = 8


@dataclass(frozen=True)
class NodeFacts:
    key: str  # as `decide` takes it
    name: str | None
    properties: dict[str, Any]
    neighbours: dict[str, list[str]]  # the names of a few, by relationship type
    weight: float | None = None  # of an option

    def __str__(self) -> str:
        facts = {name: plain_text(value) for name, value in self.properties.items()}
        facts |= {link_type: ", ".join(names) for link_type, names in self.neighbours.items()}
        return " | ".join(f"{name}: {value}" for name, value in facts.items())


@dataclass(frozen=True)
class PairQuestion:
    """Are these two nodes one?"""

    rule: str | None
    a: NodeFacts
    b: NodeFacts
    chance: float | None

    def __str__(self) -> str:
        return f"Are these two the same thing?\nA: {self.a}\nB: {self.b}"

    def row(self) -> dict[str, Any]:
        row: dict[str, Any] = {"verdict": "", "a": self.a.key, "b": self.b.key}
        for name in dict.fromkeys([*self.a.properties, *self.b.properties]):
            row |= {f"a.{name}": self.a.properties.get(name), f"b.{name}": self.b.properties.get(name)}
        for link_type in dict.fromkeys([*self.a.neighbours, *self.b.neighbours]):
            row |= {
                f"a-{link_type}-": self.a.neighbours.get(link_type),
                f"b-{link_type}-": self.b.neighbours.get(link_type),
            }
        return row


@dataclass(frozen=True)
class ReferenceQuestion:
    """Which option does this text mean, if any?"""

    rule: str | None
    context: NodeFacts
    position: int | None
    text: str | None
    options: list[NodeFacts]  # the heaviest few
    choice: str | None  # the key of a ready-made choice

    def __str__(self) -> str:
        options = "".join(f"\n{option.key}: {option}" for option in self.options)
        return f"What does {self.text or 'the reference'!r} mean here?\n{self.context}\nOptions:{options}"

    def row(self) -> dict[str, Any]:
        row: dict[str, Any] = {"target": UNANSWERED}
        row |= (
            {"choice": self.choice}
            if self.choice
            else {"context": self.context.key, "position": self.position or 0}
        )
        row |= {"reference": self.rule, "text": self.text, "in": str(self.context)}
        for number, option in enumerate(self.options, 1):
            row |= {f"option {number}": option.key, f"about {number}": str(option)}
        return row


Question = PairQuestion | ReferenceQuestion


def decide_next(
    connection: Connection,
    config: Config | None = None,
    *,
    count: int | None = None,
    rule: str | None = None,
    sample: bool = False,
    seed: int | None = None,
    output: str | Path | TextIO | None = None,
) -> list[Question]:
    """The questions that teach most, or with `sample` a random one of what `apply` would do.

    All are of one sort, so that they fit one file: that of the first, unless `rule` names another.
    """
    database = as_database(connection)
    config = config or Config()
    check_format(database)
    count = (SAMPLE_SIZE if sample else _BATCH) if count is None else count
    if count < 1:
        raise ConfigError("The number of questions must be 1 or more.")
    check_rule_name(config, rule)
    if sample:
        counts: Counted | None = None if rule is None else "pairs" if rule in config.duplicates else "links"
        items = sampled_items(database, config, draw_sample(database, config, counts, rule, count, seed))
    else:
        items = open_items(database, rule, all_checks=True)
    entries = list(islice(_of_one_sort(open_entries(database, config, items, sample)), count))
    questions = [question for _, question in posed(database, config, entries)]
    if output is not None:
        rows = [question.row() for question in questions]
        columns = list(dict.fromkeys(chain(*rows))) or list(PAIR_LAYOUT)
        write_rows(output, columns, rows, text_format(output))
    return questions


def check_rule_name(config: Config, rule: str | None) -> None:
    known = {*config.references, *config.duplicates}
    if rule is not None and rule not in known:
        raise ConfigError(f"The configuration has no rule {rule!r}.{suggestion(rule, known)}")


def posed(database: Database, config: Config, entries: Sequence[Entry]) -> list[tuple[Case, Question]]:
    cases = [open_case(database, config, entry, _OPTIONS_SHOWN, whole_sides=False) for entry in entries]
    keys = _keys(database, config, cases)
    return [(case, _question(case, keys)) for case in cases]


def open_entries(
    database: Database, config: Config, items: Iterator[QueueItem], in_sample: bool
) -> Iterator[Entry]:
    while some := list(islice(items, 200)):
        yield from (entry for entry in queue_entries(database, config, some, in_sample) if entry.is_open)


def _of_one_sort(entries: Iterable[Entry]) -> Iterator[Entry]:
    first = None
    for entry in entries:
        sort = (entry.decision.handle.kind == "reference", entry.decision.generated)
        if sort == (first := first or sort):
            yield entry


def _keys(database: Database, config: Config, cases: Sequence[Case]) -> dict[str, str]:
    """The plain key of each node, or `Label:key` where another node has it too."""
    cards = (card for case in cases for card in chain(case.cards, *case.sides, filter(None, [case.context])))
    choices = [case.entry.decision.handle.id for case in cases if not case.entry.decision.generated]
    names = {card.id: card.node for card in cards} | names_of(database, config, choices)
    unique = find_nodes(database, config, {name.key for name in names.values()})
    return {
        node: name.key if name.key in unique else qualified_key(node, name) for node, name in names.items()
    }


def _question(case: Case, keys: dict[str, str]) -> Question:
    def facts(card: Card, weight: float | None = None) -> NodeFacts:
        near = {
            link_type: [node.name or node.key for node in neighbours.shown]
            for link_type, neighbours in card.neighbours.items()
        }
        order = sorted(card.properties, key=lambda name: (card.properties[name] != card.node.name, name))
        return NodeFacts(
            keys[card.id], card.node.name, {name: card.properties[name] for name in order}, near, weight
        )

    decision = case.entry.decision
    if case.context is None:
        return PairQuestion(decision.rule, facts(case.sides[0][0]), facts(case.sides[1][0]), case.chance)
    options = [facts(card, card.weight) for card in case.cards]
    choice = None if decision.generated else keys[decision.handle.id]
    return ReferenceQuestion(
        decision.rule, facts(case.context), decision.position, decision.text, options, choice
    )
