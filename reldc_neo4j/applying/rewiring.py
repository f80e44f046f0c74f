"""Where relationships go when nodes are merged, and when a merge is undone.

None of the user's is ever deleted. One that would repeat another, or join the merged node to itself, is set
aside.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

from reldc_neo4j.applying.edges import CHOICE, OPTION, Edge, merge_of, parallel_tag, tag, was_parallel
from reldc_neo4j.applying.folding import Folding
from reldc_neo4j.applying.joins import Join, is_join, is_unedited_join, join, meeting_groups

# The element ids of each merge's members, by the merge's uid. The survivor is first.
Members = Mapping[str, Sequence[str]]
K = TypeVar("K")


@dataclass
class Rewiring:
    moves: list[Edge] = field(default_factory=list)  # each as it is to be
    weights: dict[str, float] = field(default_factory=dict)  # new weights of options, by element id
    choices: set[str] = field(default_factory=set)  # those that lose or regain an option
    tagged: Counter[str] = field(default_factory=Counter)  # the user's relationships that each merge moves
    joins: list[Join] = field(default_factory=list)
    outdated_joins: list[str] = field(default_factory=list)  # element ids
    edited_joins: list[Edge] = field(default_factory=list)  # they stay, though their parts come back
    # The user's relationships by type: those that are set aside, and equal ones that all stay.
    loops: Counter[str] = field(default_factory=Counter)
    folded: Counter[str] = field(default_factory=Counter)
    joined: Counter[str] = field(default_factory=Counter)
    left_parallel: Counter[str] = field(default_factory=Counter)

    @property
    def set_aside(self) -> int:
        return self.loops.total() + self.folded.total() + self.joined.total()

    def record(self, old: Edge, new: Edge, aside: bool) -> None:
        if (old.tags, old.aside) != (new.tags, aside):
            self.moves.append(new.placed(new.start, new.end, new.tags, aside))
            self.count_tags(old, new)

    def count_tags(self, old: Edge, new: Edge) -> None:
        if new.is_users:
            for merge in {merge_of(text) for text in set(old.tags).symmetric_difference(new.tags)}:
                self.tagged[merge] += 1


def partners(edges: Iterable[Edge], members: Members) -> set[tuple[str, str]]:
    """The pairs of nodes that these relationships join once the members are one."""
    survivor = {node: nodes[0] for nodes in members.values() for node in nodes}
    pairs = ((survivor.get(edge.start, edge.start), survivor.get(edge.end, edge.end)) for edge in edges)
    return {(min(pair), max(pair)) for pair in pairs}


def merge_edges(edges: Sequence[Edge], members: Members, folding: Folding) -> Rewiring:
    """`edges` are those of the members that go, and all between their `partners`."""
    rewiring = Rewiring()
    before = {edge.id: edge for edge in edges}
    if not folding.keep_parallel:
        rewiring.outdated_joins = [edge.id for edge in edges if is_unedited_join(edge)]
    outdated = set(rewiring.outdated_joins)
    after = _at_survivors([edge for edge in edges if edge.id not in outdated], members)

    aside = {edge.id for edge in after if edge.aside}
    aside |= _pointless(after, before, rewiring)
    for group in [] if folding.keep_parallel else meeting_groups(after):
        rewiring.joins.append(join(group))
        rewiring.joined.update(edge.type for edge in group if not edge.aside)
        aside.update(edge.id for edge in group)
    aside |= _repeats([edge for edge in after if edge.id not in aside], before, folding, rewiring)

    parallel = _shown_beside_another_origin(edges) & aside
    merges = {nodes[0]: uid for uid, nodes in members.items()}
    for edge in after:
        if edge.type == OPTION and edge.id in aside and not edge.aside:
            rewiring.choices.add(edge.start)
        if edge.id in parallel:
            marks = sorted({parallel_tag(merges[end]) for end in (edge.start, edge.end) if end in merges})
            edge = edge.placed(edge.start, edge.end, (*edge.tags, *marks), edge.aside)
        rewiring.record(before[edge.id], edge, edge.id in aside)
    return rewiring


def _shown_beside_another_origin(edges: Iterable[Edge]) -> set[str]:
    """An earlier merge has left them side by side. Their tags alone would let `undo` revive only one."""
    groups = _grouped((edge for edge in edges if edge.is_users and not edge.aside), Edge.meaning).values()
    return {
        edge.id
        for equal in groups
        if len(equal) > 1 and len(set(map(Edge.origin, equal))) > 1
        for edge in equal
    }


def _at_survivors(edges: Iterable[Edge], members: Members) -> list[Edge]:
    absorbed = {
        node: (uid, place) for uid, nodes in members.items() for place, node in enumerate(nodes) if place
    }
    moved = []
    for edge in edges:
        ends = {"start": edge.start, "end": edge.end}
        tags = edge.tags
        for side, node in ends.items():
            if node in absorbed:
                uid, place = absorbed[node]
                ends[side] = members[uid][0]
                tags = (*tags, tag(side, uid, place))
        moved.append(edge.placed(ends["start"], ends["end"], tags, edge.aside))
    return moved


def _pointless(edges: Sequence[Edge], before: Mapping[str, Edge], rewiring: Rewiring) -> set[str]:
    """New loops, and options that lead to their own context."""
    contexts = _contexts(edges)
    pointless = set()
    for edge in edges:
        old = before[edge.id]
        is_new_loop = edge.start == edge.end and old.start != old.end
        if not edge.aside and (is_new_loop or _is_own_option(edge, contexts)):
            pointless.add(edge.id)
            if edge.is_users:
                rewiring.loops[edge.type] += 1
    return pointless


def _repeats(
    edges: Sequence[Edge], before: Mapping[str, Edge], folding: Folding, rewiring: Rewiring
) -> set[str]:
    """Those that would say the same as another. Options that fall together add their weights."""
    repeats: set[str] = set()
    for equal in _grouped(edges, Edge.meaning).values():
        [kept, *_], *others = _ranked(equal, lambda edge: (before[edge.id].start, before[edge.id].end))
        surplus = [edge for origin in others for edge in origin]
        if not surplus:
            continue
        if not folding.folds(kept):
            rewiring.left_parallel[kept.type] += len(surplus)
            continue
        repeats.update(edge.id for edge in surplus)
        if kept.is_users:
            rewiring.folded[kept.type] += len(surplus)
        elif kept.type == OPTION and "weight" in kept.properties:
            rewiring.weights[kept.id] = kept.weight + sum(edge.weight for edge in surplus)
    return repeats


def unmerge_edges(edges: Sequence[Edge], members: Members) -> Rewiring:
    """`edges` are the survivors' tagged and set-aside ones, and all that are parallel to the latter."""
    rewiring = Rewiring()
    before = {edge.id: edge for edge in edges}
    after = []
    for edge in _at_members(edges, members):
        if is_unedited_join(edge):
            rewiring.outdated_joins.append(edge.id)
            rewiring.count_tags(before[edge.id], edge)
        else:
            after.append(edge)

    parallel_again = {
        edge.id for edge in after if edge.aside and was_parallel(before[edge.id]) and not was_parallel(edge)
    }
    # Merges that still stand keep aside what they would have set aside by themselves.
    rewiring.joins = [
        join(group)
        for group in meeting_groups(after)
        if all(edge.aside and edge.id not in parallel_again for edge in group)
    ]
    still_joined = {edge.id for standing_join in rewiring.joins for edge in standing_join.parts}
    revived = parallel_again | _revived([edge for edge in after if edge.id not in still_joined])

    carriers = {(edge.start, edge.end): edge for edge in edges if edge.type == OPTION and not edge.aside}
    parted_pairs = {frozenset((before[revival].start, before[revival].end)) for revival in revived}
    for edge in after:
        old = before[edge.id]
        if edge.id in revived and edge.type == OPTION:
            rewiring.choices.add(edge.start)
            if (carrier := carriers.get((old.start, old.end))) and "weight" in carrier.properties:
                weight = rewiring.weights.get(carrier.id, carrier.weight)
                rewiring.weights[carrier.id] = max(weight - edge.weight, 0.0)
        if is_join(edge) and not edge.aside and frozenset((old.start, old.end)) in parted_pairs:
            rewiring.edited_joins.append(edge)
        rewiring.record(old, edge, edge.aside and edge.id not in revived)
    return rewiring


def _at_members(edges: Iterable[Edge], members: Members) -> list[Edge]:
    homes = {
        tag(side, uid, place): node
        for uid, nodes in members.items()
        for place, node in enumerate(nodes)
        for side in ("start", "end")
    }
    spent = {*homes, *map(parallel_tag, members)}
    moved = []
    for edge in edges:
        ends = {"start": edge.start, "end": edge.end}
        for text in edge.tags:
            side = text.partition(":")[0]
            # A user may have copied the tag to another relationship, along with its properties.
            if text in homes and ends[side] == members[merge_of(text)][0]:
                ends[side] = homes[text]
        tags = tuple(text for text in edge.tags if text not in spent)
        moved.append(edge.placed(ends["start"], ends["end"], tags, edge.aside))
    return moved


def _revived(edges: Sequence[Edge]) -> set[str]:
    """The set-aside ones that are no longer pointless, and repeat no other."""
    contexts = _contexts(edges)
    possible = (
        edge
        for edge in edges
        if not edge.aside
        or ((edge.start != edge.end or edge.was_loop()) and not _is_own_option(edge, contexts))
    )
    revived: set[str] = set()
    for equal in _grouped(possible, Edge.meaning).values():
        origins = _ranked(equal, Edge.origin)
        shown = [origin for origin in origins if not all(edge.aside for edge in origin)] or origins[:1]
        revived.update(edge.id for origin in shown for edge in origin if edge.aside)
    return revived


def _contexts(edges: Iterable[Edge]) -> dict[str, str]:
    return {edge.end: edge.start for edge in edges if edge.type == CHOICE}


def _is_own_option(edge: Edge, contexts: Mapping[str, str]) -> bool:
    return edge.type == OPTION and contexts.get(edge.start) == edge.end


def _grouped(edges: Iterable[Edge], key: Callable[[Edge], K]) -> dict[K, list[Edge]]:
    groups = defaultdict(list)
    for edge in edges:
        groups[key(edge)].append(edge)
    return groups


def _ranked(equal: Sequence[Edge], origin: Callable[[Edge], object]) -> list[list[Edge]]:
    """Groups equal relationships by where they came from, with the group to keep first."""
    if len(equal) == 1:
        return [list(equal)]

    def merit(edges: list[Edge]) -> tuple[object, ...]:
        edge = edges[0]
        marks = edge.properties
        trusted = ("reldc_run" not in marks, "reldc_confirmed" in marks, marks.get("chosen") is True)
        return (len(edges), trusted, edge.weight, -len(edge.tags))

    return sorted(_grouped(equal, origin).values(), key=merit, reverse=True)
