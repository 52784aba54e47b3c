"""The respiration channel over one stage: checked, and brought to the grid that all methods share."""

from dataclasses import dataclass

import numpy as np

from screening.coupling.series import Unmeasurable, moving_mean
from screening.recording import Signal
from screening.support.arrays import Floats, true_runs

GRID_HZ = 5.0
_SLOWEST_SAMPLING_HZ = 1.0
_LONGEST_BRIDGED_S = 0.6
_SHORTEST_FLAT_S = 10  # a live sensor is never this still, even while the breath is held
_RAIL_TOLERANCE = 1e-3  # of the range
_MOST_CLIPPED = 0.2
_ROUNDING = 1e-9
_CELLS_AT_ONCE = 3000
_BASELINE_S = 30


@dataclass(frozen=True, eq=False)
class Trace:
    """In units of its own SD, and NaN where the channel is missing or dead."""

    time_s: Floats
    values: Floats

    @property
    def usable_s(self) -> float:
        return float(np.isfinite(self.values).sum() / GRID_HZ)

    @property
    def without_drift(self) -> Floats:
        """A belt's baseline can wander by more than the depth of a breath."""
        return self.values - moving_mean(self.values, round(_BASELINE_S * GRID_HZ))

    def at(self, time_s: Floats) -> Floats:
        margin_s = 1.5 / GRID_HZ  # the grid holds whole cells, so it can end up to one short of the last beat
        inside = (time_s >= self.time_s[0] - margin_s) & (time_s <= self.time_s[-1] + margin_s)
        return np.where(inside, np.interp(time_s, self.time_s, self.values), np.nan)

    def mean_between(self, start_s: Floats, end_s: Floats) -> Floats:
        """By the midpoint rule, with steps finer than the grid at any heart rate but the slowest."""
        shares = (np.arange(8) + 0.5) / 8
        return np.asarray(self.at(start_s[:, None] + (end_s - start_s)[:, None] * shares).mean(axis=1))


def read_trace(signal: Signal, from_s: float, to_s: float, *, shortest_s: float, flip: bool = False) -> Trace:
    if not signal.rate_hz >= _SLOWEST_SAMPLING_HZ:
        raise Unmeasurable("coupling.sampled_slowly", rate=signal.rate_hz, least=_SLOWEST_SAMPLING_HZ)
    from_s, to_s = max(from_s, signal.start_s), min(to_s, signal.end_s)
    if not to_s > from_s:
        raise Unmeasurable("coupling.not_covered", start=signal.start_s, end=signal.end_s)
    time_s = from_s + (np.arange(int((to_s - from_s) * GRID_HZ)) + 0.5) / GRID_HZ
    values = _bridged(_on_grid(signal, time_s))
    if (recorded_s := np.isfinite(values).sum() / GRID_HZ) < shortest_s:
        raise Unmeasurable("coupling.too_short", seconds=int(recorded_s), least=shortest_s)
    values = _without_flat_stretches(values)
    live = values[np.isfinite(values)]
    if len(live) / GRID_HZ < shortest_s:
        raise Unmeasurable("coupling.flat")
    if (clipped := _share_at_the_rails(live)) > _MOST_CLIPPED:
        raise Unmeasurable("coupling.clipped", percent=round(100 * clipped))
    scale = np.abs(live).max()  # so that no unit, however large or small, overflows when squared
    standard = (values / scale - np.mean(live / scale)) / np.std(live / scale)
    return Trace(time_s, -standard if flip else standard)


def _on_grid(signal: Signal, time_s: Floats) -> Floats:
    """A piece at a time, so that a day's channel is never copied whole."""
    pieces = [time_s[first : first + _CELLS_AT_ONCE] for first in range(0, len(time_s), _CELLS_AT_ONCE)]
    return np.concatenate([np.zeros(0), *(_resampled(signal, piece) for piece in pieces)])


def _resampled(signal: Signal, time_s: Floats) -> Floats:
    """The mean over each cell of the grid keeps hum and noise from folding into the breathing band."""
    width = int(signal.rate_hz / GRID_HZ)
    places = (time_s - signal.start_s) * signal.rate_hz
    first = max(int(places[0]) - width, 0)
    samples = np.asarray(signal.samples[first : int(places[-1]) + width + 2], dtype=np.float64)
    known = np.isfinite(samples)
    level = np.median(samples[known]) if known.any() else 0.0  # keeps the running sums small
    smooth = level + moving_mean(samples - level, width)
    return np.asarray(np.interp(places - first, np.arange(len(samples)), smooth))


def _bridged(values: Floats) -> Floats:
    """A few lost samples are no reason to cut the stage in two."""
    known = np.isfinite(values)
    if not known.any():
        return values
    filled = np.interp(np.arange(len(values)), np.flatnonzero(known), values[known])
    for start, end in zip(*true_runs(~known), strict=True):
        if end - start > _LONGEST_BRIDGED_S * GRID_HZ:
            filled[start:end] = np.nan
    return np.asarray(filled)


def _without_flat_stretches(values: Floats) -> Floats:
    still = np.abs(np.diff(values)) <= _ROUNDING * np.nanmax(np.abs(values))
    starts, ends = true_runs(still)
    long = ends - starts >= _SHORTEST_FLAT_S * GRID_HZ
    live = values.copy()
    for start, end in zip(starts[long], ends[long], strict=True):
        live[max(start - 1, 0) : end + 2] = np.nan  # with the cells that the jump falls into
    return live


def _share_at_the_rails(values: Floats) -> float:
    tolerance = _RAIL_TOLERANCE * np.subtract(*np.percentile(values, [99, 1]))
    return float(np.mean((values >= values.max() - tolerance) | (values <= values.min() + tolerance)))
