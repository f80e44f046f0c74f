"""Recognises a graph whose writer has joined the equal names, as extraction frameworks do.

The starting model takes the lack of equal names for a lack of duplicates. Here it says nothing, so such a
graph is judged by networks that were fitted on its like.
"""

import numpy as np

from reldc_neo4j.duplicates.problem import Problem, RuleNodes

FEWEST_NODES = 100  # fewer may all have different names by chance
MOST_REPEATED = 0.005
_LEAST_LINKS = 0.5  # for each node
# What an extractor writes beside a name: a type, a description, aliases.
_EXTRACTED_KINDS = ("text", "code", "embedding")
_MOST_PROPERTIES = 4


def has_only_variants(problem: Problem) -> bool:
    count = sum(map(len, problem.rules))
    if count < FEWEST_NODES or not all(map(_may_be_extracted, problem.rules)):
        return False
    graph = problem.graph
    is_judged = np.zeros(graph.node_count, np.bool_)
    for nodes in problem.rules:
        is_judged[nodes.nodes] = True
    links = np.count_nonzero(is_judged[graph.sources] & is_judged[graph.targets])
    return bool(links >= _LEAST_LINKS * count) and sum(map(_repeats, problem.rules)) <= MOST_REPEATED * count


def _may_be_extracted(nodes: RuleNodes) -> bool:
    """A source, a date or a phone number shows that the nodes are records."""
    _, *kinds = nodes.rule.match.values()
    are_plain = len(kinds) < _MOST_PROPERTIES and all(kind in _EXTRACTED_KINDS for kind in kinds)
    return are_plain and not nodes.rule.unique_per


def _repeats(nodes: RuleNodes) -> int:
    """How many nodes have the very name of an earlier one."""
    names = nodes.columns[next(iter(nodes.rule.match))]
    return len(nodes) - len(set(zip(map(repr, names), nodes.scopes.tolist(), strict=True)))
