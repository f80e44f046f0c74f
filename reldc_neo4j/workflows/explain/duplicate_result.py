"""The result of `explain_pair`."""

from dataclasses import dataclass
from typing import Any

from reldc_neo4j.store.graph.nodes import NodeName
from reldc_neo4j.web.drawing.evidence_names import duplicate_evidence_name
from reldc_neo4j.web.drawing.notebook import notebook_html
from reldc_neo4j.web.drawing.view import CandidateView, ExplanationView, Hop, Route

_NEIGHBOURS_DRAWN = 6


@dataclass(frozen=True)
class Membership:
    uid: str
    status: str
    size: int
    score: float
    core: int | None = None  # members of the cluster with one number are surely one


@dataclass(frozen=True)
class PropertyEvidence:
    property: str
    a: Any
    b: Any
    similarity: float | None  # None if a value is missing


@dataclass(frozen=True)
class NeighbourEvidence:
    """One node next to both, or two that are in one cluster."""

    relationship: str
    beside_a: NodeName
    beside_b: NodeName
    indirect: bool  # it shares a neighbour with the node, as a co-author does

    def route(self, a: NodeName, b: NodeName) -> Route:
        hop = Hop(self.relationship, indirect=self.indirect)
        if self.beside_a == self.beside_b:
            return Route([a, self.beside_a, b], [hop, hop])
        return Route([a, self.beside_a, self.beside_b, b], [hop, Hop("one cluster"), hop])


@dataclass(frozen=True)
class ChainStep:
    node: NodeName
    similarity: float | None  # to the node before; None where a verdict joins them


@dataclass(frozen=True)
class Constraint:
    """What parts a member of the first node's cluster from a member of the second's."""

    kind: str  # "distinct_within", "unique_per", "scope", "must_agree" or "verdict"
    name: str  # the relationship type, or the property
    shared: str | None  # the neighbour, or the value
    a: NodeName
    b: NodeName

    def __str__(self) -> str:
        both = f"{self.a} and {self.b}"
        if self.kind == "distinct_within":
            return f"{both} share {self.shared} by {self.name} (distinct_within)."
        if self.kind == "unique_per":
            return f"{both} both have {self.name} = {self.shared} (unique_per)."
        if self.kind in ("scope", "must_agree"):
            return f"{both} differ in {self.name} ({self.kind})."
        return f"a verdict says that {both} are different."


@dataclass(frozen=True)
class AddedEvidence:
    source: str  # a property, or a part of the surroundings such as "Paper neighbours"
    log_odds: float  # the first, that of the name, includes how rare duplicates are
    shared: list[str]  # the rarest neighbours or words that both sides have

    def __str__(self) -> str:
        name = duplicate_evidence_name(self.source)
        return f"{name}: {', '.join(self.shared[:3])}" if self.shared else name


@dataclass(frozen=True)
class PairWeighing:
    """How `auto` judges the two nodes' clusters: as they were when they merged, or else as they ended."""

    outcome: str  # "merged", "apart", "same by verdict", "same by key" or "parted by a constraint"
    sizes: tuple[int, int]
    pieces: list[AddedEvidence]
    probability: float  # from the sum of the pieces, whatever verdicts and constraints say


@dataclass(frozen=True)
class RuleExplanation:
    rule: str
    together: bool
    cluster_a: Membership | None
    cluster_b: Membership | None
    doubt: float | None  # the best score of a RELDC_MAYBE_SAME between the two clusters
    properties: list[PropertyEvidence]
    neighbours: list[NeighbourEvidence]
    chain: list[ChainStep]  # from the first node, which it leaves out, to the second
    constraints: list[Constraint]
    weighing: PairWeighing | None = None  # None if the last run used a published method


@dataclass(frozen=True)
class PairExplanation:
    a: NodeName
    b: NodeName
    method: str | None  # of the last finished run
    rules: list[RuleExplanation]  # those that hold both nodes

    def view(self, rule: RuleExplanation) -> ExplanationView:
        routes = [shared.route(self.a, self.b) for shared in rule.neighbours[:_NEIGHBOURS_DRAWN]]
        if len(rule.chain) > 1:
            hops = [
                Hop("verdict") if step.similarity is None else Hop("similar", weight=step.similarity)
                for step in rule.chain
            ]
            routes.append(Route([self.a, *(step.node for step in rule.chain)], hops))
        alike = {
            compared.property: compared.similarity
            for compared in rule.properties
            if compared.similarity is not None
        }
        added = {
            str(piece) if place else f"{piece}, and how rare duplicates are": piece.log_odds
            for place, piece in enumerate(rule.weighing.pieces if rule.weighing else ())
        }
        apart = "apart" if rule.doubt is None else "uncertain"
        return ExplanationView(
            f"{self.a} and {self.b}",
            rule.cluster_a.status if rule.together and rule.cluster_a else apart,
            self.a,
            [CandidateView(self.b, routes, evidence=added, similarities=alike)],
            [f"Kept apart: {constraint}" for constraint in rule.constraints],
        )

    def _repr_html_(self) -> str:
        return notebook_html(map(self.view, self.rules))
