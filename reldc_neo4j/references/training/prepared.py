"""Prepares a run's references for a model: settled ones become links, and nodes get a fixed order."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Floats, Ints, rows_of, scramble, take_rows
from reldc_neo4j.graph import Graph
from reldc_neo4j.graph.canonical import content_colours, renumbered, text_hashes
from reldc_neo4j.graph.choices import Choices, ReferenceKind
from reldc_neo4j.references.collect import References
from reldc_neo4j.references.options import Targets
from reldc_neo4j.references.settled import settle
from reldc_neo4j.references.training.properties import NodeProperties
from reldc_neo4j.references.training.training_graph import (
    NO_POSITION,
    UNKNOWN,
    TrainingGraph,
    renumbered_answers,
)
from reldc_neo4j.references.wording import TargetNames

NO_REFERENCE = -1
_LEAST_GAPS = 20  # pairs of contexts with one target; fewer show no typical gap
_CLOSER = 0.9  # their mean gap must be at most this share of that of other pairs


@dataclass(frozen=True, eq=False)
class CertainLinks:
    """The existing links of one kind of reference, which training can hide."""

    relationships: Ints
    contexts: Ints
    writers: Ints  # the nodes that hold the texts: the contexts, unless those were mentions
    targets: Ints
    positions: Ints
    references: Ints  # the row in `all_references` that the link answers, or NO_REFERENCE


@dataclass(frozen=True, eq=False)
class PreparedReferences:
    """Nodes, choices and options are renumbered here; `numbers`, `rows` and `places` map them."""

    all_references: TrainingGraph  # with all their options; `answers` holds those that are settled
    lists: Ints  # equal for the references of one list
    settled: Bools
    sure: Bools  # settled because the text equals one name
    links: list[CertainLinks]  # for each kind
    targets: list[Targets | None]
    target_names: list[TargetNames | None]
    properties: NodeProperties
    rows: Ints  # the place of each choice, and of each option, among the run's references
    places: Ints
    numbers: Ints  # here, of each node of the run's graph
    doubted: Collection[str]  # the rules under which an equal name is not sure

    @property
    def graph(self) -> Graph:
        return self.all_references.graph

    def unsettled(self) -> TrainingGraph:
        return self.all_references.take(np.flatnonzero(~self.settled))


def prepare_references(
    graph: Graph, references: References, properties: NodeProperties, doubted: Collection[str] = ()
) -> PreparedReferences:
    known = settle(graph, references, doubted)
    settled = known.answers
    linked = known.linked
    sure = known.sure
    choices = references.choices
    kinds = [link_kind(graph, choices, number) for number in range(len(choices.reference_kinds))]
    for number, kind in enumerate(kinds):
        rows = (choices.kinds == number) & (settled >= 0) & ~linked
        ends = (choices.contexts[rows], settled[rows])
        graph = graph.adding(
            str(kind.relationship), *(ends[::-1] if kind.direction == "from_target" else ends)
        )

    # Nodes, references and options are ordered by content, so that the order of Neo4j's rows changes nothing.
    with_options = graph.adding("", choices.contexts[choices.owners], choices.options)
    order = np.argsort(content_colours(with_options, _contents(graph, references, properties)), kind="stable")
    graph, numbers = renumbered(graph, order)
    options = numbers[choices.options]
    option_sums = np.bincount(choices.owners, scramble(options) >> 32, len(choices))
    texts = text_hashes([text or "" for text in references.texts])
    rows = np.lexsort((option_sums, texts, references.positions, numbers[choices.contexts], choices.kinds))
    starts, places = take_rows(choices.starts, rows)
    places = places[np.lexsort((options[places], rows_of(starts)))]
    all_references = TrainingGraph(
        graph,
        Choices(numbers[choices.contexts[rows]], starts, options[places], choices.kinds[rows], kinds),
        renumbered_answers(settled, numbers)[rows],
        [references.texts[row] for row in rows.tolist()],
        references.positions[rows],
        np.ones(len(rows)),
        references.similarities[places],
    )
    renumbered_properties = NodeProperties(
        {name: values[order] for name, values in properties.numbers.items()},
        {
            name: {int(numbers[node]): text for node, text in texts.items()}
            for name, texts in properties.texts.items()
        },
    )
    links = [
        _certain_links(all_references, number, references.targets[number]) for number in range(len(kinds))
    ]
    lists = all_references.choices.contexts * len(kinds) + all_references.choices.kinds
    return PreparedReferences(
        all_references,
        lists,
        (settled != UNKNOWN)[rows],
        sure[rows],
        links,
        references.targets,
        [TargetNames(graph, targets) if targets else None for targets in references.targets],
        renumbered_properties,
        rows,
        places,
        numbers,
        doubted,
    )


def link_kind(graph: Graph, choices: Choices, number: int) -> ReferenceKind:
    """Fills in what a kind leaves open from the relationships between nodes like its contexts and options."""
    kind = choices.reference_kinds[number]
    rows = choices.kinds == number
    is_context, is_target = (
        _with_same_labels(graph, nodes)
        for nodes in (choices.contexts[rows], choices.options[rows[choices.owners]])
    )
    is_option = np.isin(np.arange(graph.node_count), choices.options[rows[choices.owners]])
    votes = Counter[tuple[str, str]]()
    for direction, near, far in (
        ("to_target", graph.sources, graph.targets),
        ("from_target", graph.targets, graph.sources),
    ):
        for type_number, name in enumerate(graph.type_names):
            fitting = (graph.types == type_number) & is_context[near] & is_target[far]
            if kind.relationship in (None, name) and kind.direction in (None, direction) and fitting.any():
                # Of several types, the one whose targets are most often offered as options.
                votes[name, direction] = int(is_option[far[fitting]].sum() ** 2 / fitting.sum())
    if votes:
        relationship, direction = votes.most_common(1)[0][0]
    else:
        relationship = kind.relationship or f"({kind.name or 'choice'})"
        direction = "to_target"
    return replace(kind, relationship=relationship, direction=kind.direction or direction)


def oriented(graph: Graph, kind: ReferenceKind) -> tuple[Ints, Ints]:
    """The context end and the target end of every relationship, by this kind's direction."""
    return (
        (graph.targets, graph.sources) if kind.direction == "from_target" else (graph.sources, graph.targets)
    )


def typical_gap(values: Floats, links: CertainLinks) -> float:
    """The usual difference in a number, such as a year, between two contexts of one target.

    It is 0 where contexts of one target are no closer than any two.
    """
    known = np.isfinite(values[links.contexts])
    order = np.argsort(links.targets[known], kind="stable")
    targets = links.targets[known][order]
    ordered = values[links.contexts][known][order]
    gaps = np.abs(np.diff(ordered))
    same = np.diff(targets) == 0
    if same.sum() < _LEAST_GAPS or same.all() or not gaps.any():
        return 0.0
    if gaps[same].mean() > _CLOSER * gaps[~same].mean():
        return 0.0
    return float(np.median(gaps[same]) or gaps[gaps > 0].min())


def _with_same_labels(graph: Graph, nodes: Ints) -> Bools:
    return np.isin(graph.node_labels, graph.node_labels[nodes])


def _certain_links(training_graph: TrainingGraph, number: int, targets: Targets | None) -> CertainLinks:
    graph = training_graph.graph
    choices = training_graph.choices
    kind = choices.reference_kinds[number]
    rows = np.flatnonzero(choices.kinds == number)
    if targets is None:
        is_context = _with_same_labels(graph, choices.contexts[rows])
        is_target = _with_same_labels(graph, choices.take(rows).options)
    else:
        is_context = graph.has_label(targets.rule.context)
        is_target = graph.has_label(targets.rule.target)
    near, far = oriented(graph, kind)
    fitting = graph.has_type(str(kind.relationship)) & is_context[near] & is_target[far] & (near != far)
    relationships = np.flatnonzero(fitting & ~graph.guessed & (graph.weights > 0.5))
    pairs = zip(choices.contexts[rows].tolist(), training_graph.answers[rows].tolist(), strict=True)
    by_pair = dict(zip(pairs, rows.tolist(), strict=True))
    ends = zip(near[relationships].tolist(), far[relationships].tolist(), strict=True)
    answered = np.array([by_pair.get(pair, NO_REFERENCE) for pair in ends], np.int64)
    positions = np.append(training_graph.positions, NO_POSITION)[answered]
    return CertainLinks(
        relationships, near[relationships], near[relationships], far[relationships], positions, answered
    )


def _contents(graph: Graph, references: References, properties: NodeProperties) -> list[str]:
    """For each node, its texts, names and properties in one string, by which nodes are ordered."""
    contents = [""] * graph.node_count
    named = zip(
        references.choices.contexts.tolist(), references.positions.tolist(), references.texts, strict=True
    )
    pieces = sorted((node, f"{position}{text}") for node, position, text in named)
    for targets in filter(None, references.targets):
        pieces += zip(
            graph.numbers(targets.table.element_ids).tolist(), map(str, targets.names[0][1]), strict=True
        )
    for texts in properties.texts.values():
        pieces += texts.items()
    values: Floats
    for values in properties.numbers.values():
        pieces += ((node, str(value)) for node, value in enumerate(values.tolist()) if value == value)
    for node, piece in pieces:
        contents[node] += piece
    return contents
