"""A second pass over the beats that were found: their morphology in every ECG lead, and the noise of their times."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from screening.beats.detection.classification import classify_beats
from screening.beats.detection.piecewise_search import PIECE_S
from screening.beats.detection.ppg import PULSE_BAND_HZ, RISE_REACH_S
from screening.beats.detection.prepared_signal import Trace
from screening.beats.detection.timing_noise import timing_noise_ms
from screening.beats.detection.waveforms import AROUND_QRS, STEP_S, beat_waveforms
from screening.recording import Morphology, Signal
from screening.support.arrays import Floats

FEWEST_BEATS = 12  # a cluster that can be read, and a few more
MARGIN_S = 2.0  # for the filters to settle
QRS_REACH = 8  # steps
PULSE_STEP_S = 0.02
PULSE_STEPS = 15


def inspect_beats(times_s: Floats, lead: Signal, others: Sequence[Signal] = ()) -> Morphology:
    """`lead` is the one that the beats were timed on. A few minutes at a time, as they were searched for."""
    morphology = Morphology.plain(len(times_s))
    if len(times_s) < FEWEST_BEATS:
        return morphology
    count = min(max(1, round((times_s[-1] - times_s[0]) / PIECE_S)), len(times_s) // FEWEST_BEATS)
    for piece in np.array_split(np.arange(len(times_s)), count):
        times = times_s[piece]
        traces = [trace for signal in (lead, *others) if (trace := _trace(signal, times[0], times[-1]))]
        if lead.kind == "ppg":
            morphology.noise_ms[piece] = _pulse_noise_ms(traces[0], times)
            continue
        rows = beat_waveforms(traces, times)
        morphology.ventricular[piece], morphology.pacemaker[piece] = classify_beats(rows, traces, times)
        if (sound := ~morphology.ventricular[piece]).sum() >= FEWEST_BEATS:
            noise_ms = timing_noise_ms(rows[sound, 0, AROUND_QRS], step_s=STEP_S, reach=QRS_REACH)
            morphology.noise_ms[piece] = np.interp(times, times[sound], noise_ms)
    return morphology


def _trace(signal: Signal, from_s: float, to_s: float) -> Trace | None:
    first, last = (
        max(0, round((time - signal.start_s) * signal.rate_hz)) for time in (from_s - MARGIN_S, to_s + MARGIN_S)
    )
    samples = signal.samples[first:last]
    if len(samples) < MARGIN_S * signal.rate_hz:
        return None
    return Trace.of(replace(signal, samples=samples, start_s=signal.start_s + first / signal.rate_hz))


def _pulse_noise_ms(trace: Trace, times_s: Floats) -> Floats:
    delays_s = PULSE_STEP_S * np.arange(-PULSE_STEPS, PULSE_STEPS + 1)
    rows = trace.sampled(np.gradient(trace.band(*PULSE_BAND_HZ)), times_s[:, None] + delays_s)
    return timing_noise_ms(rows, step_s=PULSE_STEP_S, reach=round(RISE_REACH_S / PULSE_STEP_S))
