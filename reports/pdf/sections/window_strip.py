"""Each window's class and stationarity along the time axis: a lane per class, so that no colour has to be told."""

from collections.abc import Sequence
from statistics import median

import numpy as np
from reportlab.pdfgen.canvas import Canvas

from norms.states import State
from reports.pdf.kit import style
from reports.pdf.kit.drawing import Pen, box, fill, label, stroke
from reports.terms import state_code
from reports.wording import Language
from screening.support.arrays import Flags, Floats, Integers, true_runs

LANE = 6.6
STATIONARY, UNSTEADY = style.ACCENT, style.RULE
_COLUMN = 0.5  # in points: the strip's resolution
_LONE_WINDOW = 3


def draw_lanes(
    canvas: Canvas,
    lanes: Sequence[State | None],
    *,
    middles: Floats,
    states: Sequence[State | None],
    stationary: Flags,
    corner: tuple[float, float],
    right: float,
    lang: Language,
) -> None:
    """`middles` are the windows' places in points, and `corner` is the strip's top left."""
    left, top = corner
    step = median(np.diff(middles).tolist()) if len(middles) > 1 else _LONE_WINDOW
    following = np.append(np.diff(middles), step)
    reach = np.where(following < 2 * step, following, step)  # up to the next window, unless some were left out
    columns = int((right - left) / _COLUMN) + 1
    first = np.clip((middles - step / 2 - left) // _COLUMN, 0, columns - 1).astype(np.intp)
    last = np.clip((middles - step / 2 + reach - left) // _COLUMN, first + 1, columns).astype(np.intp)
    for row, lane in enumerate(lanes):
        level = top - (row + 0.5) * LANE
        label(canvas, (left - 3, level - 2.1), state_code(lane, lang), anchor="end", size=6.2)
        stroke(canvas, [[(left, level), (right, level)]], Pen(style.GRID, style.HAIRLINE))
        here = np.array([state == lane for state in states], dtype=bool)
        if not here.any():
            continue
        steady, unsteady = (
            _count(first[kept], last[kept], columns) for kept in (here & stationary, here & ~stationary)
        )
        for shown, colour in (((steady > 0) & (steady >= unsteady), STATIONARY), (unsteady > steady, UNSTEADY)):
            runs = left + _COLUMN * np.column_stack(true_runs(shown))
            fill(canvas, [box(start, level - 2.4, end, level + 2.4) for start, end in runs], colour)


def _count(first: Integers, last: Integers, columns: int) -> Integers:
    """How many of the spans lie over each column."""
    return np.cumsum(np.bincount(first, minlength=columns + 1) - np.bincount(last, minlength=columns + 1))[:columns]
