"""The corrected series that lies over a stage's untouched intervals."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from norms.messages import Message
from screening.recording import Intervals
from screening.support.arrays import Flags, Floats

Label = Literal["normal", "missed", "extra", "premature", "ventricular", "pacemaker", "misplaced", "partial", "gap"]


@dataclass(frozen=True, eq=False)
class NormalIntervals(Intervals):
    """Corrected intervals whose beats stay on the recording's clock.

    A premature beat that resets the sinus node takes time out of the rhythm itself. Its interval gets the value that
    its neighbours predict and keeps its beats' times, so value and clock differ there although nothing is missing.
    """

    began_s: Floats

    def __getitem__(self, chosen: Flags | slice) -> "NormalIntervals":
        return NormalIntervals(self.rr_ms[chosen], self.end_s[chosen], self.rejected[chosen], self.began_s[chosen])

    @property
    def start_s(self) -> Floats:
        return self.began_s


@dataclass(frozen=True, eq=False)
class CleanedBeats:
    original: Intervals
    labels: NDArray[np.str_]  # a Label per original interval
    nn: Intervals  # after correction; gaps show as missing time, and nothing here is rejected
    corrected: Flags  # per interval of `nn`, one for each beat that was added, removed or moved
    counts: dict[Label, int] = field(default_factory=dict)  # faults by kind: beats or events, not intervals touched
    refusal: Message | None = None  # why no class may be given: a rhythm outside the method, or too many faults
    warnings: tuple[Message, ...] = ()
    without_early_beats: Floats | None = None  # `nn`'s values, if beats too mildly early to correct are not sinus
    surely_sinus: bool = True  # False where the swings are so wide and uneven that intervals cannot tell
    maybe_smoothed: bool = False  # by a device that averaged neighbouring intervals
    if_corrected: "CleanedBeats | None" = None  # with automatic correction off: what it would have made of the faults
