"""The result page's tachograms, drawn on the server so that the page needs no chart library."""

from dataclasses import dataclass

import numpy as np

from screening.protocol import Stage
from screening.results import Screening, Tachogram
from screening.support.arrays import Floats

WIDTH, HEIGHT = 1000, 100  # of the drawing, which the page stretches
_ROUND_MS = 100
_MOST_POINTS = 2000


@dataclass(frozen=True)
class Trace:
    line: str  # SVG paths
    faults: str
    gaps: list[tuple[float, float]]  # left edge and width
    span_ms: tuple[int, int]
    span_s: tuple[float, float]


def tachograms(screening: Screening) -> dict[Stage, Trace]:
    """On one scale of intervals, so that the stages can be compared by eye."""
    series = {stage: found for stage, result in screening.stages.items() if (found := result.tachogram) and found.nn_ms}
    if not series:
        return {}
    values = np.concatenate([found.nn_ms for found in series.values()])
    low, high = int(values.min() // _ROUND_MS) * _ROUND_MS, int(values.max() // _ROUND_MS + 1) * _ROUND_MS
    return {stage: _trace(found, low, high) for stage, found in series.items()}


def _trace(tachogram: Tachogram, low: int, high: int) -> Trace:
    times, values = np.array(tachogram.end_s), np.array(tachogram.nn_ms)
    start = min([times[0] - values[0] / 1000, *(first for first, _ in tachogram.gaps)])
    end = max([times[-1], *(last for _, last in tachogram.gaps)])

    def x(time_s: float) -> float:
        return round(float(WIDTH * (time_s - start) / (end - start)), 1)

    kept = _extremes(values)
    stretch = np.searchsorted(sorted(last for _, last in tachogram.gaps), times[kept])
    moves = np.diff(stretch, prepend=-1) > 0  # no line is drawn across a gap
    line = "".join(
        f"{'M' if move else 'L'}{x(time)} {HEIGHT * (high - value) / (high - low):.1f}"
        for move, time, value in zip(moves, times[kept], values[kept], strict=True)
    )
    faults = "".join(f"M{place} {HEIGHT}v-8" for place in sorted({round(x(fault.end_s)) for fault in tachogram.faults}))
    gaps = [(x(first), round(x(last) - x(first), 1)) for first, last in tachogram.gaps]
    return Trace(line, faults, gaps, (low, high), (max(float(start), 0), float(end)))


def _extremes(values: Floats) -> list[int]:
    """Of too many points, each bunch keeps its lowest and its highest, so that no spike is lost."""
    if len(values) <= _MOST_POINTS:
        return list(range(len(values)))
    bunches = np.array_split(np.arange(len(values)), _MOST_POINTS // 2)
    return sorted({int(bunch[pick(values[bunch])]) for bunch in bunches for pick in (np.argmin, np.argmax)})
