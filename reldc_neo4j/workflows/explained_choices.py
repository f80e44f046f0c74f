"""The result of `explain_choices`."""

from dataclasses import dataclass
from typing import Literal

from reldc_neo4j.lookup.papers import PathStep
from reldc_neo4j.store.nodes import NodeName

# What decided: a person, an existing link, the only fitting name, a model, or the lack of any option.
Basis = Literal["verdict", "linked", "name", "model", "no options", "applied", "outdated"]


@dataclass(frozen=True)
class ExplainedPath:
    probability: float  # of following it, by WM
    nodes: list[NodeName]  # from the context to the option
    steps: list[PathStep]  # one between each two nodes


@dataclass(frozen=True)
class ExplainedOption:
    node: NodeName
    weight: float | None
    chosen: bool
    similarity: float | None
    evidence: dict[str, float]  # what each piece added, the largest first
    paths: list[ExplainedPath]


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
