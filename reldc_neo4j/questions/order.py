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
_ANY_DOUBT = 0.003
_IMPROBABLE = 0.1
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
        found, name = open_sides(cluster, verdicts), cluster.element_id or cluster.uid
        # Of the sure merges, only a cluster's weightiest is worth a look.
        for sides in [one for one in found if not one.is_sure] or found[:1]:
            # Size does not count among those: one slip there would tear a large cluster in two.
            worth = 1 - sides.chance + _ANY_DOUBT if sides.is_sure else sides.worth
            yield QueueItem(
                "cluster", name, cluster.rule, sides.representatives, worth, (cluster.uid,), sides.is_sure
            )
    around = {(cluster.rule, node): cluster for cluster in clusters for node in cluster.members}
    for doubt in doubts:
        if not verdicts.ruling(ends := (doubt.a, doubt.b)):
            own = [around.get((doubt.rule, node)) for node in ends]
            pairs = math.prod(len(one.members) for one in own if one)
            topics = tuple(one.uid if one else node for one, node in zip(own, ends, strict=True))
            worth = Sides([doubt.a], [doubt.b], doubt.score or 0.0, pairs).worth
            is_long_shot = (doubt.score or 0.0) < _IMPROBABLE
            yield QueueItem(
                "pair", doubt.element_id or "", doubt.rule, ends, worth, topics, False, is_long_shot
            )


def reference_items(answers: Iterable[StoredAnswer]) -> Iterator[QueueItem]:
    """A verdict bears on the references with the same text and answer. The median one represents them."""
    groups, judged = defaultdict(list), Counter[Hashable]()
    for one in answers:
        topic = (one.rule, one.text.casefold() if one.text else one.choice)
        if one.is_decided:
            judged[topic] += 1
        else:
            groups[topic, one.answer, one.is_sure].append(one)
    for (topic, _, is_sure), own in groups.items():
        own.sort(key=lambda one: (one.weight, one.choice))
        middle, doubt = own[(len(own) - 1) // 2], sum(1 - one.weight + _ANY_DOUBT for one in own)
        for one in [middle] if is_sure else own:
            worth = (doubt if one is middle else 1 - one.weight) / (1 + judged[topic])
            yield QueueItem("reference", one.choice, one.rule, (), worth, (topic,), is_sure)


def in_order(items: Iterable[QueueItem], seed: int = 0, all_checks: bool = False) -> Iterator[QueueItem]:
    """Among the doubtful ones comes now and then a sure-looking one, drawn by its worth.

    Long shots follow. With `all_checks`, the other sure-looking ones come among them, and more often, since a
    wrong merge is worse than a missed one.
    """
    listed, rng = list(items), random.Random(seed)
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
    items.sort(key=lambda item: (item.id, item.nodes))
    heap, asked = [(-item.worth, place, 0) for place, item in enumerate(items)], Counter[Hashable]()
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
