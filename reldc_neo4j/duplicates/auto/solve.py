"""Clusters all rules, each in the light of the others."""

import numpy as np

from reldc_neo4j.compute.arrays import Ints
from reldc_neo4j.compute.garbage import fewer_collections
from reldc_neo4j.duplicates.auto.comparing import BlockMap
from reldc_neo4j.duplicates.auto.context import Surroundings, is_wordy, stand_ins, word_channel
from reldc_neo4j.duplicates.auto.estimate import estimate_model
from reldc_neo4j.duplicates.auto.facts import gather_facts, mark_matrix
from reldc_neo4j.duplicates.auto.solution import Solution, merge_all
from reldc_neo4j.duplicates.auto.tables import read_attribute, read_names
from reldc_neo4j.duplicates.auto.values import Field, read_fields
from reldc_neo4j.duplicates.constraints import Clusters, cannot_link_groups
from reldc_neo4j.duplicates.problem import Problem, RuleNodes
from reldc_neo4j.duplicates.result import Clustering
from reldc_neo4j.progress import SILENT, Progress

_PASSES = 2


class _Rule:
    """What stays the same from pass to pass."""

    def __init__(
        self,
        problem: Problem,
        nodes: RuleNodes,
        fields: list[Field],
        around: Surroundings | None,
        map_blocks: BlockMap,
    ) -> None:
        self.nodes = nodes
        self.names = read_names(fields[0], map_blocks)
        self.attributes = [
            read_attribute(field, self.names, map_blocks) for field in fields[1:] if not is_wordy(field)
        ]
        self.channels = [word_channel(field) for field in fields[1:] if is_wordy(field)]
        self.channels += around.channels(nodes) if around else []
        self.marks = mark_matrix(cannot_link_groups(problem, nodes), len(nodes))
        self.start = Clusters(problem, nodes).labels() if len(nodes.must_link) else np.arange(len(nodes))
        reached = [channel.items.indices for channel in self.channels if channel.source == "neighbours"]
        self.neighbours = np.flatnonzero(np.bincount(np.concatenate([np.zeros(0, np.int64), *reached])))

    def solve(self, stand_in: Ints) -> Solution:
        facts = gather_facts(
            self.names, self.attributes, self.channels, self.marks, self.nodes.nodes, stand_in
        )
        return merge_all(facts, estimate_model(facts), self.start)


@fewer_collections()
def solve(
    problem: Problem, relationships: bool = True, progress: Progress = SILENT, map_blocks: BlockMap = map
) -> dict[str, Solution]:
    fields = {nodes.name: read_fields(nodes) for nodes in problem.rules}
    around = (
        Surroundings(problem, {name: read[0] for name, read in fields.items()}) if relationships else None
    )
    rules = []
    with progress.step("Comparing values", sum(map(len, problem.rules))) as advance:
        for nodes in problem.rules:
            rules.append(_Rule(problem, nodes, fields[nodes.name], around, map_blocks))
            advance(len(nodes))
    stand_in = np.arange(problem.graph.node_count)

    def publish(rule: _Rule, labels: Ints) -> None:
        stand_in[rule.nodes.nodes] = rule.nodes.nodes[stand_ins(rule.names.field, labels)]

    for rule in rules:
        publish(rule, rule.start)
    solutions: dict[str, Solution] = {}
    seen: dict[str, Ints] = {}
    with progress.step("Merging duplicates", _PASSES * sum(map(len, problem.rules))) as advance:
        for rule in rules * _PASSES:
            name = rule.nodes.name
            if name not in seen or not np.array_equal(seen[name], stand_in[rule.neighbours]):
                seen[name] = stand_in[rule.neighbours]
                solutions[name] = rule.solve(stand_in)
                publish(rule, solutions[name].labels)
            advance(len(rule.nodes))
    return solutions


def cluster_auto(
    problem: Problem, progress: Progress = SILENT, *, relationships: bool = True, map_blocks: BlockMap = map
) -> Clustering:
    """With `relationships=False`, only properties are evidence; the constraints still hold."""
    solutions = solve(problem, relationships, progress, map_blocks)
    return {name: solution.partition() for name, solution in solutions.items()}
