"""The base of every stored or reported value."""

from pydantic import BaseModel, ConfigDict


class Model(BaseModel):
    """Frozen, finite and strict about unknown keys. Schemas are built on first use to keep start-up quick."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)
