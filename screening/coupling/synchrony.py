"""Cardiorespiratory synchronization, R_xy, after Kovaleva and Anisimov 2024: over a stage, sliding, and live."""

import math
from dataclasses import replace

import numpy as np

from screening.beats.cleaning import clean_beats
from screening.beats.series import CleanedBeats
from screening.coupling.breathing import find_breathing
from screening.coupling.correlation import Pair
from screening.coupling.cross import beat_segments
from screening.coupling.pairing import Paired
from screening.coupling.respiration_grid import GRID_HZ, Trace, read_trace
from screening.coupling.results import Breathing, Curve, Synchrony
from screening.coupling.series import Unmeasurable, curve, moving_mean
from screening.hrv.spectrum import BANDS_HZ, frequencies_hz, periodogram
from screening.hrv.windows import detrend
from screening.recording import GAP_TOLERANCE_S, Intervals, Signal
from screening.support.arrays import Flags, Floats, true_runs

WINDOW_S = 40.0
_SHORTEST_WINDOW_S = 24
_STEP_S = 5.0
_MOST_WINDOWS = 80
_EDGE_S, _SHORT_EDGE_S, _SHORT_STRETCH_S = 10, 4, 120
_SHORTEST_COMPARED_S = 15
_SMOOTHING_BREATHS = 0.25
_RESONANCE_HZ, _RESONANCE_MARGIN_HZ = 0.1, 0.015
_EXCERPT_S = 60


def live_r_xy(intervals: Intervals, respiration: Signal, *, window_s: float = WINDOW_S) -> float | None:
    """R_xy over the last `window_s` seconds of uncorrected intervals; None while the data do not support it."""
    if not len(intervals):
        return None
    now_s = float(intervals.end_s[-1])
    beats = clean_beats(intervals.between(now_s - 3 * window_s, None))  # finding faults needs some context
    return _window_r_xy(beats, respiration, now_s - window_s, now_s)


def sliding_r_xy(beats: CleanedBeats, respiration: Signal, *, window_s: float = WINDOW_S) -> Curve:
    """What a live display would have shown, at each window's middle in seconds from the first beat."""
    if not len(beats.nn):
        return Curve(x=[], y=[])
    first_s = float(beats.original.start_s[0])
    room_s = beats.nn.end_s[-1] - first_s - window_s
    offsets = np.arange(0, room_s, max(_STEP_S, room_s / _MOST_WINDOWS))
    values = [_window_r_xy(beats, respiration, start, start + window_s) for start in first_s + offsets]
    return curve(offsets + window_s / 2, np.array(values, dtype=np.float64))


def measure_synchrony(
    beats: CleanedBeats, paired: Paired, trace: Trace, breathing: Breathing, sliding: Curve
) -> tuple[Synchrony, dict[str, Curve]]:
    pair = _pair(beats.nn, beats.corrected, trace, breathing)
    found, chance = pair.correlate(), pair.chance_level(1 / GRID_HZ)
    level = replace(pair, breath=trace.without_drift)
    windows = [value for value in sliding.y if value is not None]
    peaks, spectrum = _rr_spectrum(paired)
    synchrony = Synchrony(
        r_xy=found.peak,
        lag_s=found.peak_lag / GRID_HZ,
        chance_level=chance,
        above_chance=found.peak > chance,
        r_xy_without_drift=level.correlate().peak,
        chance_level_without_drift=level.chance_level(1 / GRID_HZ),
        window_median_r_xy=float(np.median(windows)) if windows else None,
    )
    return synchrony.model_copy(update=peaks), {"sliding_r_xy": sliding, **spectrum, **_excerpt(pair)}


def _window_r_xy(beats: CleanedBeats, respiration: Signal, from_s: float, to_s: float) -> float | None:
    chosen = slice(*np.searchsorted(beats.nn.end_s, [from_s, to_s], side="right"))
    nn = beats.nn[chosen]
    if beats.refusal or not len(nn):
        return None
    try:
        trace = read_trace(respiration, from_s, to_s, shortest_s=_SHORTEST_WINDOW_S)
        return _pair(nn, beats.corrected[chosen], trace, find_breathing(trace)[0]).correlate().peak
    except Unmeasurable:
        return None


def _pair(nn: Intervals, corrected: Flags, trace: Trace, breathing: Breathing) -> Pair:
    breath_steps = GRID_HZ / breathing.rate_hz
    covering = np.minimum(np.searchsorted(nn.end_s, trace.time_s), len(nn) - 1)
    inside = (trace.time_s >= nn.start_s[covering] - GAP_TOLERANCE_S) & (trace.time_s <= nn.end_s[covering])
    stepped = np.where(inside, 60_000 / nn.rr_ms[covering], np.nan)
    # A first-order Savitzky-Golay filter is a moving mean. It has to span a beat, or the steps would remain.
    width = max(_SMOOTHING_BREATHS * breath_steps, GRID_HZ * float(np.median(nn.rr_ms)) / 1000)
    heart = _through_extrema(moving_mean(stepped, round(width)))
    edge = round(GRID_HZ * (_EDGE_S if trace.usable_s >= _SHORT_STRETCH_S else _SHORT_EDGE_S))
    heart[:edge] = heart[-edge:] = heart[corrected[covering]] = np.nan
    if np.isfinite(heart + trace.values).sum() < _SHORTEST_COMPARED_S * GRID_HZ:
        raise Unmeasurable("coupling.few_swings")
    return Pair(heart, trace.values, math.ceil(breath_steps / 2), either_sign=False, tapered=False)


def _through_extrema(values: Floats) -> Floats:
    """Half a cosine from each extremum to the next; NaN before the first and after the last of an unbroken run."""
    smooth = np.full(len(values), np.nan)
    for start, end in zip(*true_runs(np.isfinite(values)), strict=True):
        slopes = np.sign(np.round(np.diff(values[start:end]), 6))
        moving = np.flatnonzero(slopes)
        turns = np.flatnonzero(np.diff(slopes[moving]))
        if len(turns) < 2:
            continue
        places = start + (moving[turns] + 1 + moving[turns + 1]) / 2  # the middle of a level top
        heights = values[places.astype(np.intp)]
        between = np.arange(math.ceil(places[0]), int(places[-1]) + 1)
        progress = np.interp(between, places, np.arange(len(places)))
        eased = np.floor(progress) + (1 - np.cos(np.pi * (progress % 1))) / 2
        smooth[between] = np.interp(eased, np.arange(len(places)), heights)
    return smooth


def _rr_spectrum(paired: Paired) -> tuple[dict[str, float], dict[str, Curve]]:
    try:
        rows = beat_segments(paired)
    except Unmeasurable:
        return {}, {}
    pieces = paired.rr_ms[rows]
    hz = frequencies_hz(rows.shape[1], float(pieces.mean()))
    density = periodogram(detrend(pieces)).mean(axis=0) / hz[1]
    resonant = np.abs(hz - _RESONANCE_HZ) <= max(_RESONANCE_MARGIN_HZ, hz[1] / 2)
    peaks = {
        "resonance_peak_ms2_per_hz": float(density[resonant].max(initial=0)),
        "rr_peak_hz": float(hz[np.argmax(np.where(hz > BANDS_HZ["vlf"][1], density, -1))]),
    }
    return peaks, {"rr_spectrum": curve(hz, density)}


def _excerpt(pair: Pair) -> dict[str, Curve]:
    """The minute in the middle of what was compared."""
    compared = np.flatnonzero(np.isfinite(pair.heart + pair.breath))
    length = round(_EXCERPT_S * GRID_HZ)
    first = max(compared[len(compared) // 2] - length // 2, 0)
    curves = {}
    for name, series in (("heart_excerpt", pair.heart), ("breath_excerpt", pair.breath)):
        shown = series[first : first + length]
        curves[name] = curve(np.arange(len(shown)) / GRID_HZ, (shown - np.nanmean(shown)) / (np.nanstd(shown) or 1))
    return curves
