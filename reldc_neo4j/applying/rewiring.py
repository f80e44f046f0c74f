"""Where relationships go when nodes are merged, and when a merge is undone.

None is ever deleted. One that would repeat another, or join the merged node to itself, is set aside.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

from reldc_neo4j.applying.journal import CHOICE, OPTION, Edge, merge_of, tag

# The element ids of each merge's members, by the merge's uid. The survivor is first.
Members = Mapping[str, Sequence[str]]
K = TypeVar("K")


@dataclass
class Rewiring:
    moves: list[Edge] = field(default_factory=list)  # each as it is to be
    weights: dict[str, float] = field(default_factory=dict)  # new weights of options, by element id
    choices: set[str] = field(default_factory=set)  # those that lose or regain an option
    tagged: Counter[str] = field(default_factory=Counter)  # the user's relationships that each merge moves
    set_aside: int = 0  # of the user's


def partners(edges: Iterable[Edge], members: Members) -> set[tuple[str, str]]:
    """The pairs of nodes that these relationships join once the members are one."""
    survivor = {node: nodes[0] for nodes in members.values() for node in nodes}
    pairs = ((survivor.get(edge.start, edge.start), survivor.get(edge.end, edge.end)) for edge in edges)
    return {(min(pair), max(pair)) for pair in pairs}


def merge_edges(edges: Sequence[Edge], members: Members, keep_parallel: bool = False) -> Rewiring:
    """`edges` are those of the members that go, and all between their `partners`."""
    absorbed = {
        node: (uid, place) for uid, nodes in members.items() for place, node in enumerate(nodes) if place
    }
    before, after, rewiring = {edge.id: edge for edge in edges}, [], Rewiring()
    for edge in edges:
        ends, tags = {"start": edge.start, "end": edge.end}, edge.tags
        for side, node in ends.items():
            if node in absorbed:
                uid, place = absorbed[node]
                ends[side], tags = members[uid][0], (*tags, tag(side, uid, place))
        after.append(edge.placed(ends["start"], ends["end"], tags, edge.aside))

    contexts = _contexts(after)
    shown = [edge for edge in after if not edge.aside]
    aside = {
        edge.id
        for edge in shown
        if (edge.start == edge.end and before[edge.id].start != before[edge.id].end)
        or _is_own_option(edge, contexts)
    }
    for duplicates in _grouped((edge for edge in shown if edge.id not in aside), Edge.meaning).values():
        if len(duplicates) == 1 or (keep_parallel and duplicates[0].is_users):
            continue
        kept, *others = _ranked(duplicates, lambda edge: (before[edge.id].start, before[edge.id].end))
        aside.update(edge.id for edges in others for edge in edges)
        if others and kept[0].type == OPTION and "weight" in kept[0].properties:
            rewiring.weights[kept[0].id] = kept[0].weight + sum(
                edge.weight for edges in others for edge in edges
            )

    for edge in after:
        if edge.id in aside and edge.type == OPTION:
            rewiring.choices.add(edge.start)
        rewiring.set_aside += edge.id in aside and edge.is_users
        _record(rewiring, before[edge.id], edge, edge.aside or edge.id in aside)
    return rewiring


def unmerge_edges(edges: Sequence[Edge], members: Members) -> Rewiring:
    """`edges` are the survivors' tagged and set-aside ones, and all that are parallel to the latter."""
    homes = {
        tag(side, uid, place): node
        for uid, nodes in members.items()
        for place, node in enumerate(nodes)
        for side in ("start", "end")
    }
    before, after, rewiring = {edge.id: edge for edge in edges}, [], Rewiring()
    for edge in edges:
        ends = {"start": edge.start, "end": edge.end}
        for text in edge.tags:
            side = text.partition(":")[0]
            # A user may have copied the tag to another relationship, along with its properties.
            if text in homes and ends[side] == members[merge_of(text)][0]:
                ends[side] = homes[text]
        tags = tuple(text for text in edge.tags if text not in homes)
        after.append(edge.placed(ends["start"], ends["end"], tags, edge.aside))

    # Merges that still stand keep aside what they would have set aside by themselves.
    contexts, revived = _contexts(after), set[str]()
    possible = (
        edge
        for edge in after
        if not edge.aside
        or ((edge.start != edge.end or edge.was_loop()) and not _is_own_option(edge, contexts))
    )
    for duplicates in _grouped(possible, Edge.meaning).values():
        origins = _ranked(duplicates, lambda edge: frozenset(edge.tags))
        shown = [edges for edges in origins if not all(edge.aside for edge in edges)] or origins[:1]
        revived.update(edge.id for edges in shown for edge in edges if edge.aside)

    carriers = {(edge.start, edge.end): edge for edge in edges if edge.type == OPTION and not edge.aside}
    for edge in after:
        old = before[edge.id]
        if edge.id in revived and edge.type == OPTION:
            rewiring.choices.add(edge.start)
            if (carrier := carriers.get((old.start, old.end))) and "weight" in carrier.properties:
                weight = rewiring.weights.get(carrier.id, carrier.weight)
                rewiring.weights[carrier.id] = max(weight - edge.weight, 0.0)
        _record(rewiring, old, edge, edge.aside and edge.id not in revived)
    return rewiring


def _record(rewiring: Rewiring, old: Edge, new: Edge, aside: bool) -> None:
    if (old.tags, old.aside) != (new.tags, aside):
        rewiring.moves.append(new.placed(new.start, new.end, new.tags, aside))
        if new.is_users:
            rewiring.tagged.update({merge_of(text) for text in set(old.tags) ^ set(new.tags)})


def _contexts(edges: Iterable[Edge]) -> dict[str, str]:
    return {edge.end: edge.start for edge in edges if edge.type == CHOICE}


def _is_own_option(edge: Edge, contexts: Mapping[str, str]) -> bool:
    return edge.type == OPTION and contexts.get(edge.start) == edge.end


def _grouped(edges: Iterable[Edge], key: Callable[[Edge], K]) -> dict[K, list[Edge]]:
    groups = defaultdict(list)
    for edge in edges:
        groups[key(edge)].append(edge)
    return groups


def _ranked(duplicates: Sequence[Edge], origin: Callable[[Edge], object]) -> list[list[Edge]]:
    """Groups equal relationships by where they came from, with the group to keep first."""

    def merit(edges: list[Edge]) -> tuple[object, ...]:
        edge, marks = edges[0], edges[0].properties
        trusted = ("reldc_run" not in marks, "reldc_confirmed" in marks, marks.get("chosen") is True)
        return (len(edges), trusted, edge.weight, -len(edge.tags))

    return (
        sorted(_grouped(duplicates, origin).values(), key=merit, reverse=True)
        if len(duplicates) > 1
        else [[*duplicates]]
    )
