"""The factors that a stage would have under other plausible suppositions about its beats."""

from dataclasses import replace

import numpy as np

from norms.messages import Message, say
from norms.sets import CLASS_LENGTHS, NormSet
from norms.states import Factor
from screening.assess.measurement import Measurement, mean_factors
from screening.beats.cleaning.sliding_statistics import bridged, running_median
from screening.beats.series import CleanedBeats
from screening.hrv.windows import STEP
from screening.support.arrays import Floats

Factors = dict[Factor, float]
Alternatives = list[tuple[Message, Factors]]  # each with what it supposes, the likeliest cause of a doubt first

LEFT_OUT = say("assess.cause_left_out")
LARGEST_B1 = 0.995  # Fisher's z has no value at 1
OPTICAL_NOISE_MS = 7.0  # of one beat's time, so 10 ms of an interval: the pulse's way to the finger varies
_LEAST_OWN_VARIANCE = 0.1  # the share that is the heart's, however great the noise
_SMOOTHING_KEEPS, _SMOOTHING_ADDS_Z = 0.8, 0.8  # of SDNN, and to b1: a mean of three, in a heart with strong breathing
_SPIKE_STEPS = 4  # times the median step from beat to beat
_LEAST_SPIKE = 0.05  # of the interval


def alternative_factors(
    own: Factors, beats: CleanedBeats, measured: Measurement, norms: NormSet, *, optical: bool
) -> Alternatives:
    """Beside the stage's `own` factors, and on the scales of the same window length."""
    length, series = measured.length, beats.nn.rr_ms
    corrected = beats.if_corrected or beats

    def in_the_same_windows(other: Floats | None) -> Factors | None:
        return None if other is None else mean_factors(other, measured.starts, length)

    def whole(other: Floats | None) -> Factors | None:
        return None if other is None else _in_all_windows(other, length, length, norms)

    longest = max(n for n in CLASS_LENGTHS if n in norms.windows and n <= len(series))
    found = [
        (say("assess.cause_uncorrected"), whole(corrected.nn.rr_ms) if beats.if_corrected else None),
        (say("assess.cause_early_beats"), whole(corrected.without_early_beats)),
        (say("assess.cause_spikes"), in_the_same_windows(_without_spikes(series))),
        (say("assess.cause_timing"), _without_noise(measured, _noise_ms(beats, measured, optical=optical))),
        (say("assess.cause_smoothing"), _unsmoothed(own) if beats.maybe_smoothed else None),
        (LEFT_OUT, whole(series)),
        (
            say("assess.cause_short_windows"),
            _in_all_windows(series, longest, length, norms) if longest > length else None,
        ),
    ]
    if not beats.surely_sinus:
        # If the short intervals are not sinus, nothing shows that b1 is under its cut.
        found.insert(0, (say("assess.cause_wide_swings"), own | {"b1": norms.windows[length]["b1"].cut}))
    return [(cause, factors) for cause, factors in found if factors]


def _in_all_windows(series: Floats, length: int, as_at: int, norms: NormSet) -> Factors | None:
    """With the gaps closed and no window dropped; then the values at the same percentiles of another length."""
    found = mean_factors(series, np.arange(0, len(series) - length + 1, STEP), length)
    if found is None or length == as_at:
        return found
    scales, others = norms.windows[length], norms.windows[as_at]
    return {
        factor: float(np.interp(value, scales[factor].edges, others[factor].edges)) for factor, value in found.items()
    }


def _without_spikes(rr: Floats) -> Floats | None:
    """Without the lone intervals that stand out from both neighbours, which were too mild or too many to correct."""
    middle = running_median(rr, 1)
    spikes = np.abs(rr - middle) > np.maximum(_SPIKE_STEPS * np.median(np.abs(np.diff(rr))), _LEAST_SPIKE * middle)
    return bridged(rr, spikes) if spikes.any() else None


def _unsmoothed(own: Factors) -> Factors:
    b1 = np.tanh(np.arctanh(np.clip(own["b1"], -LARGEST_B1, LARGEST_B1)) - _SMOOTHING_ADDS_Z)
    return own | {"sdnn": own["sdnn"] / _SMOOTHING_KEEPS, "b1": float(b1)}


def _noise_ms(beats: CleanedBeats, measured: Measurement, *, optical: bool) -> float:
    """The error of one beat's time: as measured in the signal, at least that of its kind of sensor, and the grid's."""
    sensor = max(beats.original.timing_noise_ms or 0.0, OPTICAL_NOISE_MS if optical else 0.0)
    return float(np.hypot(sensor, measured.step_ms / np.sqrt(12)))


def _without_noise(measured: Measurement, noise_ms: float) -> Factors | None:
    """A beat's error lengthens one interval and shortens the next: it adds variance, and takes from the covariance."""
    variance = measured.indices["sdnn"] ** 2
    own = np.maximum(variance - 2 * noise_ms**2, _LEAST_OWN_VARIANCE * variance)
    covariance = measured.indices["b1"] * variance + (variance - own) / 2
    b1 = np.divide(covariance, own, out=np.full(len(own), np.nan), where=own > 0)
    return replace(
        measured, indices=measured.indices | {"sdnn": np.sqrt(own), "b1": np.minimum(b1, LARGEST_B1)}
    ).factors()
