"""The bodies of requests and replies. These models check them, and give the OpenAPI schemas."""

from datetime import datetime
from typing import Annotated, Any, Literal

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    ValidationError,
    ValidatorFunctionWrapHandler,
    WrapValidator,
)

# One request must not keep the service busy for long.
_LONGEST_TEXT = 10_000
_LONGEST_LIST = 4096  # enough for an embedding
_MOST_NEIGHBOURS = 1000
_MOST_MATCHES = 100

_Text = Annotated[str, Field(max_length=_LONGEST_TEXT)]
_Name = Annotated[str, Field(min_length=1, max_length=_LONGEST_TEXT)]
_Scalar = _Text | bool | Annotated[int, Field(ge=-(2**63), lt=2**63)] | float
_Value = _Scalar | Annotated[list[_Scalar], Field(max_length=_LONGEST_LIST)] | None


def _in_one_sentence(values: Any, validate: ValidatorFunctionWrapHandler) -> Any:
    """Pydantic would list a fault for each type that a value may have."""
    try:
        return validate(values)
    except ValidationError as error:
        places = (fault["loc"] for fault in error.errors())
        name = next((place[1] for place in places if len(place) > 1), None)
    text = f"a text of at most {_LONGEST_TEXT:,} characters"
    if name is None:
        raise ValueError(f"It should be an object of properties, or {text}")
    raise ValueError(
        f"The property {name!r} should be {text}, a number, true, false, null,"
        f" or a list of at most {_LONGEST_LIST:,} texts or numbers"
    )


_Values = Annotated[dict[str, _Value] | _Text, WrapValidator(_in_one_sentence)]


class _RequestBody(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)


class NewLink(_RequestBody):
    """A relationship that the new node would have."""

    type: _Name
    element_id: _Name = Field(
        description="Neo4j's element id of the node at the other end, which must exist."
    )
    outgoing: bool = True
    weight: float | None = Field(None, ge=0, le=1)


class _AboutNewNode(_RequestBody):
    rule: _Name | None = Field(
        None, description="Needed if the configuration has several rules of this kind."
    )
    values: _Values = Field(description="The new node's properties, or one text in place of them.")
    neighbours: list[NewLink] = Field([], max_length=_MOST_NEIGHBOURS)
    count: int = Field(3, ge=1, le=_MOST_MATCHES, description="The most nodes to give in one list.")


class MatchRequest(_AboutNewNode):
    """A node that is not stored yet, whose duplicates are wanted."""

    labels: list[_Name] = Field([], max_length=100, description="The new node's, if labels are evidence.")


class ResolveRequest(_AboutNewNode):
    """A node that is not stored yet, whose texts mean existing nodes."""


class FoundNode(BaseModel):
    """An existing node. Under a rule for duplicates, it stands for its cluster."""

    key: str = Field(description="Its key property as text, or its element id if it has none.")
    entity: str | None = Field(description="Its lasting id. Null if no rule for duplicates has its label.")
    probability: float
    evidence: dict[str, float] = Field(description="The log-odds that each piece of evidence adds.")
    element_id: str
    values: dict[str, Any] = Field(description="Its key, and the properties that the rule compares.")


class MatchReply(BaseModel):
    matches: list[FoundNode] = Field(description="The likeliest first.")


class ResolvedReference(BaseModel):
    text: str
    position: int = Field(description="In the property's list of texts, from 0.")
    options: list[FoundNode] = Field(description="The likeliest first.")
    none_probability: float = Field(description="That the text means no existing node.")


class ResolveReply(BaseModel):
    references: list[ResolvedReference]


class RecordOfEntity(BaseModel):
    label: str
    key: str
    merged_away: bool
    values: dict[str, Any]
    gave: list[str] = Field(description="The properties whose golden values come from this record.")


class ChangeOfEntity(BaseModel):
    run: str
    at: datetime
    change: str
    entity: str
    successor: str | None


class EntityReply(BaseModel):
    entity: str = Field(description="Today's id, also where an older one was asked for.")
    values: dict[str, Any] = Field(description="The golden values.")
    records: list[RecordOfEntity]
    history: list[ChangeOfEntity] = Field(description="The oldest change first.")


class HealthReply(BaseModel):
    status: Literal["ok", "behind"] = Field(description="Behind means that it answers, but cannot keep up.")
    faults: list[str]


class ErrorReply(BaseModel):
    error: str = Field(description="The cause, in a sentence.")
