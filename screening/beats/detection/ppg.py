"""Pulses of a photoplethysmogram, timed at their steepest rise, which the reflected wave disturbs least.

Judging pulses by their correlation with a template follows Orphanidou et al. (2015). The other rules are ours, set on
simulated pulse waves and the real ones of the validation.
"""

import numpy as np

from screening.beats.detection.beats import Beats
from screening.beats.detection.false_detections import are_false_detections
from screening.beats.detection.peaks import BLOCK_S, FEWEST_BEATS, Peaks, search_back
from screening.beats.detection.prepared_signal import Trace
from screening.beats.detection.quality import readable, share_nearby
from screening.beats.detection.templates import build_template, match, peak_offset
from screening.support.arrays import Floats

PULSE_BAND_HZ = (0.5, 8.0)  # as in Elgendi et al. (2013)
REFRACTORY_S = 0.27  # a pulse of 222
RISE_REACH_S = 0.12
PULSE_REACH_S = 0.4
SLACK_S = 0.05
REFLECTED_WAVE_S = 0.48  # the latest that it follows the rise

# Heights are shares of a nearby pulse's steepest slope.
PULSE_HEIGHT = 0.45
FAINT_HEIGHT = 0.2  # enough in a pause
SPIKE_HEIGHT = 3.0  # a movement, which would else be timed as a pulse
WAVE_SHARE = 0.7  # a reflected wave is less steep

SURE_CORRELATION = 0.88  # Orphanidou et al. have 0.86
NOISE_REACH_S = 4.0
DOUBTFUL_SHARE = 0.45  # of the pulses within NOISE_REACH_S
MOST_RISES_A_PULSE = 4


def find_pulses(trace: Trace, inverted: bool | None) -> Beats:
    slope = np.gradient(trace.band(*PULSE_BAND_HZ))
    if inverted is None:
        inverted = _falls_faster(slope, trace)
    if inverted:
        slope = -slope
    peaks = _choose(Peaks.of(slope, trace, apart_s=REFRACTORY_S))
    if len(peaks) < FEWEST_BEATS or _is_hum(slope, peaks):
        return Beats()
    slack = trace.count(SLACK_S)
    pulse = build_template(slope, peaks.places, reach=trace.count(PULSE_REACH_S), slack=slack)
    found = match(slope, peaks.places, pulse, slack=slack)
    if are_false_detections(trace, found):
        return Beats()
    # The rise alone sets the time: the rest of a pulse changes with the intervals around it.
    middle, reach = len(pulse) // 2, trace.count(RISE_REACH_S)
    rise = pulse[middle - reach : middle + reach + 1]
    times_s = trace.time_s(match(slope, peaks.places, rise, slack=slack).places + peak_offset(rise))
    sure = found.correlation > SURE_CORRELATION
    noisy = (share_nearby(~sure, times_s, NOISE_REACH_S) > DOUBTFUL_SHARE) | (peaks.heights > SPIKE_HEIGHT)
    beats = Beats(times_s, trace.is_joined(times_s), found.correlation, inverted)
    # One swing of a movement can look like a pulse, so a run ends only on two in a row.
    beside = np.pad(sure, 1)
    return readable(beats, noisy=noisy, sure=sure & (beside[:-2] | beside[2:]))


def _falls_faster(slope: Floats, trace: Trace) -> bool:
    """A pulse rises faster than it falls; a sensor that reports the light received shows the reverse."""
    starts = np.arange(0, len(slope), trace.count(BLOCK_S))
    rises, falls = np.maximum.reduceat(slope, starts), -np.minimum.reduceat(slope, starts)
    # Each stretch votes by its own scale, so that neither a movement nor a long silence decides.
    return bool(((rises - falls) / np.maximum(np.abs(rises) + np.abs(falls), np.finfo(float).tiny)).sum() < 0)


def _choose(peaks: Peaks) -> Peaks:
    chosen = peaks.heights > PULSE_HEIGHT
    chosen[chosen] = ~peaks[chosen].smaller_than_neighbour(before_s=0, after_s=REFLECTED_WAVE_S, share=WAVE_SHARE)
    return peaks[search_back(peaks, chosen, peaks.heights > FAINT_HEIGHT, clear_s=REFRACTORY_S)]


def _is_hum(slope: Floats, peaks: Peaks) -> bool:
    """Hum repeats as faithfully as a pulse, but many times between two peaks."""
    rises = np.flatnonzero((slope[:-1] <= 0) & (slope[1:] > 0))
    return bool(np.median(np.diff(np.searchsorted(rises, peaks.places))) > MOST_RISES_A_PULSE)
