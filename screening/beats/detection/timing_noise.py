"""How far noise moves each beat's time.

A beat is timed by sliding a template over it, so noise moves it by as much as it resembles the template's slope. The
same resemblance is measured beside the beat, in what it does not share with the beat before. The estimate is ours, and
its values were set on simulated signals with known noise.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from screening.beats.detection.peaks import running_median
from screening.beats.detection.waveforms import TINY
from screening.support.arrays import Floats

NEARBY_BEATS = 7
LEAST_GAIN = 0.5  # a beat of another shape was timed by another template
MEDIAN_TO_MEAN = 1.15  # a median passes over ectopic beats, but also over the larger errors


def timing_noise_ms(rows: Floats, *, step_s: float, reach: int) -> Floats:
    """`rows` hold the wave that the beats were timed on, centred on each. The template reached `reach` to each side."""
    middle, width = rows.shape[1] // 2, 2 * reach + 1
    core = slice(middle - reach, middle + reach + 1)
    slope = np.gradient(np.median(rows, axis=0))[core]
    kernel = slope * np.sqrt(np.hanning(width + 2)[1:-1])
    kernel -= kernel.mean()
    # Each beat's own steepness, since noise moves a small beat further.
    slopes = np.gradient(rows, axis=1)[:, core]
    steepness = np.maximum(slopes @ kernel, LEAST_GAIN * slope @ kernel + TINY)
    changes = np.diff(rows / steepness[:, None], axis=0)
    shifts = np.einsum("blw,w->bl", sliding_window_view(changes, width, axis=1), kernel)
    variances = np.mean(shifts**2, axis=1) / 2
    return 1000 * step_s * np.sqrt(MEDIAN_TO_MEAN * running_median(np.r_[variances[0], variances], NEARBY_BEATS))
