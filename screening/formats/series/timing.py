"""Where time is missing, from the timestamps beside intervals or samples.

Timestamps are rounded, or mark a packet's arrival, so they only place the gaps: the device's own intervals and rate
measure everything else.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from screening.formats import limits
from screening.support.arrays import Floats, Integers

_EXACT_S = 0.02
_RESTART_S = 10
_DRIFT_S = 3
_BEFORE, _AFTER = 20, 40  # rows over which a delay must last, to be lost time and not a late packet
_SETTLING_S = 5


@dataclass(frozen=True)
class BeatTiming:
    missing_s: Floats  # before each interval
    first_start_s: float  # on the file's own clock


def beat_timing(rr_s: Floats, times_s: Floats) -> BeatTiming:
    """The time beside an interval is its end in some files and its start in others: whichever fits better."""
    steps = np.diff(times_s)
    if not len(steps):
        return BeatTiming(np.zeros(len(rr_s)), float(times_s[0] - rr_s[0]))
    as_ends, as_starts = steps - rr_s[1:], steps - rr_s[:-1]
    ends = np.minimum(np.abs(as_ends), 0.1).sum() <= np.minimum(np.abs(as_starts), 0.1).sum()
    excess = as_ends if ends else as_starts
    restarts = steps < -_RESTART_S
    excess[restarts] = 0
    if np.mean(excess < -_EXACT_S) < 0.005 and np.mean(np.abs(excess) <= _EXACT_S) > 0.3:
        missing = np.where(excess > _EXACT_S, excess, 0)
    else:
        missing = lasting_delays(excess, float(np.median(rr_s)))
    missing[restarts] = np.median(rr_s)
    return BeatTiming(np.append(0, missing), float(times_s[0] - (rr_s[0] if ends else 0)))


def with_missing_times(rr_s: Floats, times_s: Floats) -> Floats:
    """A row with no time adjoins the next that has one, or else the last."""
    timed = np.flatnonzero(np.isfinite(times_s))
    if len(timed) == len(times_s):
        return times_s
    ends = np.cumsum(rr_s)
    sums = min((ends, ends - rr_s), key=lambda sums: np.minimum(np.abs(np.diff((times_s - sums)[timed])), 0.1).sum())
    nearest = timed[np.searchsorted(timed, np.arange(len(times_s))).clip(max=len(timed) - 1)]
    return np.where(np.isfinite(times_s), times_s, sums + (times_s - sums)[nearest])


def keeps_pace(times_s: Floats, rr_s: Floats) -> bool:
    """Rows at a steady pace are beats if the intervals add up to it, apart from long gaps."""
    excess = np.nan_to_num(np.diff(times_s) - rr_s[1:])
    lag = np.cumsum(np.where(np.abs(excess) > 1.5 * np.median(rr_s), 0, excess))
    if np.ptp(np.diff(times_s)) < 1e-6:  # no tick had two beats or none, so the beats cannot have drifted by one
        return bool(np.ptp(lag) < 1.1 * (times_s[1] - times_s[0]))
    return bool(np.ptp(lag) < _DRIFT_S + 0.001 * np.nansum(rr_s))


def come_evenly(times: Floats) -> bool:
    """Whether rows come by the clock, not by the beat."""
    steps = np.diff(times)
    middle = float(np.median(steps)) if len(steps) >= 10 else 0
    return middle > 0 and bool(np.mean(np.abs(steps - middle) < 0.1 * middle) > 0.9)


def are_beat_times(times_s: Floats, rr_s: Floats) -> bool:
    """Whether the time moves on by each interval exactly, which proves the series beat to beat."""
    steps = np.diff(times_s)
    return len(steps) > 0 and any(np.mean(np.abs(steps - beats) < 0.003) > 0.8 for beats in (rr_s[1:], rr_s[:-1]))


def lasting_delays(excess: Floats, beat_s: float) -> Floats:
    """A late packet is followed by early ones. After lost beats, the clock stays ahead of the intervals' sum."""
    lag = np.append(0, np.cumsum(excess))
    jitter = float(np.percentile(np.abs(excess), 75))
    least = max(0.6 * beat_s, 1.2 * jitter)
    before = sliding_window_view(np.pad(lag, (_BEFORE - 1, 0), "edge"), _BEFORE).min(axis=1)[:-1]
    after = sliding_window_view(np.pad(lag, (0, _AFTER - 1), "edge"), _AFTER).min(axis=1)[1:]
    candidates = np.flatnonzero((after - before > least) & (excess > 0))
    missing = np.zeros(len(excess))
    for step in candidates[np.argsort(-excess[candidates])]:
        first = max(0, step - _BEFORE + 1)
        near = np.append(0, np.cumsum(excess[first : step + _AFTER] - missing[first : step + _AFTER]))
        earlier, later = near[: step - first + 1], near[step - first + 1 :]
        shift = min(later.min() - earlier.min(), np.median(later) - np.median(earlier))
        if shift > least:
            missing[step] = shift
    return missing


@dataclass(frozen=True)
class Grid:
    """An even rate, and the samples that are missing from it."""

    rate_hz: float
    gap_rows: Integers  # the row that follows each gap
    gap_samples: Integers

    def fill(self, samples: Floats) -> Floats:
        if not len(self.gap_rows):
            return samples
        return np.insert(samples, np.repeat(self.gap_rows, self.gap_samples), np.nan)

    def time_s(self, row: int) -> float:
        return float(row + self.gap_samples[self.gap_rows <= row].sum()) / self.rate_hz


def even_grid(rate_hz: float) -> Grid:
    return Grid(rate_hz, np.zeros(0, np.intp), np.zeros(0, np.intp))


def usual_step(times: Floats) -> float:
    """The time from one sample to the next, also where stamps are coarse or come in packets."""
    first = times[:200_000]
    steps = np.diff(first)
    if not len(steps):
        return 0.0
    middle = float(np.median(steps))
    if middle > 0 and np.mean(np.abs(steps - middle) < 0.01 * middle) > 0.95:
        return middle
    reach = max(1, min(len(first) // 4, 5000))
    spans = first[reach:] - first[:-reach]
    usual_span = np.percentile(spans, 50, method="nearest")
    return float(spans[np.abs(spans - usual_span) <= 0.15 * abs(usual_span)].mean()) / reach


def sample_grid(path: Path, times_s: Floats, step_s: float) -> Grid:
    steps = np.diff(times_s)
    usual = max(step_s, float(np.percentile(steps[:200_000], 99.5)))
    reach = max(1, round(_SETTLING_S / step_s)) if usual > 2 * step_s else 1
    rows, shifts_s = [], []
    for row in np.flatnonzero((steps > 1.5 * usual) | (steps < -max(1, usual))) + 1:
        earlier, later = times_s[max(0, row - reach) : row], times_s[row : row + reach]
        before = np.median(earlier + step_s * np.arange(len(earlier), 0, -1))
        shift = float(np.median(later - step_s * np.arange(len(later))) - before)
        if abs(shift) > max(0.5 * usual, 0.3 * abs(steps[row - 1])):
            rows.append(row)
            shifts_s.append(shift)
    counts = [max(1, round((shift if shift > 0 else 1) / step_s)) for shift in shifts_s]  # a restart leaves a second
    limits.check_count(path, len(times_s) + sum(counts), limits.SAMPLES)
    gap_rows = np.array(rows, np.intp)
    rate_hz = _mean_rate(times_s, gap_rows, np.array(shifts_s)) or 1 / step_s
    uncertainty = max(1e-4, usual / (len(times_s) * step_s))
    if rate_hz >= 1 and abs(rate_hz - round(rate_hz)) <= uncertainty * rate_hz:
        rate_hz = float(round(rate_hz))
    return Grid(rate_hz, gap_rows, np.array(counts, np.intp))


def _mean_rate(times_s: Floats, gap_rows: Integers, shifts_s: Floats) -> float | None:
    """From the mean times of the first and the last quarter, which no single late stamp can move."""
    count, quarter = len(times_s), max(1, len(times_s) // 4)
    between = np.clip((count - gap_rows) / quarter, 0, 1) - np.clip((quarter - gap_rows) / quarter, 0, 1)
    span_s = float((times_s[-quarter:] - times_s[:quarter]).mean() - shifts_s @ between)
    return (count - quarter) / span_s if span_s > 1e-9 else None
