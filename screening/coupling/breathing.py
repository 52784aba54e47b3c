"""The breathing rate and band, from the respiration's own spectrum."""

import numpy as np

from norms.messages import Message, say
from screening.coupling.respiration_grid import GRID_HZ, Trace
from screening.coupling.results import Breathing, Curve
from screening.coupling.series import Unmeasurable, curve, peak_extent, segments
from screening.hrv.spectrum import BANDS_HZ
from screening.hrv.windows import detrend
from screening.support.arrays import Floats

HIGHEST_DRAWN_HZ = 0.7
_RATES_HZ = (0.05, 1.0)  # 3 to 60 breaths a minute
_DRIFT_HZ = 0.025
_LONGEST_SEGMENT_S, _SHORTEST_SEGMENT_S = 64, 20
_PADDED_LENGTH = 2048
_SEGMENTS_AT_ONCE = 256
_PEAK_FOOT = 0.05  # of the peak
_LEAST_RISE_OVER_DRIFT = 2
_BACKGROUND = 0.25  # a quantile under the median, since uneven breathing can fill half of the range
_LEAST_RISE = 3  # over the background
_RISE_OVER_HISS, _RISE_OVER_WANDER = 55, 27  # on top of that for one segment; averaging evens out chance peaks


def find_breathing(trace: Trace) -> tuple[Breathing, Curve]:
    """The rate and band, and the spectrum that they come from."""
    hz = np.asarray(np.fft.rfftfreq(_PADDED_LENGTH, 1 / GRID_HZ), dtype=np.float64)
    power, count = _spectrum(trace, hz)
    valley, peak = _breathing_peak(hz, power, count)
    band = peak_extent(power, peak, _PEAK_FOOT)
    rate = round(float(hz[peak]), 4)
    breathing = Breathing(
        rate_hz=rate,
        rate_per_min=round(60 * rate, 2),
        band_low_hz=hz[max(band.start, valley)],
        band_high_hz=hz[band.stop - 1],
        usable_s=trace.usable_s,
    )
    drawn = hz <= HIGHEST_DRAWN_HZ
    return breathing, curve(hz[drawn], power[drawn] / power[peak])


def rate_warnings(breathing: Breathing) -> list[Message]:
    low, high = BANDS_HZ["hf"]
    if breathing.rate_hz < low:
        return [say("coupling.slow_breathing", rate=breathing.rate_per_min)]
    return [say("coupling.fast_breathing", rate=breathing.rate_per_min)] if breathing.rate_hz > high else []


def _spectrum(trace: Trace, hz: Floats) -> tuple[Floats, int]:
    """Every segment has an equal say, so that a sigh or a movement does not outweigh minutes of breathing."""
    longest, shortest = (round(seconds * GRID_HZ) for seconds in (_LONGEST_SEGMENT_S, _SHORTEST_SEGMENT_S))
    rows = segments(np.isfinite(trace.values), longest=longest, shortest=shortest)
    if not len(rows):
        raise Unmeasurable("coupling.broken_respiration", least=_SHORTEST_SEGMENT_S)
    total = np.zeros(len(hz))
    for first in range(0, len(rows), _SEGMENTS_AT_ONCE):
        pieces = detrend(trace.values[rows[first : first + _SEGMENTS_AT_ONCE]])
        tapered = (pieces - pieces.mean(axis=1, keepdims=True)) * np.hanning(rows.shape[1])
        power = np.abs(np.fft.rfft(tapered, _PADDED_LENGTH)) ** 2
        total += (power / (power[:, hz >= _RATES_HZ[0]].sum(axis=1, keepdims=True) + np.finfo(float).eps)).sum(axis=0)
    return total, len(rows)


def _breathing_peak(hz: Floats, power: Floats, segment_count: int) -> tuple[int, int]:
    """The highest peak that neither drift nor noise explains, and the valley before it."""
    searched = (hz >= _RATES_HZ[0]) & (hz <= _RATES_HZ[1])
    floor = np.minimum.accumulate(np.where(hz >= _DRIFT_HZ, power, np.inf))
    summits = (power >= np.roll(power, 1)) & (power > np.roll(power, -1))
    clear = searched & summits & (power > _LEAST_RISE_OVER_DRIFT * floor)
    # The first spectrum is level for a sensor that only hisses, the second for a baseline that wanders at random.
    for level, rise in ((power, _RISE_OVER_HISS), (power * hz**2, _RISE_OVER_WANDER)):
        clear &= level > (_LEAST_RISE + rise / segment_count) * np.quantile(level[searched], _BACKGROUND)
    if not clear.any():
        raise Unmeasurable("coupling.no_rhythm")
    first, peak = int(np.searchsorted(hz, _DRIFT_HZ)), int(np.argmax(np.where(clear, power, 0)))
    return first + int(np.argmin(power[first:peak])), peak
