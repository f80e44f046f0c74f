"""Which relationship types and properties become features. It is stored with the model, by name."""

from collections import Counter
from typing import Literal

import numpy as np
from pydantic import Field

from reldc_neo4j.compute.arrays import Floats, Ints
from reldc_neo4j.engine.stored_record import StoredRecord
from reldc_neo4j.graph import Graph
from reldc_neo4j.graph.choices import ReferenceKind
from reldc_neo4j.references.training.prepared import CertainLinks, PreparedReferences, typical_gap
from reldc_neo4j.references.training.training_graph import NO_POSITION

_MOST_STEPS = 6
_MOST_NUMBERS = 3
_MOST_TEXTS = 6
_RARE = 0.005  # a step that a smaller share of the nodes has gets no features of its own
_LEAST_POSITIONED = 0.9  # the share of links whose place in a list must be known


class StepKind(StoredRecord):
    """One type and direction of relationship, or the open choices that stand for that type."""

    type: str
    way: Literal["out", "in"]
    doubtful: bool
    label: str  # of the node that it usually leads to

    def __str__(self) -> str:
        return self.type + "?" * self.doubtful


class NumberScale(StoredRecord):
    name: str
    gap: float  # typical between two contexts of one target


class FeaturePlan(StoredRecord):
    context: str
    target: str
    first_steps: list[StepKind]  # from a context; any others count as one more
    last_steps: list[StepKind]  # from an option. The first two are the reference's own, certain and doubtful
    numbers: list[NumberScale]
    texts: list[str]
    positions: bool
    own_numbers: list[str] = Field(default_factory=list)  # of the options themselves


def make_plan(prepared: PreparedReferences, kind: int) -> FeaturePlan:
    graph = prepared.graph
    links = prepared.links[kind]
    all_choices = prepared.all_references.choices
    choices = all_choices.take(np.flatnonzero(all_choices.kinds == kind))
    reference = all_choices.reference_kinds[kind]
    contexts = np.union1d(choices.contexts, links.contexts)
    targets = np.union1d(choices.options, links.targets)
    context_label = usual_label(graph, contexts)
    target_label = usual_label(graph, targets)

    is_from_target = reference.direction == "from_target"
    from_context = _reference_steps(reference, "in" if is_from_target else "out", target_label)
    from_option = _reference_steps(reference, "out" if is_from_target else "in", context_label)
    texts = prepared.properties.texts
    commonest_texts = sorted(texts, key=lambda name: -len(texts[name]))[:_MOST_TEXTS]
    option_numbers = [
        name for name, values in prepared.properties.numbers.items() if np.isfinite(values[targets]).any()
    ]
    has_position = links.positions != NO_POSITION
    return FeaturePlan(
        context=context_label,
        target=target_label,
        first_steps=_usual_steps(graph, contexts, from_context),
        last_steps=_usual_steps(graph, targets, from_option),
        numbers=_number_scales(prepared.properties.numbers, links)[:_MOST_NUMBERS],
        texts=sorted(commonest_texts),
        positions=bool(len(has_position) and has_position.mean() > _LEAST_POSITIONED),
        own_numbers=option_numbers[:_MOST_NUMBERS],
    )


def _reference_steps(reference: ReferenceKind, way: Literal["out", "in"], label: str) -> list[StepKind]:
    """The certain and the doubtful step along the reference's own type."""
    return [
        StepKind(type=str(reference.relationship), way=way, doubtful=doubtful, label=label)
        for doubtful in (False, True)
    ]


def _number_scales(numbers: dict[str, Floats], links: CertainLinks) -> list[NumberScale]:
    """The number by which one target's contexts lie closest together comes first: it dates paths."""
    scales = [
        NumberScale(name=name, gap=gap)
        for name, values in numbers.items()
        if (gap := typical_gap(values, links))
    ]
    return sorted(scales, key=lambda scale: scale.gap / np.nanstd(numbers[scale.name][links.contexts]))


def usual_label(graph: Graph, nodes: Ints) -> str:
    return (
        ":".join(graph.label_sets[int(np.bincount(graph.node_labels[nodes]).argmax())]) if len(nodes) else ""
    )


def _usual_steps(graph: Graph, nodes: Ints, reference_steps: list[StepKind]) -> list[StepKind]:
    """The reference's own steps, and then the other steps that most of the nodes have."""
    counts = Counter[StepKind]()
    way: Literal["out", "in"]
    for way, near, far in (("out", graph.sources, graph.targets), ("in", graph.targets, graph.sources)):
        leaving = np.isin(near, nodes)
        for number in np.unique(graph.types[leaving]).tolist():
            if (graph.type_names[number], way) != (reference_steps[0].type, reference_steps[0].way):
                fitting = leaving & (graph.types == number)
                step = StepKind(
                    type=graph.type_names[number],
                    way=way,
                    doubtful=False,
                    label=usual_label(graph, far[fitting]),
                )
                counts[step] = len(np.unique(near[fitting]))
    return reference_steps + [
        step
        for step, count in counts.most_common(_MOST_STEPS - len(reference_steps))
        if count >= _RARE * len(nodes)
    ]
