"""A trained model as versioned JSON."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, Self

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator

from reldc_neo4j.errors import DataError
from reldc_neo4j.files.export import open_atomically
from reldc_neo4j.references.auto.ranker import Ranker
from reldc_neo4j.references.mixture.model import Mixture
from reldc_neo4j.references.papers import PathTypeModel

MODEL_FORMAT = 1


class TrainedModel(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    format: int = MODEL_FORMAT
    model: Literal["auto", "ptm", "hm1", "hm2"]
    rankers: list[Ranker] = []  # for auto; a kind of reference without one is weighed by its mixture
    doubted: tuple[str, ...] = ()  # for auto: the rules under which an equal name is weighed like any other
    path_types: PathTypeModel | None = None  # for the others
    mixtures: list[Mixture] = []  # for auto; a kind of reference with neither is weighed by WM

    @model_validator(mode="after")
    def _check_parts(self) -> Self:
        if (self.path_types is None) != (self.model == "auto"):
            raise ValueError("path_types does not fit the model")
        return self

    @property
    def has_learned(self) -> bool:
        return bool(self.rankers or self.mixtures or self.path_types)

    def knows(self, reference: str) -> bool:
        by_ranker = any(ranker.reference == reference for ranker in self.rankers)
        return by_ranker or any(mixture.reference == reference for mixture in self.mixtures)

    def doubts_names(self, reference: str | None) -> bool:
        """Whether it weighs a text of that rule although the text equals one name."""
        return reference in self.doubted or any(
            ranker.is_off_target for ranker in self.rankers if ranker.reference == reference
        )

    def save(self, path: str | Path) -> None:
        with open_atomically(Path(path)) as stream:
            stream.write(self.model_dump_json() + "\n")


def load_model(path: str | Path) -> TrainedModel:
    try:
        return parse_model(Path(path).read_bytes(), str(path))
    except OSError as error:
        raise DataError(f"Cannot read the model {path}: {error.strerror}.") from error


def parse_model(text: str | bytes, source: str) -> TrainedModel:
    try:
        document = json.loads(text)
        version = document.get("format") if isinstance(document, dict) else None
        if isinstance(version, int) and version > MODEL_FORMAT:
            raise DataError(
                f"{source} has format {version}, and this version reads {MODEL_FORMAT}. Upgrade reldc-neo4j."
            )
        return TrainedModel.model_validate(document)
    except ValidationError as error:
        fault = error.errors()[0]
        raise DataError(
            f"{source} is not a model of `reldc train`: {'.'.join(map(str, fault['loc']))}: {fault['msg']}."
        ) from error
    except (ValueError, RecursionError) as error:
        raise DataError(f"{source} is not a model of `reldc train`: it is not JSON.") from error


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
    """What a model learned, for people to read."""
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
            [EvidenceWeight(name, share) for name, share in mixture.paths.items()],
        )
        for mixture in model.mixtures
        if mixture.reference not in [ranker.reference for ranker in model.rankers]
    ]
