"""Why two nodes are, or are not, in one cluster."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

import numpy as np

from reldc_neo4j.compute.arrays import Ints
from reldc_neo4j.config import Config
from reldc_neo4j.duplicates import explanation as explanation
from reldc_neo4j.duplicates.auto.explain import MergeHistory
from reldc_neo4j.duplicates.changes import Cluster, Doubt
from reldc_neo4j.duplicates.problem import Problem, RuleNodes
from reldc_neo4j.errors import DataError
from reldc_neo4j.matching import similarity
from reldc_neo4j.store.database import Connection, Database, as_database
from reldc_neo4j.store.graph.nodes import NodeName, describe_nodes, find_node
from reldc_neo4j.store.results.clusters import read_clusters, read_doubts
from reldc_neo4j.store.results.models import read_duplicate_model
from reldc_neo4j.store.runs import check_format, read_runs
from reldc_neo4j.workflows.dedupe.inputs import check_rules, fetch_problem, model_signature, require_rules
from reldc_neo4j.workflows.explain.duplicate_result import (
    AddedEvidence,
    ChainStep,
    Constraint,
    Membership,
    NeighbourEvidence,
    PairExplanation,
    PairWeighing,
    PropertyEvidence,
    RuleExplanation,
)

_MOST_NEIGHBOURS = 20
_MOST_CONSTRAINTS = 3
Namer = Callable[[int], NodeName]


def explain_pair(connection: Connection, config: Config, key_a: str, key_b: str) -> PairExplanation:
    """Tells the stored decision, and the evidence as the graph has it now."""
    database = as_database(connection)
    check_format(database)
    require_rules(config)
    ids = [find_node(database, config, key) for key in (key_a, key_b)]
    if ids[0] == ids[1]:
        raise DataError(f"{key_a!r} and {key_b!r} name the same node.")
    explained = PairExplainer(database, config).explain(*ids)
    if not explained.rules:
        raise DataError(f"No [duplicates] section has a label that both {key_a!r} and {key_b!r} carry.")
    return explained


class PairExplainer:
    """Reads the graph and the clusters once, for the many pairs of a review."""

    def __init__(self, database: Database, config: Config) -> None:
        self._database, self._config = database, config
        self._problem = fetch_problem(database, config, check_rules(database, config))
        runs = [run for run in read_runs(database) if run.command == "dedupe" and run.state == "finished"]
        self._method = runs[0].settings.get("method") if runs else None
        self._attributes_only = bool(runs and runs[0].settings.get("attributes_only"))
        self._explainer = _Explainer(
            self._problem, read_clusters(database), read_doubts(database), self._name
        )

    @cached_property
    def _history(self) -> MergeHistory:
        model = read_duplicate_model(self._database, model_signature(self._config, self._attributes_only))
        return MergeHistory(self._problem, model, not self._attributes_only)

    def _weigh(self, nodes: RuleNodes, numbers: Ints) -> PairWeighing:
        evidence, pieces = self._history.explain(nodes.name, *nodes.places(numbers).tolist()), []
        for piece in evidence.pieces:
            # A neighbour stands for all nodes with its name, so its own key would mislead.
            neighbours = [node.name or node.key for node in map(self._name, piece.shared_nodes)]
            pieces.append(AddedEvidence(piece.name, piece.log_odds, [*neighbours, *piece.shared_words]))
        return PairWeighing(evidence.outcome, evidence.sizes, pieces, evidence.probability)

    def explain(self, a: str, b: str, *, weigh: bool = True) -> PairExplanation:
        """Takes element ids. `rules` is empty if no rule holds both nodes.

        With `weigh`, the first call takes as long as the computing of a `dedupe`.
        """
        numbers = self._problem.graph.numbers([a, b])
        rules = [nodes for nodes in self._problem.rules if (nodes.places(numbers) >= 0).all()]
        explained = [self._explainer.explain(nodes, *numbers.tolist()) for nodes in rules]
        if weigh and self._method in (None, "auto"):
            explained = [
                replace(rule, weighing=self._weigh(nodes, numbers))
                for rule, nodes in zip(explained, rules, strict=True)
            ]
        return PairExplanation(self._name(numbers[0]), self._name(numbers[1]), self._method, explained)

    def _name(self, number: int) -> NodeName:
        node, config = self._problem.graph.element_ids[number], self._config
        named = describe_nodes(self._database, config, [node])
        return named.get(node, NodeName(node, None, None))


@dataclass(frozen=True)
class _Explainer:
    problem: Problem
    clusters: list[Cluster]
    doubts: list[Doubt]
    name: Namer

    def explain(self, nodes: RuleNodes, first: int, second: int) -> RuleExplanation:
        a, b = nodes.places(np.array([first, second])).tolist()
        (cluster_a, these), (cluster_b, those) = self._cluster(nodes, a), self._cluster(nodes, b)
        together, doubt, chain, constraints = b in these, None, [], []
        if together:
            steps = explanation.chain(nodes, sorted(these), a, b)
            chain = [ChainStep(self.name(nodes.nodes[place]), likeness) for place, likeness in steps]
        else:
            doubt, constraints = (
                self._doubt(nodes, these, those),
                self._constraints(nodes, these, those, {a, b}),
            )
        properties = [
            PropertyEvidence(column, x, y, similarity(kind, x, y))
            for column, kind in nodes.rule.match.items()
            for x, y in [(nodes.columns[column][a], nodes.columns[column][b])]
        ]
        shared = explanation.shared_neighbours(self.problem, self._representatives(), first, second)
        neighbours = [
            NeighbourEvidence(
                one.relationship, self.name(one.beside_a), self.name(one.beside_b), one.indirect
            )
            for one in shared[:_MOST_NEIGHBOURS]
        ]
        return RuleExplanation(
            nodes.name, together, cluster_a, cluster_b, doubt, properties, neighbours, chain, constraints
        )

    def _cluster(self, nodes: RuleNodes, place: int) -> tuple[Membership | None, set[int]]:
        graph = self.problem.graph
        node = graph.element_ids[nodes.nodes[place]]
        for cluster in self.clusters:
            if cluster.rule == nodes.name and node in cluster.members:
                membership = Membership(
                    cluster.uid,
                    cluster.status,
                    len(cluster.members),
                    cluster.members[node],
                    cluster.cores.get(node),
                )
                return membership, set(nodes.places(graph.numbers(cluster.members)).tolist()) - {-1}
        return None, {place}

    def _doubt(self, nodes: RuleNodes, these: set[int], those: set[int]) -> float | None:
        ids = self.problem.graph.element_ids
        here, there = ({ids[nodes.nodes[place]] for place in places} for places in (these, those))
        scores = [
            doubt.score
            for doubt in self.doubts
            if doubt.rule == nodes.name and {doubt.a, doubt.b} & here and {doubt.a, doubt.b} & there
        ]
        return max(scores, default=None)

    def _constraints(
        self, nodes: RuleNodes, these: set[int], those: set[int], pair: set[int]
    ) -> list[Constraint]:
        groups = explanation.separating_constraints(self.problem, nodes, these, those, pair)
        return [
            Constraint(
                cannot_link.kind,
                cannot_link.name,
                str(self.name(cannot_link.value))
                if cannot_link.kind == "distinct_within"
                else cannot_link.value,
                self.name(nodes.nodes[a]),
                self.name(nodes.nodes[b]),
            )
            for cannot_link, a, b in islice(groups, _MOST_CONSTRAINTS)
        ]

    def _representatives(self) -> Ints:
        representatives = np.arange(self.problem.graph.node_count)
        for cluster in self.clusters:
            members = self.problem.graph.numbers(cluster.members)
            representatives[members[members >= 0]] = members.max(initial=0)
        return representatives
