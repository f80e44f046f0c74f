"""Which relationship types and properties become features. It is stored with the model, by name."""

from collections import Counter
from typing import Literal

import numpy as np
from pydantic import Field

from reldc_neo4j.compute.arrays import Ints
from reldc_neo4j.engine.stored_record import StoredRecord
from reldc_neo4j.graph import Graph
from reldc_neo4j.references.training.prepared import PreparedReferences, typical_gap
from reldc_neo4j.references.training.training_graph import NO_POSITION

_MOST_STEPS = 6
_MOST_NUMBERS = 3
_MOST_TEXTS = 6
_RARE = 0.005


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
    choices = prepared.all_references.choices
    own = choices.take(np.flatnonzero(choices.kinds == kind))
    reference = choices.reference_kinds[kind]
    contexts = np.union1d(own.contexts, links.contexts)
    targets = np.union1d(own.options, links.targets)
    context = usual_label(graph, contexts)
    target = usual_label(graph, targets)
    ways: tuple[Literal["out", "in"], ...] = (
        ("in", "out") if reference.direction == "from_target" else ("out", "in")
    )
    own_first, own_last = (
        [
            StepKind(type=str(reference.relationship), way=way, doubtful=doubtful, label=label)
            for doubtful in (False, True)
        ]
        for way, label in zip(ways, (target, context), strict=True)
    )
    scales = [
        NumberScale(name=name, gap=gap)
        for name, values in prepared.properties.numbers.items()
        if (gap := typical_gap(values, links))
    ]
    # The number by which one target's contexts lie closest together comes first: it dates paths.
    scales.sort(
        key=lambda scale: scale.gap / np.nanstd(prepared.properties.numbers[scale.name][links.contexts])
    )
    return FeaturePlan(
        context=context,
        target=target,
        first_steps=_usual_steps(graph, contexts, own_first),
        last_steps=_usual_steps(graph, targets, own_last),
        numbers=scales[:_MOST_NUMBERS],
        texts=sorted(
            sorted(prepared.properties.texts, key=lambda name: -len(prepared.properties.texts[name]))[
                :_MOST_TEXTS
            ]
        ),
        positions=bool(len(links.positions) and (links.positions != NO_POSITION).mean() > 0.9),
        own_numbers=[
            name for name, values in prepared.properties.numbers.items() if np.isfinite(values[targets]).any()
        ][:_MOST_NUMBERS],
    )


def usual_label(graph: Graph, nodes: Ints) -> str:
    return (
        ":".join(graph.label_sets[int(np.bincount(graph.node_labels[nodes]).argmax())]) if len(nodes) else ""
    )


def _usual_steps(graph: Graph, nodes: Ints, own: list[StepKind]) -> list[StepKind]:
    counts = Counter[StepKind]()
    way: Literal["out", "in"]
    for way, near, far in (("out", graph.sources, graph.targets), ("in", graph.targets, graph.sources)):
        leaving = np.isin(near, nodes)
        for number in np.unique(graph.types[leaving]).tolist():
            if (graph.type_names[number], way) != (own[0].type, own[0].way):
                fitting = leaving & (graph.types == number)
                step = StepKind(
                    type=graph.type_names[number],
                    way=way,
                    doubtful=False,
                    label=usual_label(graph, far[fitting]),
                )
                counts[step] = len(np.unique(near[fitting]))
    return own + [
        step for step, count in counts.most_common(_MOST_STEPS - len(own)) if count >= _RARE * len(nodes)
    ]
