"""Template matching: the usual beat's shape, and each beat's time as the shift at which it matches best.

Aligning by cross-correlation and averaging is one pass of Woody's (1967) method. Starting from the commonest shape,
and the measure of recurrence, are ours; their values were set on MIT-BIH Arrhythmia.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from screening.beats.detection.prepared_signal import around
from screening.support.arrays import Flags, Floats, Integers

TEMPLATE_BEATS = 120  # bounds the work
SAME_SHAPE = 0.85  # correlation
SAME_SIZE_RATIO = 2


@dataclass(frozen=True, eq=False)
class Match:
    places: Floats  # of the template's middle, between samples
    correlation: Floats
    gains: Floats  # size against the template's

    def __getitem__(self, chosen: Flags) -> "Match":
        return Match(self.places[chosen], self.correlation[chosen], self.gains[chosen])


def build_template(wave: Floats, places: Integers, *, reach: int, slack: int) -> Floats:
    """The mean of the commonest kind of beat, `reach` samples to either side. Places may be `slack` samples off."""
    places = places[np.linspace(0, len(places) - 1, min(len(places), TEMPLATE_BEATS)).astype(np.intp)]
    rows = around(wave, places, reach)
    shapes = unit_rows(rows)
    template = rows[np.argmax((np.square(np.square(np.maximum(shapes @ shapes.T, 0)))).sum(axis=1))]
    found = match(wave, places, template, slack=slack)
    alike = found.correlation >= min(SAME_SHAPE, found.correlation.max())
    rows = around(wave, np.rint(found.places[alike]).astype(np.intp), reach)
    return np.asarray(unit_rows(rows).mean(axis=0) * np.median(np.linalg.norm(rows, axis=1)))


def match(wave: Floats, places: Integers, template: Floats, *, slack: int) -> Match:
    """Slide the template over each place. The whole complex sets the time, so no single wave can make it jump."""
    rows = sliding_window_view(around(wave, places, len(template) // 2 + slack), len(template), axis=1)
    # Tapered, or the waves that enter and leave at the ends would pull at the best shift.
    taper = np.sqrt(np.hanning(len(template) + 2)[1:-1])
    fits = np.einsum("psw,w->ps", rows, template * taper)
    shifts, tops = _maxima(fits)
    best = rows[np.arange(len(places)), np.rint(shifts).astype(np.intp)]
    energy = max(float(template**2 @ taper), np.finfo(float).tiny)
    correlation = tops / np.maximum(np.sqrt(best**2 @ taper * energy), np.finfo(float).tiny)
    return Match(places + shifts - slack, np.minimum(correlation, 1), tops / energy)


def peak_offset(template: Floats) -> float:
    """How many samples the template's highest point lies after its middle."""
    return float(_maxima(template[None])[0][0]) - len(template) // 2


def _maxima(rows: Floats) -> tuple[Floats, Floats]:
    """The place and the value of each row's maximum, by a parabola through three samples."""
    places = rows[:, 1:-1].argmax(axis=1) + 1
    left, top, right = (rows[np.arange(len(rows)), places + step] for step in (-1, 0, 1))
    bend = 2 * top - left - right
    shifts = np.clip(np.divide(right - left, 2 * bend, out=np.zeros(len(rows)), where=bend > 0), -0.5, 0.5)
    return places + shifts, top + (right - left) * shifts / 4


def recurrence(rows: Floats, *, repeats: int) -> Floats:
    """The correlation that each row reaches with so many others of its size. Ectopic beats recur; spikes do not."""
    if len(rows) <= repeats:
        return np.zeros(len(rows))
    shapes = unit_rows(rows).astype(np.float32)
    sizes = np.linalg.norm(rows, axis=1).astype(np.float32)
    comparable = sizes[:, None] < SAME_SIZE_RATIO * sizes
    correlations = shapes @ shapes.T.copy()
    correlations *= comparable & (SAME_SIZE_RATIO * sizes[:, None] > sizes)
    every = np.arange(len(rows))
    for _ in range(repeats):  # itself and the nearer ones; for so few, quicker than a partition
        correlations[every, correlations.argmax(axis=1)] = -1
    return np.asarray(correlations.max(axis=1), dtype=np.float64)


def unit_rows(rows: Floats) -> Floats:
    return np.asarray(rows / np.maximum(np.linalg.norm(rows, axis=-1, keepdims=True), np.finfo(float).tiny))
