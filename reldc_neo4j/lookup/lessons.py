"""What a model learned, in words."""

from dataclasses import dataclass

from reldc_neo4j.lookup.saved import TrainedModel


@dataclass(frozen=True)
class Lesson:
    evidence: str  # such as "popularity" or "Paper-WROTE-Author-WROTE-Paper-WROTE-Author"
    weight: float  # for auto, its share of what decides; else the path type's w
    gamma: float | None = None  # for hm2


@dataclass(frozen=True)
class Lessons:
    reference: str
    cases: int
    held_out_accuracy: float | None
    evidence: list[Lesson]  # the weightiest first


def lessons_of(model: TrainedModel) -> list[Lessons]:
    if types := model.path_types:
        rows = [
            Lesson(name, w, gamma if model.model == "hm2" else None) for name, w, gamma in types.describe()
        ]
        return [Lessons("all references", types.cases, None, rows)]
    return [
        Lessons(
            ranker.reference or "choices",
            ranker.cases,
            ranker.held_out_accuracy,
            [Lesson(name, share) for name, share in ranker.importance.items() if share],
        )
        for ranker in model.rankers
    ]
