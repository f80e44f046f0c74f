"""The type of each arc. A path's type is the types of its steps (adaptive paper, section 3.2).

A step through a choice has the type of the relationship that the choice stands for. Its option edge
carries that type, and its context edge carries none.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from reldc_neo4j.compute.arrays import Bools, Int32s, Ints
from reldc_neo4j.graph.choices import ReferenceKind
from reldc_neo4j.graph.graph import number_values
from reldc_neo4j.paths.network import Network

FIRST_CODE = 2  # those below are the two arcs of a context edge
_UNNAMED = "RELDC_CHOICE"


class StepType(NamedTuple):
    tail: tuple[str, ...]  # the labels of the node that the step leaves
    type: str
    forward: bool  # along the relationship's direction
    head: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class StepTypes:
    codes: Int32s  # of each arc; `code ^ 1` is the same step taken backwards
    by_code: dict[int, StepType]
    references: list[str]  # the kinds of reference
    open_references: Ints  # the place in `references` of each open choice

    def of_path(self, arcs: list[int]) -> tuple[StepType, ...]:
        return tuple(self.by_code[code] for code in self.codes[arcs].tolist() if code >= FIRST_CODE)


def classify_steps(network: Network) -> StepTypes:
    graph = network.graph
    choices = network.choices
    adjacency = network.adjacency
    kinds = choices.reference_kinds
    kept = network.relationships
    names, numbers = number_values([*graph.type_names, *map(relationship_name, kinds)])
    places = np.concatenate([choices.starts[network.sure_choices], network.open_options])
    owners = choices.owners[places]
    contexts = choices.contexts[owners]
    options = choices.options[places]
    backwards = _from_target(network)[owners]
    sources = graph.node_labels[np.concatenate([graph.sources[kept], np.where(backwards, options, contexts)])]
    targets = graph.node_labels[np.concatenate([graph.targets[kept], np.where(backwards, contexts, options)])]
    types = numbers[np.concatenate([graph.types[kept], len(graph.type_names) + choices.kinds[owners]])]
    keys = (sources * len(names) + types) * len(graph.label_sets) + targets
    _, examples, classes = np.unique(keys, return_index=True, return_inverse=True)
    by_code = {}
    for number, edge in enumerate(examples):
        tail = graph.label_sets[sources[edge]]
        head = graph.label_sets[targets[edge]]
        by_code[FIRST_CODE + 2 * number] = StepType(tail, names[types[edge]], True, head)
        by_code[FIRST_CODE + 2 * number + 1] = StepType(head, names[types[edge]], False, tail)
    typed = FIRST_CODE + 2 * classes + np.concatenate([np.zeros(len(kept), np.bool_), backwards])
    even = np.insert(typed, adjacency.first_context_edge, np.zeros(len(network.open_choices), np.int64))
    references, of_kind = number_values([kind.name or relationship_name(kind) for kind in kinds])
    codes = np.column_stack([even, even ^ 1]).ravel().astype(np.int32)
    return StepTypes(codes, by_code, references, of_kind[choices.kinds[network.open_choices]])


def relationship_name(kind: ReferenceKind) -> str:
    return kind.relationship or kind.name or _UNNAMED


def _from_target(network: Network) -> Bools:
    """For each choice. With no direction given, it follows its type's relationships at such contexts."""
    graph = network.graph
    choices = network.choices
    backwards = np.zeros(len(choices), np.bool_)
    for number, kind in enumerate(choices.reference_kinds):
        rows = choices.kinds == number
        if kind.direction is None:
            like = graph.has_type(relationship_name(kind))
            leaving, entering = (
                np.bincount(graph.node_labels[ends[like]], minlength=len(graph.label_sets))
                for ends in (graph.sources, graph.targets)
            )
            backwards[rows] = (entering > leaving)[graph.node_labels[choices.contexts[rows]]]
        else:
            backwards[rows] = kind.direction == "from_target"
    return backwards
