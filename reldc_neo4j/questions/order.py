"""Puts the open questions in the order in which they are worth a person's time."""

import heapq
import math
import random
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Literal, NamedTuple

from reldc_neo4j.duplicates.changes import Cluster, Doubt
from reldc_neo4j.graph.verdicts import PairVerdicts
from reldc_neo4j.questions.sides import Sides, open_sides

DecisionKind = Literal["reference", "cluster", "pair"]
SURE_EVERY = 10  # questions
_REPETITION = 0.1  # what is left of a question's worth for each earlier one on its topic
_ANY_DOUBT = 0.003  # added to the doubt of a sure-looking answer, so that each can be drawn
_IMPROBABLE = 0.1  # a doubtful pair with a lower score is a long shot
_CHECKS_FOR_A_LONG_SHOT = 5


@dataclass(frozen=True)
class QueueItem:
    kind: DecisionKind
    id: str  # the element id of the choice, the cluster or the doubtful pair
    rule: str | None
    nodes: tuple[str, ...] = ()  # the two that are asked about
    worth: float = 0.0
    topics: tuple[Hashable, ...] = ()  # its clusters, or its text
    is_sure: bool = False
    is_long_shot: bool = False  # an improbable pair of look-alikes


class StoredAnswer(NamedTuple):
    choice: str
    rule: str | None
    text: str | None
    answer: str | None
    weight: float
    is_sure: bool
    is_decided: bool


def duplicate_items(
    clusters: Sequence[Cluster], doubts: Sequence[Doubt], verdicts: PairVerdicts
) -> Iterator[QueueItem]:
    for cluster in clusters:
        unjudged = open_sides(cluster, verdicts)
        name = cluster.element_id or cluster.uid
        # Of the sure merges, only a cluster's weightiest is worth a look.
        for sides in [sides for sides in unjudged if not sides.is_sure] or unjudged[:1]:
            # Size does not count among those: one slip there would tear a large cluster in two.
            worth = 1 - sides.chance + _ANY_DOUBT if sides.is_sure else sides.worth
            yield QueueItem(
                "cluster", name, cluster.rule, sides.representatives, worth, (cluster.uid,), sides.is_sure
            )
    around = {(cluster.rule, node): cluster for cluster in clusters for node in cluster.members}
    for doubt in doubts:
        if not verdicts.ruling(ends := (doubt.a, doubt.b)):
            clusters_of_ends = [around.get((doubt.rule, node)) for node in ends]
            pairs = math.prod(len(cluster.members) for cluster in clusters_of_ends if cluster)
            topics = tuple(
                cluster.uid if cluster else node for cluster, node in zip(clusters_of_ends, ends, strict=True)
            )
            worth = Sides([doubt.a], [doubt.b], doubt.score or 0.0, pairs).worth
            is_long_shot = (doubt.score or 0.0) < _IMPROBABLE
            yield QueueItem(
                "pair", doubt.element_id or "", doubt.rule, ends, worth, topics, False, is_long_shot
            )


def reference_items(answers: Iterable[StoredAnswer]) -> Iterator[QueueItem]:
    """A verdict bears on the references with the same text and answer. The median one represents them."""
    groups = defaultdict(list)
    judged = Counter[Hashable]()
    for answer in answers:
        topic = (answer.rule, answer.text.casefold() if answer.text else answer.choice)
        if answer.is_decided:
            judged[topic] += 1
        else:
            groups[topic, answer.answer, answer.is_sure].append(answer)
    for (topic, _, is_sure), group in groups.items():
        group.sort(key=lambda answer: (answer.weight, answer.choice))
        middle = group[(len(group) - 1) // 2]
        doubt = sum(1 - answer.weight + _ANY_DOUBT for answer in group)
        for answer in [middle] if is_sure else group:
            worth = (doubt if answer is middle else 1 - answer.weight) / (1 + judged[topic])
            yield QueueItem("reference", answer.choice, answer.rule, (), worth, (topic,), is_sure)


def in_order(items: Iterable[QueueItem], seed: int = 0, all_checks: bool = False) -> Iterator[QueueItem]:
    """Among the doubtful ones comes now and then a sure-looking one, drawn by its worth.

    Long shots follow. With `all_checks`, the other sure-looking ones come among them, and more often, since a
    wrong merge is worse than a missed one.
    """
    listed = list(items)
    rng = random.Random(seed)
    sure = sorted((item for item in listed if item.is_sure), key=lambda item: (item.id, item.nodes))
    drawn = iter(sorted(sure, key=lambda item: rng.expovariate(max(item.worth, 1e-9))))
    for number, item in enumerate(
        _varied([item for item in listed if not (item.is_sure or item.is_long_shot)]), 1
    ):
        yield item
        if number % (SURE_EVERY - 1) == 0 and (check := next(drawn, None)):
            yield check
    checks = drawn if all_checks else iter(())
    for long_shot in _varied([item for item in listed if item.is_long_shot]):
        yield from islice(checks, _CHECKS_FOR_A_LONG_SHOT)
        yield long_shot
    yield from checks


def _varied(items: list[QueueItem]) -> Iterator[QueueItem]:
    """By falling worth, where a question loses worth with each earlier one on its topic."""
    items.sort(key=lambda item: (item.id, item.nodes))
    heap = [(-item.worth, place, 0) for place, item in enumerate(items)]
    asked = Counter[Hashable]()
    heapq.heapify(heap)
    while heap:
        _, place, known = heapq.heappop(heap)
        item = items[place]
        # Capped, so that a topic with thousands of questions is not sorted again after each.
        if (repeats := min(sum(asked[topic] for topic in item.topics), 4)) > known:
            heapq.heappush(heap, (-item.worth * _REPETITION**repeats, place, repeats))
        else:
            asked.update(item.topics)
            yield item
