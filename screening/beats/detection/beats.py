"""What a detector gives."""

from dataclasses import dataclass, field

import numpy as np

from screening.recording import Intervals
from screening.support.arrays import Flags, Floats


@dataclass(frozen=True, eq=False)
class Beats:
    """The beats of a signal's readable spans, on the recording's clock. With no arguments, none."""

    times_s: Floats = field(default_factory=lambda: np.empty(0))
    joined: Flags = field(default_factory=lambda: np.empty(0, dtype=bool))  # no gap lies before this beat
    correlation: Floats = field(default_factory=lambda: np.empty(0))  # with the template
    inverted: bool = False

    def __len__(self) -> int:
        return len(self.times_s)

    def __getitem__(self, chosen: Flags) -> "Beats":
        """The chosen beats, with a gap wherever one is left out."""
        joined = self.joined.copy()
        joined[1:] &= chosen[:-1]
        return Beats(self.times_s[chosen], joined[chosen], self.correlation[chosen], self.inverted)

    @property
    def intervals(self) -> Intervals:
        joined = self.joined[1:]
        return Intervals.of(1000 * np.diff(self.times_s)[joined], end_s=self.times_s[1:][joined])

    @property
    def covered_s(self) -> float:
        return float(self.intervals.rr_ms.sum()) / 1000
