"""Clusters all rules together: each round sees the other rules' clusters as its neighbours."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from reldc_neo4j.compute.arrays import Ints
from reldc_neo4j.compute.garbage import fewer_collections
from reldc_neo4j.compute.threads import single_threaded_blas
from reldc_neo4j.duplicates.auto.channels import Surroundings
from reldc_neo4j.duplicates.auto.clusters import ClusterState
from reldc_neo4j.duplicates.auto.comparing import BlockMap
from reldc_neo4j.duplicates.auto.cores import summarize
from reldc_neo4j.duplicates.auto.estimates import RuleModel
from reldc_neo4j.duplicates.auto.fields import read_values
from reldc_neo4j.duplicates.auto.model import DuplicateModel, starting_model
from reldc_neo4j.duplicates.auto.pooled import Pooled
from reldc_neo4j.duplicates.auto.rounds import Observer, RuleClustering
from reldc_neo4j.duplicates.auto.rule_data import rule_data
from reldc_neo4j.duplicates.auto.scoring import ScoredRound
from reldc_neo4j.duplicates.constraints import Clusters
from reldc_neo4j.duplicates.problem import Problem
from reldc_neo4j.duplicates.result import Clustering
from reldc_neo4j.engine.statistics import GraphCounts, PartStatistics, Statistics
from reldc_neo4j.progress import SILENT, Progress

# The least log-odds of a merge, and the most rounds with it. Sure merges come first, so that doubtful ones
# are judged between grown clusters.
_FLOORS = ((4.0, 2), (3.0, 12), (2.0, 2), (1.0, 2), (0.0, 10))
# On a large graph, fewer floors save a quarter of the time.
_FLOORS_IF_LARGE = ((3.0, 3), (1.5, 2), (0.0, 10))


@dataclass(frozen=True, eq=False)
class Solution:
    rules: Mapping[str, RuleClustering]
    model: DuplicateModel  # with what was estimated from this graph
    stand_ins: Ints  # the node that each node of the graph counts as, when it is a neighbour

    def clustering(self, precision: float) -> Clustering:
        return {name: summarize(rule, precision) for name, rule in self.rules.items()}


@fewer_collections()
@single_threaded_blas()
def solve(
    problem: Problem,
    model: DuplicateModel | None = None,
    *,
    relationships: bool = True,
    progress: Progress = SILENT,
    map_blocks: BlockMap = map,
    observe: Observer | None = None,
) -> Solution:
    """With `relationships=False`, only properties are evidence; the constraints still hold."""
    model = model or starting_model()
    with progress.step("Reading values"):
        rules = _prepare(problem, model, relationships, map_blocks)
    stand_ins = _first_stand_ins(problem, rules)
    with progress.step("Estimating how duplicates look here"):
        estimated = _fit(problem, rules, stand_ins)
    merge_in_rounds(rules, stand_ins, progress, observe)
    by_name = {rule.data.name: rule for rule in rules}
    return Solution(by_name, model.model_copy(update={"rules": estimated}), stand_ins)


@fewer_collections()
def count_part(problem: Problem, relationships: bool) -> dict[str, GraphCounts]:
    """By rule, what a part adds to the counts of the whole graph."""
    rules = _prepare(problem, starting_model(), relationships, map)
    stand_ins = _first_stand_ins(problem, rules)
    counts = {}
    for rule in rules:
        statistics = rule.data.statistics
        assert isinstance(statistics, PartStatistics)
        _ = ClusterState(rule.data, rule.pooled, stand_ins).record  # which counts as it is made
        counts[rule.data.name] = statistics.own_counts()
    return counts


@fewer_collections()
@single_threaded_blas()
def fit_part(problem: Problem, model: DuplicateModel, relationships: bool) -> dict[str, RuleModel]:
    """By rule, what a part adds to the estimates of the whole graph."""
    rules = _prepare(problem, model, relationships, map)
    return _fit(problem, rules, _first_stand_ins(problem, rules))


def _first_stand_ins(problem: Problem, rules: list[RuleClustering]) -> Ints:
    stand_ins = np.arange(problem.graph.node_count)
    for guests in problem.guests.values():
        stand_ins[guests.nodes] = guests.stand_ins
    _update_stand_ins(rules, stand_ins)
    return stand_ins


def _fit(problem: Problem, rules: list[RuleClustering], stand_ins: Ints) -> dict[str, RuleModel]:
    return {
        nodes.name: rule.fit(stand_ins, nodes.sampling_keys).model
        for nodes, rule in zip(problem.rules, rules, strict=True)
    }


def _update_stand_ins(rules: list[RuleClustering], stand_ins: Ints) -> None:
    for rule in rules:
        stand_ins[rule.data.items] = rule.stand_ins()


def merge_in_rounds(
    rules: list[RuleClustering], stand_ins: Ints, progress: Progress = SILENT, observe: Observer | None = None
) -> None:
    """Changes the rules and `stand_ins`. Each rule ends with the scores of its final clusters."""
    _update_stand_ins(rules, stand_ins)
    floors = _FLOORS_IF_LARGE if any(rule.is_large for rule in rules) else _FLOORS
    with progress.step("Merging duplicates", len(floors) + 1) as advance:
        for floor, most_rounds in floors:
            for _ in range(most_rounds):
                merges = [_run_round(rule, stand_ins, floor, observe) for rule in rules]
                if sum(merges) <= _negligible(sum(rule.pooled.records.shape[0] for rule in rules), floor):
                    break
            advance(1)
        for rule in rules:
            rule.score(stand_ins)
        advance(1)


@single_threaded_blas()
def score_nodes(problem: Problem) -> list[ScoredRound]:
    """For each rule, the candidate pairs of nodes and their log-odds. Nothing is merged."""
    rules = _prepare(problem, starting_model(), True, map)
    stand_ins = np.arange(problem.graph.node_count)
    return [
        rule.fit(stand_ins, nodes.sampling_keys) for nodes, rule in zip(problem.rules, rules, strict=True)
    ]


def _run_round(rule: RuleClustering, stand_ins: Ints, floor: float, observe: Observer | None) -> int:
    rule.score(stand_ins)
    merges = rule.merge(floor, observe)
    if merges:
        _update_stand_ins([rule], stand_ins)
    return merges


def _negligible(clusters: int, floor: float) -> float:
    """A round costs time for every cluster, so a large graph stops a pass early when few merges remain.

    The next, lower floor finds them. The last floor has none after it, and goes on for longer.
    """
    return clusters * (min(clusters / 3e6, 0.08) if floor else min((clusters / 8e5) ** 2, 0.005))


def _prepare(
    problem: Problem, model: DuplicateModel, relationships: bool, map_blocks: BlockMap
) -> list[RuleClustering]:
    values = {nodes.name: read_values(nodes, _statistics(problem, nodes.name)) for nodes in problem.rules}
    around = (
        Surroundings(problem, {name: read.fields[0] for name, read in values.items()})
        if relationships
        else None
    )
    rules = []
    for nodes in problem.rules:
        own = values.pop(nodes.name)
        data = rule_data(problem, nodes, own, list(around.channels(nodes)) if around else [], map_blocks)
        start = Clusters(problem, nodes).labels() if len(nodes.joined) else np.arange(len(nodes))
        rules.append(
            RuleClustering(data, Pooled.of_places(data, own.records()), start, model.of_rule(nodes.name))
        )
    return rules


def _statistics(problem: Problem, rule: str) -> Statistics:
    part = problem.part
    if part is None:
        return Statistics()
    statistics = PartStatistics(part.counts.get(rule, GraphCounts()))
    statistics.declare("nodes", lambda: part.item_keys)
    return statistics
