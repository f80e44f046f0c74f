"""What each piece of evidence adds for a pair of nodes under `auto`."""

from collections.abc import Callable

from reldc_neo4j.arrays import Ints
from reldc_neo4j.clustering.auto.explain import explain_solution
from reldc_neo4j.clustering.auto.solve import solve
from reldc_neo4j.clustering.problem import Problem, RuleNodes
from reldc_neo4j.store.nodes import NodeName
from reldc_neo4j.workflows.explained_clusters import AddedEvidence, Weighing


class PairWeigher:
    """No model is stored, so this clusters the graph again, once."""

    def __init__(self, problem: Problem, relationships: bool, name: Callable[[int], NodeName]) -> None:
        self._solutions, self._name = solve(problem, relationships), name

    def weigh(self, nodes: RuleNodes, numbers: Ints) -> Weighing:
        evidence, pieces = explain_solution(self._solutions[nodes.name], *nodes.places(numbers).tolist()), []
        for piece in evidence.pieces:
            # An item stands for all nodes with its name, so its own key would mislead.
            neighbours = [node.name or node.key for node in map(self._name, piece.shared_nodes)]
            pieces.append(AddedEvidence(piece.name, piece.log_odds, [*neighbours, *piece.shared_words]))
        return Weighing(evidence.outcome, evidence.sizes, pieces, evidence.probability)
