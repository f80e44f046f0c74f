"""Tells a part's problem of the nodes that other parts cluster, and of what they have counted."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from reldc_neo4j.compute.arrays import Bools
from reldc_neo4j.config import DuplicateRule
from reldc_neo4j.duplicates.auto.fields import NAMING_KINDS
from reldc_neo4j.duplicates.columns import compared_columns, first_of_kinds
from reldc_neo4j.duplicates.parts.spooled_nodes import GraphPart
from reldc_neo4j.duplicates.problem import Guests, PartContext, Problem, RuleNodes
from reldc_neo4j.engine.statistics import GraphCounts
from reldc_neo4j.graph import NodeTable


def guests_of(part: GraphPart, rule: DuplicateRule) -> Bools:
    return np.asarray(
        np.any([part.graph.has_label(label) for label in rule.all_labels], axis=0) & ~part.is_own
    )


def with_guests(
    problem: Problem, part: GraphPart, neighbours: Mapping[str, NodeTable], counts: Mapping[str, GraphCounts]
) -> Problem:
    """`neighbours` holds, by rule, the guests that are next to one of the part's own nodes."""
    numbers, guests = problem.graph.numbers(part.graph.element_ids), {}
    for own in problem.rules:
        is_guest, table = guests_of(part, own.rule), neighbours[own.name]
        order = np.argsort(numbers[is_guest])
        nodes, names = numbers[is_guest][order], part.names[is_guest][order]
        _, firsts, of_node = np.unique(names, return_index=True, return_inverse=True)
        named = RuleNodes(own.name, own.rule, problem.graph.numbers(table.element_ids), table.columns)
        columns = compared_columns(named) if len(named) else []
        column = first_of_kinds(columns, NAMING_KINDS) if columns else None
        guests[own.name] = Guests(
            nodes,
            np.where(names == 0, nodes, nodes[firsts][of_node]),
            named.nodes if column else nodes[:0],
            column.kind if column else "text",
            column.values if column else [],
        )
    # A node under a rule counts as its name, and any other as itself.
    item_keys = problem.node_keys.copy()
    is_named = part.names != 0
    item_keys[numbers[is_named]] = part.names[is_named]
    return replace(problem, guests=guests, part=PartContext(item_keys, counts))
