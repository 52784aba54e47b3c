"""What the arrival times of an unbroken run of packets say about the link and the device's clock.

A packet's lag is its arrival time less the sum of all intervals so far. The radio and the device's timer only ever add
to it, so it keeps coming back to a floor. A lost beat raises that floor for good.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from screening.support.arrays import Floats

MILLISECONDS_FOR_TICKS = 1.024
_LEAST_RISE_S = 1.25  # more than a timer's phase or a connection interval can make up
_SPAN = 12  # packets; few such spans hold a loss


class Arrival(NamedTuple):
    time_s: float
    rr_ms: tuple[float, ...]

    @property
    def beats_s(self) -> float:
        return sum(self.rr_ms) / 1000

    def scaled(self, factor: float) -> "Arrival":
        return Arrival(self.time_s, tuple(factor * value for value in self.rr_ms))


def clock_is_off_by(factor: float, run: Sequence[Arrival], *, timed: bool) -> bool:
    """Whether the intervals must be multiplied by this to add up to the time that passed."""
    if len(run) < 3 * _SPAN:
        return False
    times, beats = np.array([one.time_s for one in run]), np.cumsum([one.beats_s for one in run])
    rise = abs(factor - 1) * (times[-1] - times[0])
    as_read, corrected = (_spread(times - scale * beats) for scale in (1, factor))
    if rise < _LEAST_RISE_S or corrected > 0.7 * as_read:
        return False
    # Losses can add up to the same, but in steps, which a median of short spans does not see.
    sent = np.polyfit(np.arange(len(run)), beats, 1)[0] * _SPAN if timed else beats[_SPAN:] - beats[:-_SPAN]
    ratios = (times[_SPAN:] - times[:-_SPAN]) / np.maximum(sent, 1e-3)
    usual = ratios[np.abs(ratios - np.median(ratios)) < 0.04]
    if len(usual) == 0 or ratios.mean() - usual.mean() > 0.3 * abs(factor - 1):
        return False
    return bool((usual.mean() - 1) / (factor - 1) > 0.6)


def _spread(values: Floats) -> float:
    low, high = np.quantile(values, [0.05, 0.95])
    return float(high - low)
