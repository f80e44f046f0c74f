"""Why two nodes are, or are not, in one cluster."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from itertools import islice

import numpy as np

from reldc_neo4j.compute.arrays import Ints
from reldc_neo4j.compute.keys import text_keys
from reldc_neo4j.config import Config
from reldc_neo4j.duplicates import explanation
from reldc_neo4j.duplicates.changes import Cluster, Doubt
from reldc_neo4j.duplicates.problem import Problem, RuleNodes
from reldc_neo4j.duplicates.snapshot.differences import compare
from reldc_neo4j.duplicates.snapshot.explain import PairEvidence, PairWeigher
from reldc_neo4j.errors import DataError
from reldc_neo4j.matching import similarity
from reldc_neo4j.store.database import Connection, Database, as_database
from reldc_neo4j.store.graph.nodes import NodeName, describe_nodes, find_node
from reldc_neo4j.store.results.clusters import read_clusters, read_doubts
from reldc_neo4j.store.runs import check_format, latest_settings
from reldc_neo4j.workflows.dedupe.checks import check_rules, require_rules
from reldc_neo4j.workflows.dedupe.index import any_index
from reldc_neo4j.workflows.dedupe.inputs import RuleTables, link_reader, nearby_problem, read_nearby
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
        raise DataError(f"{key_a!r} and {key_b!r} name the same node, or were merged into one.")
    explained = PairExplainer(database, config).explain(*ids)
    if not explained.rules:
        raise DataError(f"No [duplicates] section has a label that both {key_a!r} and {key_b!r} carry.")
    return explained


class PairExplainer:
    """Reads only around each pair. It is valid until the next run."""

    def __init__(self, database: Database, config: Config) -> None:
        self._database = database
        self._config = config
        self._schema = check_rules(database, config)
        self._method = latest_settings(database, "dedupe").get("method")
        self._index = any_index(database, config, self._schema) if self._method in (None, "auto") else None
        self._reader = link_reader(
            database, config, self._schema, self._index.naming_properties() if self._index else ()
        )

    def explain(self, a: str, b: str) -> PairExplanation:
        """Takes element ids. `rules` is empty if no rule holds both nodes."""
        database = self._database
        seeds = self._with_former_fellows(
            {a, b, *(node for cluster in read_clusters(database, [a, b]) for node in cluster.members)}
        )
        read = RuleTables(database, self._config, self._schema, seeds)
        problem = nearby_problem(read, read_nearby(self._reader, self._config, seeds))
        numbers = problem.graph.numbers([a, b])
        ids = problem.graph.element_ids

        @cache
        def name(node: str) -> NodeName:
            return describe_nodes(database, self._config, [node]).get(node, NodeName(node, None, None))

        clusters = read_clusters(database, list(filter(None, ids)))
        explained = []
        explainer = _Explainer(
            problem, clusters, read_doubts(database, seeds), lambda number: name(ids[number])
        )
        for nodes in problem.rules:
            if (nodes.places(numbers) >= 0).all():
                evidence = self._weigh(problem, read, nodes.name, seeds, a, b)
                weighing = _weighing(evidence, explainer.name) if evidence else None
                explained.append(replace(explainer.explain(nodes, *numbers.tolist()), weighing=weighing))
        return PairExplanation(name(a), name(b), self._method, explained)

    def _with_former_fellows(self, nodes: set[str]) -> list[str]:
        """With the other members of their clusters in the snapshot."""
        keys = text_keys(nodes)
        for rule in self._index.rules() if self._index else ():
            clusters = np.unique(rule.clusters_of(keys))
            nodes = nodes.union(rule.nodes.element_ids.take(rule.members(clusters[clusters >= 0])))
        return sorted(nodes)

    def _weigh(
        self, problem: Problem, read: RuleTables, rule: str, seeds: list[str], a: str, b: str
    ) -> PairEvidence | None:
        if self._index is None:
            return None
        # The segment that has most of the nodes. To it, those of another segment are new.
        keys = text_keys(seeds)
        segment = max(
            self._index.segments, key=lambda candidate: (candidate[rule].clusters_of(keys) >= 0).sum()
        )
        differences = compare([segment[rule]], read.states[rule], keys)
        weigher = PairWeigher(segment, self._index.weights, problem, rule)
        return weigher.explain(a, b, set(differences.new_ids), differences.dissolved[0])


def _weighing(evidence: PairEvidence, name: Namer) -> PairWeighing:
    pieces = []
    for piece in evidence.pieces:
        # A neighbour stands for all nodes with its name, so its own key would mislead.
        neighbours = [node.name or node.key for node in map(name, piece.shared_nodes)]
        pieces.append(AddedEvidence(piece.name, piece.log_odds, [*neighbours, *piece.shared_words]))
    return PairWeighing(evidence.outcome, evidence.sizes, pieces, evidence.probability)


@dataclass(frozen=True)
class _Explainer:
    problem: Problem
    clusters: list[Cluster]
    doubts: list[Doubt]
    name: Namer

    def explain(self, nodes: RuleNodes, first: int, second: int) -> RuleExplanation:
        a, b = nodes.places(np.array([first, second])).tolist()
        cluster_a, these = self._cluster(nodes, a)
        cluster_b, those = self._cluster(nodes, b)
        together = b in these
        doubt = None
        chain = []
        constraints = []
        if together:
            steps = explanation.chain(nodes, sorted(these), a, b)
            chain = [ChainStep(self.name(nodes.nodes[place]), likeness) for place, likeness in steps]
        else:
            doubt = self._doubt(nodes, these, those)
            constraints = self._constraints(nodes, these, those, {a, b})
        properties = [
            PropertyEvidence(column, x, y, similarity(value_kind, *nodes.rule.own_words.column([x, y])))
            for column, value_kind in nodes.rule.match.items()
            for x, y in [(nodes.columns[column][a], nodes.columns[column][b])]
        ]
        shared = explanation.shared_neighbours(self.problem, self._representatives(), first, second)
        neighbours = [
            NeighbourEvidence(
                neighbour.relationship,
                self.name(neighbour.beside_a),
                self.name(neighbour.beside_b),
                neighbour.indirect,
            )
            for neighbour in shared[:_MOST_NEIGHBOURS]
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
