"""What PTM, HM1 and HM2 learn: weights of path types, stored by name."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

from reldc_neo4j.engine.stored_record import StoredRecord
from reldc_neo4j.paths.step_types import StepType

LearnedName = Literal["ptm", "hm1", "hm2"]


class WeightedType(StoredRecord):
    reference: str  # the kind of reference that the path is evidence for
    steps: tuple[StepType, ...] = Field(min_length=1)
    w: float = Field(ge=0)
    gamma: float = Field(default=0, ge=0)


class PathTypeModel(BaseModel):
    """A type that is not listed weighs 0. The one that adds most to the true options comes first."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    model: LearnedName
    max_length: int = Field(ge=1)
    cases: int = Field(default=0, ge=0)  # the references that it was learned from
    types: tuple[WeightedType, ...]

    def describe(self) -> list[tuple[str, float, float]]:
        """Each type in words, with w and gamma. Arrows and the reference appear only where they matter."""
        steps = {step for weighted in self.types for step in weighted.steps}
        several = len({weighted.reference for weighted in self.types}) > 1

        def in_words(weighted: WeightedType) -> str:
            words = f"{weighted.reference}: " * several + ":".join(weighted.steps[0].tail)
            for step in weighted.steps:
                name = f"-{step.type}-"
                if step.tail == step.head or step._replace(forward=not step.forward) in steps:
                    name = f"{name}>" if step.forward else f"<{name}"
                words += name + ":".join(step.head)
            return words

        return [(in_words(weighted), weighted.w, weighted.gamma) for weighted in self.types]
