"""The result of `explain_choices`."""

from dataclasses import dataclass, field
from typing import Literal

from reldc_neo4j.references.papers import PathStep
from reldc_neo4j.store.graph.nodes import NodeName
from reldc_neo4j.web.drawing.evidence_names import named_reference_evidence
from reldc_neo4j.web.drawing.notebook import notebook_html
from reldc_neo4j.web.drawing.view import CandidateView, ExplanationView, Hop, Route

# What decided: a person, an existing link, the only fitting name, a model, or the lack of any option.
Basis = Literal["verdict", "linked", "name", "model", "no options", "applied", "outdated"]
BASES = {
    "verdict": "A person decided it.",
    "linked": "The graph already has this link.",
    "name": "The text fits one name only.",
    "no options": "No name fits the text.",
    "applied": "It was applied, and is a relationship now.",
    "outdated": "Its text, options or rule changed since. Run `reldc resolve`.",
}


@dataclass(frozen=True)
class ExplainedPath:
    probability: float  # of following it, by WM
    nodes: list[NodeName]  # from the context to the option
    steps: list[PathStep]  # one between each two nodes

    def route(self) -> Route:
        hops = [
            Hop(step.type, step.forward, step.weight if step.open_choice else None) for step in self.steps
        ]
        return Route(self.nodes, hops, self.probability)


@dataclass(frozen=True)
class ExplainedOption:
    node: NodeName
    weight: float | None
    chosen: bool
    similarity: float | None
    evidence: dict[str, float]  # what each piece added, the largest first
    paths: list[ExplainedPath]


@dataclass(frozen=True)
class NearestName:
    node: NodeName
    reason: str  # why it lost

    def __str__(self) -> str:
        return f"{self.node} comes near, but {self.reason}."


@dataclass(frozen=True)
class ChoiceExplanation:
    context: NodeName
    reference: str | None
    position: int | None
    text: str | None
    status: str | None
    none_weight: float | None
    basis: Basis
    model: str
    # "log-odds" against the choice's mean option for auto; else WM "strength" by path type.
    unit: Literal["log-odds", "strength"]
    options: list[ExplainedOption]  # the heaviest first
    nearest: list[NearestName] = field(default_factory=list)  # where the answer is "none of these"

    @property
    def has_evidence(self) -> bool:
        return self.basis in ("model", "verdict")

    def view(self) -> ExplanationView:
        shown = self.has_evidence
        return ExplanationView(
            f"“{self.text}” at {self.context}" if self.text else f"A choice at {self.context}",
            self.status or "not weighed",
            self.context,
            [
                CandidateView(
                    option.node,
                    [path.route() for path in option.paths],
                    option.weight,
                    named_reference_evidence(option.evidence),
                )
                if shown
                else CandidateView(option.node, [], option.weight)
                for option in self.options
            ],
            [*([BASES[self.basis]] if self.basis in BASES else []), *map(str, self.nearest)],
            self.none_weight,
            log_odds=self.unit == "log-odds",
            searched=shown,
        )

    def _repr_html_(self) -> str:
        return notebook_html([self.view()])
