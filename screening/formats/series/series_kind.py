"""What a column of numbers is, by its values alone.

Each sign is strict: to refuse a real RR series is as bad as to read a false one.
"""

from typing import Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from screening.formats.series.waves import heart_cycles
from screening.recording import Unit
from screening.support.arrays import Floats

SeriesKind = Literal["intervals", "heart_rate", "from_heart_rate", "resampled", "waveform"]

_LONGEST_IN_SECONDS = 10
_HEART_RATES = (30, 220)
_LOOKED_AT = 32_768
_FEWEST = 100
_FEWEST_IN_TURN = 20
_FEWEST_RESAMPLED = 300
_STRETCH = 1024
_SLOW_RESAMPLING_HZ = 2
_BEATS_A_BREATH = 17  # at most: six breaths a minute at a pulse of 100


def known(values: Floats) -> Floats:
    """The first values that are there: enough to tell what they are."""
    first = values[: 8 * _LOOKED_AT]
    return first[np.isfinite(first)][:_LOOKED_AT]


def typical(values: Floats) -> float:
    """The median of the positive values. It is asked for often, and np.median is slow on a short series."""
    present = known(values)
    positive = np.sort(present[present > 0])
    return float(positive[len(positive) // 2] + positive[(len(positive) - 1) // 2]) / 2 if len(positive) else 0.0


def unit_by_size(values: Floats) -> Unit:
    return "s" if typical(values) < _LONGEST_IN_SECONDS else "ms"


def in_seconds(values: Floats) -> Floats:
    return values / 1000 if unit_by_size(values) == "ms" else values


def interval_sized(values: Floats) -> bool:
    middle = typical(values)
    return 0.25 <= middle <= 3 or 250 <= middle <= 3000


def is_rising(values: Floats) -> bool:
    """Whether it counts up, as a time or a number does. A clock may repeat itself, or restart now and then."""
    present = known(values)
    steps = np.diff(present)
    return len(steps) > 1 and bool(np.mean(steps < 0) <= 0.01 and np.mean(steps > 0) > 0.3)


def is_numbering(values: Floats) -> bool:
    present = known(values)
    return len(present) > 2 and bool(np.mean(np.diff(present) == 1) > 0.9 and np.all(present % 1 == 0))


def kind_of(values: Floats) -> SeriesKind:
    present = known(values)
    if len(present) >= _FEWEST and np.mean(present < 0) > 0.1:
        return "waveform"
    present = present[present > 0]
    if _HEART_RATES[0] <= typical(present) <= _HEART_RATES[1]:
        return "waveform" if _is_signal(present) else "heart_rate"
    if len(present) < _FEWEST:
        return "intervals"
    if _is_signal(present):
        return "waveform"
    milliseconds = present * (1000 if unit_by_size(present) == "s" else 1)
    if _from_whole_rates(milliseconds):
        return "from_heart_rate"
    # At a high rate, rounding hides the interpolation until samples are left out.
    thinned = [part for part in (milliseconds, milliseconds[::2]) if len(part) >= _FEWEST_RESAMPLED]
    if any(_is_held(part) or _is_piecewise_linear(part) or _is_smooth(part) for part in thinned):
        return "resampled"
    return "resampled" if thinned and _bends_at_beats(milliseconds) else "intervals"


def follows_on(values: Floats) -> bool:
    """Whether each value owes something to those before it, as a heart's intervals do and people's means do not."""
    present = known(values)[known(values) > 0]
    if len(present) < _FEWEST_IN_TURN:
        return False
    swings = np.clip(present, *np.percentile(present, [5, 95]))
    swings = swings - swings.mean()
    likeness = max(abs(swings[lag:] @ swings[:-lag]) for lag in (1, 2))
    return bool(likeness > max(0.2, 3.3 / np.sqrt(len(swings))) * (swings @ swings) and np.ptp(swings) > 0)


def is_erratic(values: Floats) -> bool:
    """Wilder from one value to the next than even a fibrillating heart."""
    present = known(values)[known(values) > 0]
    wild = len(present) >= _FEWEST_IN_TURN and np.abs(np.diff(present)).mean() > 0.3 * present.mean()
    return bool(wild and np.median(np.abs(np.diff(present))) > 0.28 * typical(present) and not follows_on(present))


def seems_interpolated(values: Floats) -> bool:
    """Next to no jitter, as on a spline at 2 Hz. Real beats can come close to this, so it is a doubt and no proof."""
    present = known(values)[known(values) > 0]
    if len(present) < _FEWEST_RESAMPLED:
        return False
    power = _spectrum(present)
    return bool(power.any()) and _jitter(power) < 0.04 and not _is_tonal(power)


def _stretches(values: Floats, length: int) -> Floats:
    return values[: len(values) // length * length].reshape(-1, length)


def _is_signal(values: Floats) -> bool:
    """An uneven heartbeat has no clear cycles, but its complexes still stand out."""
    uneven = len(values) > 2 * _STRETCH and (_has_spikes(values) or _has_complexes(values))
    return uneven or heart_cycles(values).are_clear


def _has_complexes(values: Floats) -> bool:
    """As `_has_spikes`, for small complexes on a restless line: nearly every stretch has its smooth, steep slope."""
    steps = _stretches(np.diff(values), _STRETCH)
    smooth = (steps[:, 1:] * steps[:, :-1]).sum(axis=1) > 0.45 * (steps**2).sum(axis=1)
    rises = np.abs(sliding_window_view(steps, 6, axis=1).sum(axis=2))  # over several samples, hum cancels out
    steep = np.any([slopes.max(axis=1) > 6 * slopes.mean(axis=1) for slopes in (np.abs(steps), rises)], axis=0)
    return bool(np.mean(smooth & steep) > 0.6)


def _has_spikes(values: Floats) -> bool:
    """A QRS complex is many rare, steep slopes of several samples each; an artefact in RR jumps there and back."""
    steps = np.diff(values)
    power = np.sort(steps**2)
    rare_and_steep = power[-len(power) // 10 :].sum() > 0.75 * power.sum()
    steepest = [np.abs(part).max() for part in np.array_split(steps, 16)]
    throughout = np.percentile(steepest, 25) > 0.4 * np.percentile(steepest, 75)
    return bool(rare_and_steep and throughout and steps[1:] @ steps[:-1] > 0.2 * power.sum())


def _from_whole_rates(milliseconds: Floats) -> bool:
    """Every value is 60000 over a whole number, and chance cannot explain it."""
    distinct = np.unique(milliseconds[(milliseconds > 250) & (milliseconds < 3000)])
    whole = np.abs(60_000 / np.round(60_000 / distinct) - distinct) < 1
    chance = np.prod(np.minimum(1, 2 * 60_000 / distinct**2))
    coarse = bool(np.all(distinct.round(3) % 10 == 0))
    return len(distinct) >= 8 and not coarse and bool(whole.all()) and bool(chance < 1e-5)


def _is_held(values: Floats) -> bool:
    """Each interval is written again and again until the next beat."""
    changes = np.flatnonzero(np.diff(values))
    return len(changes) >= 30 and len(np.unique(values)) >= 12 and bool(np.mean(np.diff(changes) == 1) < 0.03)


def _is_piecewise_linear(values: Floats) -> bool:
    """Straight lines from beat to beat: large steps repeat, to within rounding."""
    steps = np.diff(values)
    distinct = np.unique(values.round(6))
    if len(distinct) < 30:
        return False
    rounding = min(1.0, float(np.diff(distinct).min())) + 1e-6
    large = np.abs(steps[1:]) > max(5, 5 * rounding)
    bends = np.abs(np.diff(steps))[large]
    if len(bends) < 50:
        return False
    # A calm heart has many slight bends too, but nearly as many that are a little greater.
    straight, nearly = np.mean(bends <= rounding), np.mean((bends > rounding) & (bends <= 3 * rounding))
    return bool(max(0.35, 1.8 * nearly) < straight < 0.95) and not _is_tonal(_spectrum(values))


def _bends_at_beats(milliseconds: Floats) -> bool:
    """At 2 Hz no straight line is long enough to see, but the values tell when beats fell, and it bends only there."""
    power, steps = _spectrum(milliseconds), np.diff(milliseconds)
    # A breath of four beats at a pulse of 60 bends in the same rhythm, but its steps do not carry on as lines do.
    if _jitter(power) > 0.15 or _is_tonal(power) or steps[1:] @ steps[:-1] < 0.15 * (steps @ steps):
        return False
    bends = np.abs(np.diff(milliseconds, 2))
    bends = _stretches(np.minimum(bends, np.percentile(bends, 90)), 64)
    bends -= bends.mean(axis=1, keepdims=True)
    beats = _stretches(np.cumsum(1000 / _SLOW_RESAMPLING_HZ / milliseconds[1:-1]), 64)
    in_step = np.abs((bends * np.exp(2j * np.pi * beats)).sum(axis=1)) ** 2
    return bool(np.mean(in_step > 5 * (bends**2).sum(axis=1)) > 0.6)  # by chance, one stretch in 150


def _jitter(power: Floats) -> float:
    """The power of the quickest changes, against the mean."""
    return float(np.median(power[-len(power) // 5 :]) / max(power.mean(), np.finfo(float).tiny))


def _is_smooth(values: Floats) -> bool:
    """Nothing changes from one value to the next but slow waves, whereas real beats always jitter."""
    power = _spectrum(values)
    frequency = np.linspace(0, 0.5, len(power))
    if power[frequency > 0.25].sum() >= 0.004 * power.sum() or power[frequency > 0.15].sum() >= 0.05 * power.sum():
        return False
    return len(values) > 10_000 or not _is_tonal(power)


def _spectrum(values: Floats) -> Floats:
    steps = np.diff(values)
    return np.abs(np.fft.rfft((steps - steps.mean()) * np.hanning(len(steps)))) ** 2


def _is_tonal(power: Floats) -> bool:
    """A few pure waves, as in paced breathing or a made-up series, are smooth beat to beat as well."""
    low, high = np.searchsorted(np.cumsum(power), [0.1 * power.sum(), 0.9 * power.sum()]) / (2 * len(power))
    one_breathing_band = low > 1 / _BEATS_A_BREATH and high < 1.7 * low
    return bool(one_breathing_band or np.sort(power)[-12:].sum() > 0.75 * power.sum())
