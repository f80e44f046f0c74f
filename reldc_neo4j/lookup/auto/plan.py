"""Which evidence a model looks at. It goes by names, so that a saved model fits a graph that has changed."""

from collections import Counter
from typing import Literal

import numpy as np
from pydantic import BaseModel, ConfigDict

from reldc_neo4j.arrays import Ints
from reldc_neo4j.graph import Graph
from reldc_neo4j.lookup.training.scene import NO_POSITION
from reldc_neo4j.lookup.training.stage import Stage, typical_gap

_MOST_STEPS, _MOST_NUMBERS, _MOST_TEXTS = 6, 3, 6
_RARE = 0.005


class Stored(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Step(Stored):
    """A way to leave a node: by relationships of one type, or by the open choices that stand for them."""

    type: str
    way: Literal["out", "in"]
    doubtful: bool
    label: str  # of the node that it usually leads to

    def __str__(self) -> str:
        return self.type + "?" * self.doubtful


class Scale(Stored):
    name: str
    gap: float  # typical between two contexts of one target


class Plan(Stored):
    context: str
    target: str
    first_steps: list[Step]  # from a context; any others count as one more
    last_steps: list[Step]  # from an option. The first two are the reference's own, certain and doubtful
    numbers: list[Scale]
    texts: list[str]
    positions: bool


def make_plan(stage: Stage, kind: int) -> Plan:
    graph, links, choices = stage.graph, stage.links[kind], stage.everything.choices
    own = choices.take(np.flatnonzero(choices.kinds == kind))
    reference = choices.reference_kinds[kind]
    contexts, targets = np.union1d(own.contexts, links.contexts), np.union1d(own.options, links.targets)
    context, target = usual_label(graph, contexts), usual_label(graph, targets)
    ways: tuple[Literal["out", "in"], ...] = (
        ("in", "out") if reference.direction == "from_target" else ("out", "in")
    )
    own_first, own_last = (
        [
            Step(type=str(reference.relationship), way=way, doubtful=doubtful, label=label)
            for doubtful in (False, True)
        ]
        for way, label in zip(ways, (target, context), strict=True)
    )
    scales = [
        Scale(name=name, gap=gap)
        for name, values in stage.facts.numbers.items()
        if (gap := typical_gap(values, links))
    ]
    # The number by which one target's contexts lie closest together comes first: it dates paths.
    scales.sort(key=lambda scale: scale.gap / np.nanstd(stage.facts.numbers[scale.name][links.contexts]))
    return Plan(
        context=context,
        target=target,
        first_steps=_usual_steps(graph, contexts, own_first),
        last_steps=_usual_steps(graph, targets, own_last),
        numbers=scales[:_MOST_NUMBERS],
        texts=sorted(sorted(stage.facts.texts, key=lambda name: -len(stage.facts.texts[name]))[:_MOST_TEXTS]),
        positions=bool(len(links.positions) and (links.positions != NO_POSITION).mean() > 0.9),
    )


def usual_label(graph: Graph, nodes: Ints) -> str:
    return (
        ":".join(graph.label_sets[int(np.bincount(graph.node_labels[nodes]).argmax())]) if len(nodes) else ""
    )


def _usual_steps(graph: Graph, nodes: Ints, own: list[Step]) -> list[Step]:
    counts = Counter[Step]()
    way: Literal["out", "in"]
    for way, near, far in (("out", graph.sources, graph.targets), ("in", graph.targets, graph.sources)):
        leaving = np.isin(near, nodes)
        for number in np.unique(graph.types[leaving]).tolist():
            if (graph.type_names[number], way) != (own[0].type, own[0].way):
                fitting = leaving & (graph.types == number)
                step = Step(
                    type=graph.type_names[number],
                    way=way,
                    doubtful=False,
                    label=usual_label(graph, far[fitting]),
                )
                counts[step] = len(np.unique(near[fitting]))
    return own + [
        step for step, count in counts.most_common(_MOST_STEPS - len(own)) if count >= _RARE * len(nodes)
    ]
