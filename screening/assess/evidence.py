"""What a result keeps of the beats and windows, so that a report can be drawn from the result alone."""

import numpy as np

from norms.sets import NormSet
from norms.states import FACTORS, State
from screening.assess.measurement import Measurement
from screening.beats.series import CleanedBeats
from screening.hrv.spectrum import frequencies_hz
from screening.hrv.windows import BASE_LENGTH
from screening.results import Fault, Spectrum, Tachogram, WindowSeries
from screening.support.arrays import Floats

_MAY_BE_LEFT_OUT = ("gap", "premature", "ventricular", "pacemaker")


def tachogram(beats: CleanedBeats) -> Tachogram:
    original, nn = beats.original, beats.nn
    faulty = beats.labels != "normal"
    faults = zip(
        _short(original.end_s[faulty], 3), _short(original.rr_ms[faulty], 1), beats.labels[faulty], strict=True
    )
    return Tachogram(
        end_s=_short(nn.end_s, 3),
        nn_ms=_short(nn.rr_ms, 1),
        faults=[Fault(end_s=end_s, rr_ms=rr_ms, label=label) for end_s, rr_ms, label in faults],
        gaps=_gaps(beats),
    )


def count_corrected(shown: Tachogram) -> int:
    """The faulty intervals that something replaced. Those in a gap were left out instead."""
    ends_s = [fault.end_s for fault in shown.faults if fault.label not in ("gap", "partial")]
    return int(np.sum(np.searchsorted(np.ravel(shown.gaps), ends_s) % 2 == 0))


def window_series(beats: CleanedBeats, measured: Measurement, norms: NormSet | None) -> WindowSeries:
    """Without norms, the windows get no class."""
    states: list[State | None] = [None] * len(measured.starts)
    if norms:
        rows = np.column_stack([measured.indices[factor] for factor in FACTORS])
        states = [
            norms.classify(dict(zip(FACTORS, row, strict=True)), measured.length) if whole else None
            for row, whole in zip(rows.tolist(), np.isfinite(rows.sum(axis=1)), strict=True)
        ]
    return WindowSeries(
        start_s=_short(beats.nn.start_s[measured.starts], 3),
        end_s=_short(beats.nn.end_s[measured.starts + measured.length - 1], 3),
        state=states,
        stationary=measured.stationary.tolist(),
        p_value=_short(measured.p_values, 5),
        indices={
            key: [value if value == value else None for value in _short(values, 4)]
            for key, values in measured.indices.items()
        },
    )


def mean_spectrum(measured: Measurement) -> Spectrum:
    """Cloning leaves power at the window's own harmonics only, so the bins between them are folded into those."""
    clones = BASE_LENGTH // measured.length
    frequency = frequencies_hz(measured.length, float(measured.indices["mean_nn"].mean()))
    harmonic = (np.arange(len(measured.mean_power)) + clones // 2) // clones
    power = np.bincount(harmonic, weights=measured.mean_power)
    return Spectrum(frequency_hz=_short(frequency, 5), density=_short(power / frequency[1], 2))


def _gaps(beats: CleanedBeats) -> list[tuple[float, float]]:
    """The time missing between kept intervals, and at the stage's ends where beats were left out there."""
    original, nn = beats.original, beats.nn
    if len(nn) == 0:
        return [(float(original.start_s[0]), float(original.end_s[-1]))] if len(original) else []
    resumed = np.flatnonzero(nn.after_gap)
    spans = list(zip(_short(nn.end_s[resumed - 1], 3), _short(nn.start_s[resumed], 3), strict=True))
    if beats.labels[0] in _MAY_BE_LEFT_OUT:
        spans.insert(0, (round(float(original.start_s[0]), 3), round(float(nn.start_s[0]), 3)))
    if beats.labels[-1] in _MAY_BE_LEFT_OUT:
        spans.append((round(float(nn.end_s[-1]), 3), round(float(original.end_s[-1]), 3)))
    return [(start, end) for start, end in spans if end > start]


def _short(values: Floats, decimals: int) -> list[float]:
    rounded: list[float] = np.round(values, decimals).tolist()
    return rounded
