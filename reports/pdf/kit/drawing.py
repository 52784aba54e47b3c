"""Strokes, markers and labels in page points. Many points make one path, which keeps a PDF small and quick."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Literal

import numpy as np
from reportlab.lib.colors import Color
from reportlab.pdfgen.canvas import Canvas

from reports.pdf.kit import style
from reports.pdf.kit.flow import Flowable
from reports.pdf.kit.fonts import drawable, rgb, showing, width_of
from screening.protocol import Stage
from screening.support.arrays import Floats

Point = tuple[float, float]
Line = Sequence[Point] | Floats  # an array has a row for each point
Shape = Literal["circle", "square", "triangle", "diamond", "cross"]
Anchor = Literal["start", "middle", "end"]

LABEL_SIZE = 6.8
_SHARE_BEFORE: dict[Anchor, float] = {"start": 0, "middle": 0.5, "end": 1}
_LARGEST_DOT = 3  # up to this size a circle is one round stroke, which takes far fewer bytes
_DOT_STROKE = (0, 0, 0.11, 0)  # never of no length, however it is rounded
_CORNERS: dict[Shape, list[Point]] = {
    "circle": [(math.cos(step * math.pi / 12) / 2, math.sin(step * math.pi / 12) / 2) for step in range(24)],
    "square": [(-0.44, -0.44), (0.44, -0.44), (0.44, 0.44), (-0.44, 0.44)],
    "triangle": [(-0.58, -0.44), (0.58, -0.44), (0, 0.58)],
    "diamond": [(-0.6, 0), (0, -0.6), (0.6, 0), (0, 0.6)],
}


@dataclass(frozen=True)
class Pen:
    colour: Color = style.ACCENT
    width: float = 0.8
    dash: tuple[float, ...] = ()
    round_ends: bool = True


@dataclass(frozen=True)
class Marker:
    shape: Shape = "circle"
    size: float = 4
    colour: Color = style.ACCENT
    hollow: bool = False


HAIR = Pen(style.RULE, style.HAIRLINE)
DASHED = Pen(style.INK, 0.7, (2.5, 2))
STAGE_MARKERS: dict[Stage, Marker] = {
    "supine": Marker("circle", 6),
    "pre": Marker("triangle", 6),
    "post": Marker("square", 6),
}


def stroke(canvas: Canvas, lines: Iterable[Line], pen: Pen) -> None:
    """Each line joins its points; a line of one point is a dot."""
    _stroke_path(canvas, " ".join(_path(line) for line in lines if len(line)), pen)


def _stroke_path(canvas: Canvas, path: str, pen: Pen) -> None:
    if path:
        ends = f"[{' '.join(map(str, pen.dash))}] 0 d" if pen.dash else f"{pen.round_ends:d} J"
        canvas.addLiteral(f"q {rgb(pen.colour)} RG {pen.width:g} w 1 j {ends} {path} S Q")


def fill(canvas: Canvas, outlines: Iterable[Line], colour: Color) -> None:
    path = " ".join(f"{_path(outline)} h" for outline in outlines if len(outline))
    if path:
        canvas.addLiteral(f"{rgb(colour)} rg {path} f")


def _path(points: Line) -> str:
    """One formatting of all the numbers, which is several times as fast as one for each point."""
    flat = points.ravel().tolist() if isinstance(points, np.ndarray) else list(chain.from_iterable(points))
    if len(points) == 1:
        flat += [flat[0] + 0.02, flat[1]]  # some viewers skip a stroke of no length
    return ("%.2f %.2f m" + " %.2f %.2f l" * (len(flat) // 2 - 1)) % tuple(flat)


def box(left: float, bottom: float, right: float, top: float) -> list[Point]:
    """A closed outline, for `fill` or `stroke`."""
    return [(left, bottom), (right, bottom), (right, top), (left, top), (left, bottom)]


def mark(canvas: Canvas, points: Line, marker: Marker) -> None:
    size, pen = marker.size, Pen(marker.colour, 0.7)
    if marker.shape == "circle" and size <= _LARGEST_DOT:
        ends = np.tile(np.reshape(points, (-1, 2)), 2) + _DOT_STROKE
        dots = "%.1f %.1f m %.1f %.1f l " * len(ends) % tuple(ends.ravel().tolist())
        _stroke_path(canvas, dots, Pen(marker.colour, size))
    elif marker.shape == "cross":
        arm = 0.42 * size
        stroke(canvas, ([(x - arm, y - s), (x + arm, y + s)] for x, y in points for s in (arm, -arm)), pen)
    else:
        corners = _CORNERS[marker.shape]
        outlines = [[(x + dx * size, y + dy * size) for dx, dy in [*corners, corners[0]]] for x, y in points]
        fill(canvas, outlines, style.WHITE if marker.hollow else marker.colour)
        if marker.hollow:
            stroke(canvas, outlines, pen)


def label(
    canvas: Canvas,
    at: Point,
    words: str,
    *,
    anchor: Anchor = "start",
    size: float = LABEL_SIZE,
    font: str = style.REGULAR,
    colour: Color = style.MUTED,
) -> float:
    """Write one line with its baseline at `at`, and return its width."""
    line = drawable(words)
    width = width_of(line, font, size)
    left = at[0] - _SHARE_BEFORE[anchor] * width
    canvas.addLiteral(f"BT {rgb(colour)} rg 1 0 0 1 {left:.2f} {at[1]:.2f} Tm {showing(canvas, line, font, size)} ET")
    return width


class Legend(Flowable):
    """A row of samples with their meanings, wrapped to the width that it gets. A colour stands for a filled area."""

    _LINE, _SAMPLE, _SPACE = 10, 13, 10

    def __init__(self, entries: Sequence[tuple[Pen | Marker | Color, str]]) -> None:
        self._entries = entries
        self._places: list[Point] = []

    def wrap(self, available_width: float, available_height: float) -> tuple[float, float]:
        self._places, x, row = [], 0.0, 1
        for _, words in self._entries:
            width = self._SAMPLE + width_of(drawable(words), style.REGULAR, LABEL_SIZE)
            if x and x + width > available_width:
                x, row = 0.0, row + 1
            self._places.append((x, row * self._LINE))
            x += width + self._SPACE
        self.width, self.height = available_width, row * self._LINE
        return self.width, self.height

    def draw(self) -> None:
        for (sample, words), (x, drop) in zip(self._entries, self._places, strict=True):
            middle = self.height - drop + 4.4
            if isinstance(sample, Pen):
                stroke(self.canvas, [[(x, middle), (x + 10, middle)]], sample)
            elif isinstance(sample, Marker):
                mark(self.canvas, [(x + 6, middle)], sample)
            else:
                fill(self.canvas, [box(x, middle - 3, x + 10, middle + 3)], sample)
            label(self.canvas, (x + self._SAMPLE, middle - 2.4), words)
