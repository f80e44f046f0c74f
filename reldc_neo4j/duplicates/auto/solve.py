"""Clusters all rules together: each round sees the other rules' clusters as its neighbours."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from reldc_neo4j.compute.arrays import Ints
from reldc_neo4j.compute.garbage import fewer_collections
from reldc_neo4j.compute.threads import single_threaded_blas
from reldc_neo4j.duplicates.auto.channels import Surroundings
from reldc_neo4j.duplicates.auto.clusters import ClusterState
from reldc_neo4j.duplicates.auto.comparing import BlockMap
from reldc_neo4j.duplicates.auto.cores import summarize
from reldc_neo4j.duplicates.auto.fields import read_values
from reldc_neo4j.duplicates.auto.model import DuplicateModel, starting_model
from reldc_neo4j.duplicates.auto.pooled import Pooled
from reldc_neo4j.duplicates.auto.rounds import Observer, RuleClustering
from reldc_neo4j.duplicates.auto.rule_data import group_matrix, rule_data
from reldc_neo4j.duplicates.auto.scoring import ScoredRound
from reldc_neo4j.duplicates.auto.unique_names import has_only_variants
from reldc_neo4j.duplicates.constraints import Clusters
from reldc_neo4j.duplicates.problem import Problem, no_pairs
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
    """A run from its fit on. `decide` changes the rules and the stand-ins."""

    rules: Mapping[str, RuleClustering]
    model: DuplicateModel  # with what was estimated from this graph
    stand_ins: Ints  # the node that each node of the graph counts as, when it is a neighbour

    def clustering(self, precision: float) -> Clustering:
        return {name: summarize(rule, precision) for name, rule in self.rules.items()}


def solve(
    problem: Problem,
    model: DuplicateModel | None = None,
    *,
    relationships: bool = True,
    observe: Observer | None = None,
) -> Solution:
    """The verdicts hold, but nothing is learned from them."""
    return decide(problem, fit(problem, model, relationships=relationships), observe=observe)


@fewer_collections()
@single_threaded_blas()
def fit(
    problem: Problem,
    model: DuplicateModel | None = None,
    *,
    relationships: bool = True,
    progress: Progress = SILENT,
    map_blocks: BlockMap = map,
) -> Solution:
    """Estimates the graph's statistics, and scores its candidate pairs of nodes. It knows no verdict.

    With `relationships=False`, only properties are evidence; the constraints still hold.
    """
    model = model or starting_model()
    if model.for_variants is None:
        # What answers taught is a correction of the networks that they were given under.
        may_switch = relationships and problem.part is None and not (model.rules or model.corrections)
        model = model.model_copy(update={"for_variants": may_switch and has_only_variants(problem)})
    with progress.step("Reading values"):
        rules = _prepare(problem, model, relationships, map_blocks)
    stand_ins = _first_stand_ins(problem, rules)
    with progress.step("Estimating how duplicates look here"):
        estimated = {
            nodes.name: rule.fit(stand_ins, nodes.sampling_keys).model
            for nodes, rule in zip(problem.rules, rules, strict=True)
        }
    by_name = {rule.data.name: rule for rule in rules}
    return Solution(by_name, model.model_copy(update={"rules": estimated}), stand_ins)


@fewer_collections()
@single_threaded_blas()
def decide(
    problem: Problem, fitted: Solution, progress: Progress = SILENT, observe: Observer | None = None
) -> Solution:
    """Takes in the verdicts and what the model has learned from them, and merges."""
    for nodes in problem.rules:
        rule = fitted.rules[nodes.name]
        correction = fitted.model.corrections.get(nodes.name)
        if len(nodes.joined) or len(nodes.cannot_link) or correction != rule.weights.correction:
            clusters = Clusters(problem, nodes)
            rule.take_in_verdicts(clusters.labels(), group_matrix(clusters.groups, len(nodes)), correction)
    merge_in_rounds(list(fitted.rules.values()), fitted.stand_ins, progress, observe)
    return fitted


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


def _first_stand_ins(problem: Problem, rules: list[RuleClustering]) -> Ints:
    stand_ins = np.arange(problem.graph.node_count)
    for guests in problem.guests.values():
        stand_ins[guests.nodes] = guests.stand_ins
    _update_stand_ins(rules, stand_ins)
    return stand_ins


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


def score_nodes(problem: Problem) -> list[ScoredRound]:
    """For each rule, the candidate pairs of nodes and their log-odds. Nothing is merged."""
    fitted = fit(problem)
    return [rule.score(fitted.stand_ins) for rule in fitted.rules.values()]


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
    if floor:
        return clusters * min(clusters / 3e6, 0.08)
    return clusters * min((clusters / 8e5) ** 2, 0.005)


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
        rule_values = values.pop(nodes.name)
        channels = list(around.channels(nodes)) if around else []
        data = rule_data(problem, replace(nodes, cannot_link=no_pairs()), rule_values, channels, map_blocks)
        start = np.arange(len(nodes))
        rules.append(
            RuleClustering(
                data, Pooled.of_places(data, rule_values.records()), start, model.of_rule(nodes.name)
            )
        )
    return rules


def _statistics(problem: Problem, rule: str) -> Statistics:
    part = problem.part
    if part is None:
        return Statistics()
    statistics = PartStatistics(part.counts.get(rule, GraphCounts()))
    statistics.declare("nodes", lambda: part.item_keys)
    return statistics
