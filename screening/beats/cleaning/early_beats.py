"""Frequent beats that are too mildly early to be found one by one, but together lower b1 and raise SDNN.

The series is read as a sinus rhythm plus early beats of about one size. The beats and the model of the rhythm are
fitted in turn, and the reading counts when it explains the series better than the AR model alone, after paying for
the places of the beats. Sizes are logarithms of ratios. The method is ours, and its limits were set by trial on the
recordings of docs/validation.md.
"""

from dataclasses import dataclass

import numpy as np

from screening.beats.cleaning.autoregression import AutoregressiveModel
from screening.support.arrays import Flags, Floats, Integers

_FEWEST_INTERVALS, _FEWEST_BEATS = 32, 3
_PIECE = 1500  # intervals; in a longer recording, the rhythm and its early beats change
_PAUSES = (0.9, 0.4, 0.0)  # the share of the lost time that the next interval gives back
_ROUNDS = 4
_LEAST_SIZE = 0.05
# The first guess takes the beats over this share of this quantile of the sizes.
_FIRST_QUANTILE, _FIRST_LIMIT = 0.95, 0.6
_RARITY_WEIGHT = 0.7  # under 1, since the beats not yet found inflate the model's error
# Of the size. The trough before a vagal slowing fits the pattern too, but is no shorter than the interval before.
_LEAST_DROP = 0.4
_PLAUSIBLE_GAIN, _CLEAR_GAIN = -0.02, 0.15  # log-likelihood per interval
# The fit starts from a rhythm that merely changes slowly: the person's own model would have learnt regular early beats.
_SLOW = AutoregressiveModel(np.array([1.0, -1.0]), residual_variance=0, explained=0)


@dataclass(frozen=True, eq=False)
class EarlyBeats:
    sinus_ms: Floats  # the series without them
    clear: int  # how many of them are beyond doubt, as a group


def find_early_beats(nn_ms: Floats) -> EarlyBeats | None:
    """None unless early beats are a plausible reading."""
    if len(nn_ms) < _FEWEST_INTERVALS:
        return None
    pieces = np.array_split(np.log(nn_ms), -(-len(nn_ms) // _PIECE))
    fits = [_best_fit(piece) for piece in pieces]
    if not any(fit.count for fit in fits):
        return None
    clear = sum(fit.count for fit in fits if fit.gain > _CLEAR_GAIN)
    return EarlyBeats(np.exp(np.concatenate([fit.sinus for fit in fits])), clear)


@dataclass(frozen=True, eq=False)
class _Fit:
    sinus: Floats
    count: int = 0
    gain: float = _PLAUSIBLE_GAIN  # over the AR model alone


def _best_fit(series: Floats) -> _Fit:
    plain = AutoregressiveModel.fit(series)
    fits = (_fit(series, np.array([-1, pause]), plain) for pause in _PAUSES)
    return max([_Fit(series), *filter(None, fits)], key=lambda fit: fit.gain)


def _fit(series: Floats, pattern: Floats, plain: AutoregressiveModel) -> _Fit | None:
    def without(sizes: Floats) -> Floats:
        return series - np.convolve(sizes, pattern)[:-1]

    sizes, _ = _SLOW.matched_filter(series, pattern)
    limit = _FIRST_LIMIT * max(np.sort(sizes)[int(_FIRST_QUANTILE * len(sizes))], _LEAST_SIZE)
    for _ in range(_ROUNDS):
        early = _peaks(sizes, limit)
        if (count := int(early.sum())) < _FEWEST_BEATS:
            return None
        size = max(float(np.sort(sizes[early])[count // 2]), _LEAST_SIZE)
        taken = early * (size + sizes) / 2
        sinus = without(taken)
        left, variance = AutoregressiveModel.fit(sinus).matched_filter(sinus, pattern)
        sizes = left + taken
        limit = size / 2 + _RARITY_WEIGHT * variance / size * np.log(len(series) / count - 1)
    places = np.flatnonzero(early)
    if np.mean(series[places - 1] - series[places]) < _LEAST_DROP * size:
        return None
    # Judged with one size for all, since a size of its own would let each beat explain some sinus rhythm away.
    model = AutoregressiveModel.fit(without(np.where(early, size, 0.0)))
    gain = model.gain_over(plain) - _cost(places, len(series)) / len(series)
    return _Fit(sinus, count, gain)


def _peaks(sizes: Floats, limit: float) -> Flags:
    found = np.zeros(len(sizes), dtype=bool)
    found[1:-1] = (sizes[1:-1] > np.maximum(sizes[:-2], limit)) & (sizes[1:-1] >= sizes[2:])
    return found


def _cost(places: Integers, count: int) -> float:
    """The negative log-probability of the places: as drawn at random, or by their distances where those repeat."""
    at_random = _entropy(np.array([len(places), count - len(places)]))
    repeats = np.unique(np.diff(places), return_counts=True)[1]
    return min(at_random, _entropy(repeats) + len(repeats) * (1 + float(np.log(len(places))) / 2))


def _entropy(counts: Integers) -> float:
    return float(-counts @ np.log(counts / counts.sum()))
