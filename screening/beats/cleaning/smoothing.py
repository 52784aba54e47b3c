"""Whether a device or a program averaged neighbouring intervals, which raises b1 and lowers SDNN beyond repair.

A heart leaves some power at every frequency, and a moving mean leaves none at a few. The test is ours, and its limits
were set by trial on the recordings of docs/validation.md, as they are and smoothed.
"""

from typing import Literal

import numpy as np

from screening.beats.series import CleanedBeats
from screening.hrv.resolution import sampling_step
from screening.support.arrays import Floats, true_runs

Smoothing = Literal["plausible", "sure"]

# The evidence of true smoothing grows with the series, and that of chance does not, so a longer one is asked for more.
_PLAUSIBLE_BY_LENGTH = ((300, 600), (5.0, 9.0))
_SURE = 15.0
_SHORTEST_RUN, _LONGEST_PIECE = 40, 1024
_FREQUENCY = np.fft.rfftfreq(_LONGEST_PIECE)  # cycles per beat
_MEAN_OF = (2, 3, 4, 5, 7)  # a mean of k intervals erases the multiples of 1/k, so these stand for every k up to 10
_NOTCH_WIDTHS, _BESIDE = (0.006, 0.012, 0.024), (0.035, 0.075)  # cycles per beat from the erased frequency
_SHALLOWEST_NOTCH = 0.2  # of the power beside it
_TOP_BAND, _EMPTY = 0.45, 0.03  # a weighted mean erases the quickest changes over a wide band
_LEAST_BACKGROUND = 0.005  # the median power over the mean; a test signal is one tone, with nothing to show a notch in
_MOST_REPEATED, _PLAIN_STEPS = 0.18, 3  # the share of equal neighbours; the usual step in steps of the clock
_MOST_FLAT_TURNS, _FEWEST_TURNS = 0.55, 60  # healthy hearts reach 0.49 when timed in steps of 10 ms


def find_smoothing(cleaned: CleanedBeats) -> Smoothing | None:
    """Beats that fscreen itself found in a signal cannot have been smoothed."""
    evidence = 0.0 if cleaned.original.morphology else _evidence(cleaned)
    if evidence > _SURE:
        return "sure"
    return "plausible" if evidence > np.interp(len(cleaned.nn), *_PLAUSIBLE_BY_LENGTH) else None


def _evidence(cleaned: CleanedBeats) -> float:
    """The negative logarithm of the chance that an unsmoothed series looks like this one.

    Corrections and gaps would fill in what the smoothing erased, so only the runs between them are read.
    """
    steps = np.diff(cleaned.nn.rr_ms)
    touched = cleaned.corrected | np.roll(cleaned.corrected, 1)
    sound = ~(touched[1:] | touched[:-1] | cleaned.nn.after_gap[1:])
    pieces = [
        steps[at : min(at + _LONGEST_PIECE, stop)]
        for start, stop in zip(*true_runs(sound), strict=True)
        for at in range(start, stop - _SHORTEST_RUN, _LONGEST_PIECE)
    ]
    if not pieces:
        return 0.0
    return np.inf if _repeats_itself(cleaned.nn.rr_ms, steps[sound]) else _deepest_notch(pieces)


def _deepest_notch(pieces: list[Floats]) -> float:
    spectra = [np.fft.rfft(piece * np.sqrt(np.hanning(len(piece))), _LONGEST_PIECE) for piece in pieces]
    count = sum(map(len, pieces))
    power = 2 * np.sum(np.abs(spectra) ** 2, axis=0) / count
    if (usual := float(np.median(power))) <= _LEAST_BACKGROUND * power.mean():
        return 0.0
    bands = [(power[_FREQUENCY > _TOP_BAND] / usual, _EMPTY)]
    for beats in _MEAN_OF:
        notches = [_around(power, multiple / beats, usual) for multiple in range(1, beats // 2 + 1)]
        distance, relative = np.concatenate(notches, axis=1)
        bands += [(relative[distance <= width], _SHALLOWEST_NOTCH) for width in _NOTCH_WIDTHS]
    # A mean of independent powers follows a gamma distribution; this is the exponent of its lower tail.
    evidence = [
        len(band) * min(count / _LONGEST_PIECE, 1) * (depth - 1 - np.log(depth))
        for band, shallowest in bands
        if 0 < (depth := band.mean()) < shallowest
    ]
    return float(max(evidence, default=0))


def _around(power: Floats, frequency: float, usual: float) -> Floats:
    """Two rows: each frequency's distance from this one, and its power over that of the lower side."""
    away = _FREQUENCY - frequency
    sides = [power[(side > _BESIDE[0]) & (side < _BESIDE[1])] for side in (away, -away)]
    return np.array([np.abs(away), power / min(usual, *(side.mean() for side in sides if len(side)))])


def _repeats_itself(rr_ms: Floats, steps: Floats) -> bool:
    """A running median repeats values: more often than the resolution explains, or at most peaks and troughs."""
    moving = np.flatnonzero(~np.isclose(steps, 0))
    if not 0 < len(moving) < (1 - _MOST_REPEATED) * len(steps):
        return False
    sizes = np.abs(steps[moving])
    if np.median(sizes) > _PLAIN_STEPS * max(sampling_step(rr_ms), sizes.min()):  # a short stage hides its clock
        return True
    turns = np.diff(np.sign(steps[moving])) != 0
    return bool(turns.sum() >= _FEWEST_TURNS and np.mean(np.diff(moving)[turns] > 1) > _MOST_FLAT_TURNS)
