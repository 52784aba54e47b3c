"""A specialist's manual edits, laid over the untouched intervals."""

from typing import Literal

from norms.model import Model


class Edit(Model):
    """Times are in seconds from the start of the recording.

    `add` and `delete` a beat at `time_s`; `move` the beat at `time_s` to `to_s`; `exclude` the span from `time_s` to
    `to_s`; `keep` the fault that ends at `time_s` as it was read; `accept` its automatic correction.
    """

    kind: Literal["add", "delete", "move", "exclude", "keep", "accept"]
    time_s: float
    to_s: float | None = None
