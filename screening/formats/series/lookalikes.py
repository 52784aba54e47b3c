"""Values of the size of intervals that behave as a signal does, though no heartbeats can be counted in them.

A heart can do each of these things too, rarely. So they raise a question where no name settles it, and refuse nothing.
"""

import numpy as np

from screening.formats.series.series_kind import follows_on, known
from screening.formats.series.waves import without_hum
from screening.support.arrays import Floats

_FEWEST = 150
_FEWEST_CREEPING = 300
_LONG = 2500  # values; half an hour of beats
_LONGEST_SNATCH = 8000
_SLOW_WAVE = 34  # values; twice the longest breath


def is_unlike_a_heart(values: Floats) -> bool:
    present = known(values)
    present = present[present > 0]
    if len(present) < _FEWEST or not np.ptp(present):
        return False
    if len(present) >= _LONG and (_is_one_slow_wave(present) or _is_noise(present)):
        return True
    return _creeps(present) or (len(present) < _LONGEST_SNATCH and _is_snatch_of_signal(without_hum(present)))


def _creeps(values: Floats) -> bool:
    """Up and down by next to nothing, as skin conductance or a temperature."""
    steps = np.diff(values)
    slight = steps.std() < min(0.003 * values.mean(), 0.15 * values.std())
    return bool(len(values) >= _FEWEST_CREEPING and slight and 0.2 < np.mean(steps < 0) < 0.8)


def _is_one_slow_wave(values: Floats) -> bool:
    """As a breathing curve."""
    power = np.cumsum(np.abs(np.fft.rfft(values - values.mean())) ** 2)
    low, high = np.searchsorted(power, [0.15 * power[-1], 0.85 * power[-1]]) / len(values)
    return bool(high < 1 / _SLOW_WAVE and high < 3 * low and low * len(values) > 4)


def _is_noise(values: Floats) -> bool:
    """It never wanders, and is too narrow for fibrillation."""
    return bool(values.std() < 0.1 * values.mean() and not follows_on(values))


def _is_snatch_of_signal(values: Floats) -> bool:
    """A few seconds: some steep, smooth complexes on a quiet line, or some large waves made of tiny steps."""
    steps, slopes = np.diff(values), np.sort((values[3:] - values[:-3]) ** 2)
    if steps[1:] @ steps[:-1] > 0.25 * (steps @ steps) and slopes[-len(slopes) // 10 :].sum() > 0.82 * slopes.sum():
        return True
    if steps.std() > 0.15 * values.std():
        return False
    sides = np.sign(np.trunc(2 * (values - values.mean()) / values.std()))
    swings = int(np.count_nonzero(np.diff(sides[sides != 0])))
    return swings >= 5  # a change of posture or of load goes one way, and back
