"""A small vector chart: two axes, and layers given in the data's own units."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from reportlab.lib.colors import Color
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import Flowable

from reports.pdf.kit import style
from reports.pdf.kit.blocks import shortened, typeset
from reports.pdf.kit.drawing import DASHED, HAIR, LABEL_SIZE, Anchor, Marker, Pen, Point, box, fill, label, mark, stroke
from reports.wording import Language, number
from screening.support.arrays import Floats, true_runs

LINE = Pen()
DOT = Marker()
_GRID = Pen(style.GRID, style.HAIRLINE)
_TICK = 2
_FINEST_DETAIL = 0.35  # in points; a printer shows nothing finer


@dataclass(frozen=True)
class Axis:
    """`names`, if given, are written at the ticks in place of their numbers."""

    low: float
    high: float
    ticks: Sequence[float] = ()
    title: str = ""
    names: Sequence[str] | None = None

    @classmethod
    def between(cls, low: float, high: float, *, title: str = "", steps: int = 5) -> Self:
        """Exactly this range, with round ticks that divide it into at most `steps` parts."""
        high = high if high > low else low + 1
        step = round_step((high - low) / steps)
        counts = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
        return cls(low, high, [round(count * step, 12) for count in counts], title)

    @classmethod
    def covering(cls, values: ArrayLike, *, title: str = "", steps: int = 5) -> Self:
        """From the round tick under the finite values to the one over them. Add 0 to the values to start there."""
        finite = np.extract(np.isfinite(values), values)
        low, high = (float(finite.min()), float(finite.max())) if finite.size else (0.0, 1.0)
        if math.isclose(low, high, abs_tol=1e-9):
            margin = abs(low) / 10 if abs(low) > 1e-6 else 1  # ticks about a smaller value would round to one
            low, high = low - margin if low else 0, high + margin
        step = round_step((high - low) / steps)
        ticks = [round(count * step, 12) for count in range(math.floor(low / step), math.ceil(high / step) + 1)]
        return cls(ticks[0], ticks[-1], ticks, title)

    def share(self, values: ArrayLike) -> Floats:
        return (np.atleast_1d(np.asarray(values, dtype=np.float64)) - self.low) / (self.high - self.low)

    def labels(self, lang: Language) -> Sequence[str]:
        if self.names is not None:
            return self.names
        decimals = max((len(f"{tick:.9f}".rstrip("0").partition(".")[2]) for tick in self.ticks), default=0)
        return [typeset(number(tick, lang, f"z.{decimals}f")) if tick else "0" for tick in self.ticks]


def round_step(least: float) -> float:
    """The smallest of 1, 2 and 5 times a power of ten that is no less than `least`."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(factor * power for factor in (1, 2, 5, 10) if factor * power >= least * (1 - 1e-9))


def margins(titled_below: bool, titled_above: bool) -> tuple[float, float]:
    """What a chart keeps under and over its plot."""
    return 20 if titled_below else 11, 14 if titled_above else 4


class Chart(Flowable):
    """Layers are drawn in the order in which they are added, and clipped to the axes.

    The y axis's title stands level above the plot, after the chart's own `title`, if any, in bold.
    """

    def __init__(
        self, width: float, height: float, *, x: Axis, y: Axis, lang: Language, title: str = "", left: float = 26
    ) -> None:
        super().__init__()
        self.width, self.height = width, height
        self.x, self.y = x, y
        self.left, self.right = left, width - 7
        self.bottom, over = margins(bool(x.title), bool(title or y.title))
        self.top = height - over
        self.axis_level = self.bottom  # of the x axis; it stays when `bottom` is raised to make room under the plot
        self.title_inset = 0.0
        self._lang, self._title = lang, title
        self._layers: list[Callable[[Canvas], object]] = []

    def across(self, x: ArrayLike) -> Floats:
        """Data values as points from the chart's left edge."""
        return self.left + self.x.share(x) * (self.right - self.left)

    def up(self, y: ArrayLike) -> Floats:
        return self.bottom + self.y.share(y) * (self.top - self.bottom)

    def line(self, x: ArrayLike, y: ArrayLike, pen: Pen = LINE) -> None:
        """A NaN breaks the line. A long series with rising `x` is thinned, keeping every visible extreme."""
        across, up = self.across(x), self.up(y)
        starts, ends = true_runs(np.isfinite(across) & np.isfinite(up))
        lines = [_thinned(across[start:end], up[start:end]) for start, end in zip(starts, ends, strict=True)]
        self._layers.append(partial(stroke, lines=lines, pen=pen))

    def area(self, x: ArrayLike, low: ArrayLike, high: ArrayLike, colour: Color = style.ACCENT_TINT) -> None:
        """Fill between two curves; either may be a single number."""
        across, under, over = np.broadcast_arrays(self.across(x), self.up(low), self.up(high))
        base = _thinned(across, under) if np.ndim(low) else np.column_stack([across, under])[[0, -1]]
        polygon = np.concatenate([_thinned(across, over), base[::-1]])
        self._layers.append(partial(fill, polygons=[polygon], colour=colour))

    def markers(self, x: ArrayLike, y: ArrayLike, marker: Marker = DOT) -> None:
        """Markers that would hide one another are drawn once."""
        points = np.column_stack([self.across(x), self.up(y)])
        points = points[np.isfinite(points).all(axis=1)]
        _, distinct = np.unique(np.round(points / (marker.size / 2)) @ [1, 1j], return_index=True)
        self._layers.append(partial(mark, points=points[distinct], marker=marker))

    def bars(self, x_from: ArrayLike, x_to: ArrayLike, heights: ArrayLike, colour: Color = style.ACCENT_TINT) -> None:
        """Bars that rise from zero."""
        base = float(self.up(0)[0])
        sides = zip(self.across(x_from), self.across(x_to), self.up(heights), strict=True)
        self._layers.append(partial(fill, polygons=[box(a, base, b, top) for a, b, top in sides], colour=colour))

    def spans(self, x_from: ArrayLike, x_to: ArrayLike, colour: Color = style.GRID) -> None:
        """Shade stretches of the x axis from bottom to top, each wide enough to be seen."""
        sides = sorted(
            set(zip(self.across(x_from).round(1).tolist(), self.across(x_to).round(1).tolist(), strict=True))
        )
        polygons = [box(a, self.bottom, max(b, a + 2 * _FINEST_DETAIL), self.top) for a, b in sides]
        self._layers.append(partial(fill, polygons=polygons, colour=colour))

    def vertical(self, x: float, pen: Pen = DASHED) -> None:
        at = float(self.across(x)[0])
        self._layers.append(partial(stroke, lines=[[(at, self.bottom), (at, self.top)]], pen=pen))

    def horizontal(self, y: float, pen: Pen = DASHED) -> None:
        self.line([self.x.low, self.x.high], [y, y], pen)

    def note(self, x: float, y: float, words: str, *, anchor: Anchor = "start", shift: Point = (0, 0)) -> None:
        """Words inside the plot; `shift` is in points."""
        at = (float(self.across(x)[0]) + shift[0], float(self.up(y)[0]) + shift[1])
        self._layers.append(partial(label, at=at, words=words, anchor=anchor, colour=style.INK))

    def draw(self) -> None:
        canvas = self.canv
        stroke(canvas, ([(self.left, y), (self.right, y)] for y in self.up(self.y.ticks).tolist()), _GRID)
        canvas.saveState()
        plot = canvas.beginPath()
        plot.rect(self.left, self.bottom, self.right - self.left, self.top - self.bottom)
        canvas.clipPath(plot, stroke=0)
        for layer in self._layers:
            layer(canvas)
        canvas.restoreState()
        self._draw_axes(canvas)
        self._draw_titles(canvas)

    def _draw_axes(self, canvas: Canvas) -> None:
        across = self.across(self.x.ticks).tolist()
        level = self.axis_level
        ticks = [[(x, level), (x, level - _TICK)] for x in across]
        bases = [[(self.left, y), (self.right, y)] for y in sorted({level, self.bottom})]
        stroke(canvas, [[(self.left, self.top), (self.left, level)], *bases, *ticks], HAIR)
        for x, words in zip(across, self.x.labels(self._lang), strict=True):
            label(canvas, (x, level - _TICK - LABEL_SIZE), words, anchor="middle")
        for y, words in zip(self.up(self.y.ticks).tolist(), self.y.labels(self._lang), strict=True):
            label(canvas, (self.left - 3, y - LABEL_SIZE / 3), words, anchor="end")

    def _draw_titles(self, canvas: Canvas) -> None:
        baseline, used = self.height - 7.5, self.title_inset
        if self._title:
            title = shortened(self._title, self.width, font=style.BOLD, size=8)
            used += label(canvas, (used, baseline), title, size=8, font=style.BOLD, colour=style.INK) + 5
        if self.y.title:
            label(canvas, (used, baseline), shortened(self.y.title, self.width - used, size=LABEL_SIZE))
        if self.x.title:
            label(canvas, ((self.left + self.right) / 2, 2), self.x.title, anchor="middle")


def _thinned(across: Floats, up: Floats) -> Floats:
    """Of the points within each finest detail of the width, keep the lowest and the highest."""
    if len(across) > 2 and (steps := np.diff(column := np.floor(across / _FINEST_DETAIL))).min() >= 0:
        order = np.lexsort((up, column))
        last = np.flatnonzero(steps)
        kept = np.zeros(len(up), dtype=bool)
        kept[[0, -1, order[0], order[-1]]] = kept[order[last]] = kept[order[last + 1]] = True
        across, up = across[kept], up[kept]
    return np.column_stack([across, up])
