"""The parts of an explanation that hold for every method: shared neighbours, constraints and chains."""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise, product
from typing import NamedTuple

from reldc_neo4j.compute.arrays import Ints
from reldc_neo4j.duplicates.constraints import (
    CannotLinkGroup,
    cannot_link_groups,
    differing_values,
    required_values,
)
from reldc_neo4j.duplicates.papers.common.attributes import combine, read_attributes
from reldc_neo4j.duplicates.papers.common.candidates import Blocker
from reldc_neo4j.duplicates.papers.common.records import Records
from reldc_neo4j.duplicates.problem import Problem, RuleNodes

_NAME_WEIGHT = 0.75
_LEAST_SIMILARITY = 0.4
# A detour must be clearly better than a direct step.
_COST_OF_A_STEP = 0.1

_Steps = dict[int, dict[int, float | None]]  # the likeness, by two places


@dataclass(frozen=True)
class SharedNeighbour:
    """Graph numbers: one node next to both, or one for each that are in one cluster."""

    relationship: str
    beside_a: int
    beside_b: int
    indirect: bool  # it shares a neighbour with the node, as a co-author does


class _Relation(NamedTuple):
    role: int  # as in `Records`
    is_indirect: bool
    representative: int  # of the neighbour's cluster


def shared_neighbours(problem: Problem, representatives: Ints, a: int, b: int) -> list[SharedNeighbour]:
    """`representatives` maps each graph node to one member of its cluster."""
    records = Records(replace(problem, rules=()))

    def around(node: int) -> Iterator[tuple[_Relation, int]]:
        for role, neighbour, fellows in records.groups(node):
            yield _Relation(role, False, int(representatives[neighbour])), neighbour
            yield from ((_Relation(role, True, int(representatives[other])), other) for other in fellows)

    these = dict(around(a))
    those = dict(around(b))
    return [
        SharedNeighbour(records.type_names[key.role // 2], these[key], those[key], key.is_indirect)
        for key in sorted(these.keys() & those.keys())
        # Two nodes that share a neighbour also share its other neighbours, which adds nothing.
        if not (key.is_indirect and these[key] == those[key])
    ]


def separating_constraints(
    problem: Problem, nodes: RuleNodes, these: set[int], those: set[int], pair: set[int]
) -> Iterator[tuple[CannotLinkGroup, int, int]]:
    """Each constraint between two sets of places, with a place of each; those on `pair` come first."""
    for cannot_link in sorted(
        cannot_link_groups(problem, nodes),
        key=lambda cannot_link: -len(pair.intersection(cannot_link.places)),
    ):
        here = these.intersection(cannot_link.places)
        there = those.intersection(cannot_link.places)
        if here and there:
            yield cannot_link, min(here & pair or here), min(there & pair or there)
    for column, values in enumerate(required_values(nodes).T):
        holders = [
            {int(values[place]): place for place in sorted(side, key=pair.__contains__)}
            for side in (these, those)
        ]
        for (value, a), (other, b) in product(*(side.items() for side in holders)):
            if value != other and min(value, other) >= 0:
                yield differing_values(nodes, a, b, column), a, b


def chain(nodes: RuleNodes, members: Sequence[int], a: int, b: int) -> list[tuple[int, float | None]]:
    """The steps from `a` to `b` over the most alike members: each place, and its likeness to the one before.

    A step that a verdict made has no likeness.
    """
    steps = _steps_between(nodes, members, a, b)
    return [(place, steps[previous][place]) for previous, place in pairwise(_cheapest_path(steps, a, b))]


def _steps_between(nodes: RuleNodes, members: Sequence[int], a: int, b: int) -> _Steps:
    """Those between members that are alike or joined by a verdict, and the direct one from `a` to `b`."""
    columns = {name: [column[place] for place in members] for name, column in nodes.columns.items()}
    attributes = read_attributes(replace(nodes, nodes=nodes.nodes[list(members)], columns=columns))
    direct = (members.index(a), members.index(b))
    pairs = Blocker(attributes, lambda _: ()).pairs(_LEAST_SIMILARITY) | {direct}
    steps: _Steps = defaultdict(dict)
    for x, y in pairs:
        likeness = combine([attribute.between(x, y) for attribute in attributes], _NAME_WEIGHT)
        steps[members[x]][members[y]] = steps[members[y]][members[x]] = likeness
    for x, y in nodes.must_link.tolist():
        steps[x][y] = steps[y][x] = None
    return steps


def _cheapest_path(steps: _Steps, a: int, b: int) -> list[int]:
    """The places from `a` to `b`, by Dijkstra's algorithm."""
    before: dict[int, int] = {}
    heap = [(0.0, a, a)]
    while b not in before:
        cost, place, previous = heapq.heappop(heap)
        if place not in before:
            before[place] = previous
            for other, step in steps[place].items():
                # Squared, so that two fair steps beat one poor one.
                added = 0.0 if step is None else _COST_OF_A_STEP + (2 * math.log(max(step, 1e-6))) ** 2
                heapq.heappush(heap, (cost + added, other, place))
    path = [b]
    while path[-1] != a:
        path.append(before[path[-1]])
    return path[::-1]
