"""The corrected series that lies over a stage's untouched intervals."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from norms.messages import Message
from screening.arrays import Flags, Floats
from screening.recording import Intervals

Label = Literal["normal", "missed", "extra", "premature", "misplaced", "partial", "gap"]


@dataclass(frozen=True, eq=False)
class CleanedBeats:
    original: Intervals
    labels: NDArray[np.str_]  # a Label per original interval
    nn: Intervals  # after correction; gaps show as missing time, and nothing here is rejected
    corrected: Flags  # per interval of `nn`
    counts: dict[Label, int] = field(default_factory=dict)  # faults by kind: beats or events, not intervals touched
    refusal: Message | None = None  # why no class may be given: a rhythm outside the method, or too many faults
    warnings: tuple[Message, ...] = ()
