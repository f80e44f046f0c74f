"""`decide ask`: a language model answers the review queue, in rounds with a refit after each."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

from reldc_neo4j.config import Config
from reldc_neo4j.errors import ConfigError, JudgeError
from reldc_neo4j.progress import SILENT, Progress
from reldc_neo4j.questions.judge import Judge, NoReplyError
from reldc_neo4j.questions.order import QueueItem
from reldc_neo4j.store.database import Connection, Database, as_database
from reldc_neo4j.store.runs import check_format, latest_settings
from reldc_neo4j.workflows.decide.questions import (
    NodeFacts,
    PairQuestion,
    Question,
    check_rule_name,
    open_entries,
    posed,
)
from reldc_neo4j.workflows.decide.record import ProposedVerdict, record
from reldc_neo4j.workflows.review.cases import Case
from reldc_neo4j.workflows.review.queue import open_items
from reldc_neo4j.workflows.run_again import dedupe_again, resolve_again

QUESTIONS = 100
_ROUND = 25  # questions
_MOST_ROUNDS = 8
_MOST_RIVALS = 5
_MOST_FAILURES = 5  # in a row

_Posed = Sequence[tuple[Case, Question]]  # one reference, or the pairs of one node


@dataclass
class Asked:
    model: str
    questions: int = 0
    unanswered: int = 0  # the model could not tell, or gave no usable reply
    verdicts: int = 0
    rounds: int = 0


def decide_ask(
    connection: Connection,
    config: Config | None,
    judge: Judge,
    *,
    count: int = QUESTIONS,
    rule: str | None = None,
    refit: Callable[[], object] | None = None,
    progress: Progress = SILENT,
) -> Asked:
    """Asks at most `count` questions. Each answer is recorded as it comes.

    `refit` is called after each round. By default the last `dedupe` or `resolve` is run again.
    """
    database = as_database(connection)
    config = config or Config()
    check_format(database)
    check_rule_name(config, rule)
    if count < 1:
        raise ConfigError("The number of questions must be 1 or more.")
    progress.note(
        f"Up to {count:,} questions go to {judge.model} at {judge.place}. Each holds the keys and properties"
        " of a node and of its candidates, and the names of their neighbours."
    )
    interview = _Interview(database, config, judge, progress)
    asked = interview.asked
    per_round = max(_ROUND, math.ceil(count / _MOST_ROUNDS))
    while groups := interview.next_questions(rule, min(per_round, count - asked.questions)):
        asked.rounds += 1
        commands = set()
        with progress.step(f"Asking {judge.model}", len(groups)) as advance:
            for group in groups:
                if interview.ask(group):
                    commands.add("resolve" if group[0].kind == "reference" else "dedupe")
                advance(1)
        if refit and commands:
            refit()
        elif commands:
            _run_again(database, config, commands, progress)
    interview.check_replies()
    return asked


class _Interview:
    def __init__(self, database: Database, config: Config, judge: Judge, progress: Progress) -> None:
        self._database = database
        self._config = config
        self._judge = judge
        self._progress = progress
        self._seen: set[Hashable] = set()
        self._failures: list[NoReplyError] = []  # since the last reply
        self.asked = Asked(judge.model)

    def next_questions(self, rule: str | None, count: int) -> list[list[QueueItem]]:
        if not count:
            return []
        items = [
            item
            for item in open_items(self._database, rule, all_checks=True)
            if _identity(item) not in self._seen
        ]
        groups = list(islice(_with_rivals(items), count))
        self._seen.update(_identity(item) for group in groups for item in group)
        return groups

    def ask(self, group: list[QueueItem]) -> bool:
        """Whether a verdict came of it."""
        entries = list(open_entries(self._database, self._config, iter(group), False))
        if not entries:
            return False  # an earlier answer has settled it
        questions = posed(self._database, self._config, entries)
        self.asked.questions += 1
        try:
            answer = _answer_reference if group[0].kind == "reference" else _answer_pairs
            proposals = answer(self._judge, questions)
            self._failures.clear()
        except NoReplyError as error:
            proposals = []
            self._failures.append(error)
            self._progress.note(f"A question was left open. {error}")
        if len(self._failures) == _MOST_FAILURES:
            raise self._given_up()
        if not proposals:
            self.asked.unanswered += 1
            return False
        recorded = record(self._database, self._config, proposals, self._judge.model, by_model=True).recorded
        self.asked.verdicts += len(recorded)
        return bool(recorded)

    def check_replies(self) -> None:
        if self._failures and len(self._failures) == self.asked.questions:
            raise self._given_up()

    def _given_up(self) -> JudgeError:
        return JudgeError(
            f"The last questions got no answer. {self._failures[-1]} Verdicts that were recorded before:"
            f" {self.asked.verdicts:,}. Run the command again to go on."
        )


def _identity(item: QueueItem) -> Hashable:
    return frozenset(item.nodes) or item.id


def _with_rivals(items: Sequence[QueueItem]) -> Iterator[list[QueueItem]]:
    """A pair brings along the other open pairs of the one of its nodes that has more."""
    of_node = defaultdict(list)
    for item in items:
        for node in item.nodes:
            of_node[item.rule, node].append(item)
    taken: set[Hashable] = set()
    for item in items:
        if _identity(item) in taken:
            continue
        sides = [
            [other for other in of_node[item.rule, node] if _identity(other) not in taken]
            for node in item.nodes
        ]
        group = max(sides, key=len, default=[item])[:_MOST_RIVALS]
        taken.update(map(_identity, group))
        yield group


def _answer_pairs(judge: Judge, questions: _Posed) -> list[ProposedVerdict]:
    pairs = [case.representatives for case, _ in questions]
    facts = {
        node: side
        for case, question in questions
        if isinstance(question, PairQuestion)
        for node, side in zip(case.representatives, (question.a, question.b), strict=True)
    }
    subject = max(facts, key=lambda node: sum(node in pair for pair in pairs))
    candidates = [node for node in facts if node != subject]
    chosen = judge.choose(
        "Which candidates are the very same thing as the subject?",
        _shown(facts[subject]),
        [_shown(facts[node]) for node in candidates],
    )
    if chosen is None:
        return []
    return [
        ProposedVerdict("same" if place in chosen else "different", (subject, node))
        for place, node in enumerate(candidates)
    ]


def _answer_reference(judge: Judge, questions: _Posed) -> list[ProposedVerdict]:
    [(case, question)] = questions
    assert not isinstance(question, PairQuestion)
    chosen = judge.choose(
        "Which one candidate does the subject's text mean, if any?",
        {"text": question.text, "stands in": _shown(question.context)},
        [_shown(option) for option in question.options],
    )
    # "None of these" says nothing of the options that were not shown.
    if chosen is None or len(chosen) > 1 or (not chosen and len(case.cards) < len(case.candidates)):
        return []
    answer = case.cards[chosen.pop()].id if chosen else None
    return [
        ProposedVerdict("option" if answer else "none", choice=case.entry.decision.handle.id, answer=answer)
    ]


def _shown(node: NodeFacts) -> dict[str, Any]:
    return {"key": node.key, "properties": node.properties, "neighbours": node.neighbours}


def _run_again(database: Database, config: Config, commands: set[str], progress: Progress) -> None:
    """With the settings of the last run of each."""
    if "dedupe" in commands:
        dedupe_again(database, config, latest_settings(database, "dedupe"), progress)
    if "resolve" in commands:
        resolve_again(database, config, latest_settings(database, "resolve"), progress)
