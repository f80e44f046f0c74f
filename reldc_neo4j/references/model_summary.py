"""What a model learned, for people to read."""

from dataclasses import dataclass

from reldc_neo4j.references.trained_model import TrainedModel


@dataclass(frozen=True)
class EvidenceWeight:
    evidence: str  # such as "popularity" or "Paper-WROTE-Author-WROTE-Paper-WROTE-Author"
    weight: float  # for auto, its share of what decides; else the path type's w
    gamma: float | None = None  # for hm2


@dataclass(frozen=True)
class ModelSummary:
    reference: str
    cases: int
    held_out_accuracy: float | None
    evidence: list[EvidenceWeight]  # the weightiest first


def summarize_model(model: TrainedModel) -> list[ModelSummary]:
    if types := model.path_types:
        rows = [
            EvidenceWeight(name, w, gamma if model.model == "hm2" else None)
            for name, w, gamma in types.describe()
        ]
        return [ModelSummary("all references", types.cases, None, rows)]
    return [
        ModelSummary(
            ranker.reference or "choices",
            ranker.cases,
            ranker.held_out_accuracy,
            [EvidenceWeight(name, share) for name, share in ranker.importance.items() if share],
        )
        for ranker in model.rankers
    ] + [
        ModelSummary(
            mixture.reference or "choices",
            mixture.cases,
            None,
            [EvidenceWeight(*one) for one in mixture.paths.items()],
        )
        for mixture in model.mixtures
        if mixture.reference not in [ranker.reference for ranker in model.rankers]
    ]
