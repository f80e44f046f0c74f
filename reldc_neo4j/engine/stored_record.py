"""The base of all that a model's file holds, for both jobs."""

from pydantic import BaseModel, ConfigDict


class StoredRecord(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)
