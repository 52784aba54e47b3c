"""Strokes, markers and labels in page points. Many points make one path, which keeps a PDF small and quick."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from reportlab.lib.colors import Color
from reportlab.pdfbase.pdfmetrics import stringWidth
from reportlab.pdfgen.canvas import FILL_NON_ZERO, Canvas  # type: ignore[attr-defined]  # the stubs lack it
from reportlab.pdfgen.pathobject import PDFPathObject
from reportlab.platypus import Flowable

from reports.pdf.kit import style
from reports.pdf.kit.fonts import drawable
from screening.protocol import Stage
from screening.support.arrays import Floats

Point = tuple[float, float]
Line = Sequence[Point] | Floats  # an array has a row for each point
Shape = Literal["circle", "square", "triangle", "diamond", "cross"]
Anchor = Literal["start", "middle", "end"]

LABEL_SIZE = 6.8
_SHARE_BEFORE: dict[Anchor, float] = {"start": 0, "middle": 0.5, "end": 1}
_LARGEST_DOT = 3  # up to this size a circle is one round stroke, which takes far fewer bytes
_ROUND = 1  # of line caps and joins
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
    if drawn := [line for line in lines if len(line)]:
        canvas.saveState()
        canvas.setStrokeColor(pen.colour)
        canvas.setLineWidth(pen.width)
        canvas.setLineJoin(_ROUND)
        if pen.dash:
            canvas.setDash(list(pen.dash))
        else:
            canvas.setLineCap(_ROUND)
        canvas.drawPath(_path(canvas, drawn))
        canvas.restoreState()


def fill(canvas: Canvas, polygons: Iterable[Line], colour: Color) -> None:
    if drawn := [polygon for polygon in polygons if len(polygon)]:
        canvas.setFillColor(colour)
        canvas.drawPath(_path(canvas, drawn), stroke=0, fill=1, fillMode=FILL_NON_ZERO)


def _path(canvas: Canvas, lines: Iterable[Line]) -> PDFPathObject:
    """Arrays are rounded to a hundredth of a point, which keeps the file small."""
    path = canvas.beginPath()
    for line in lines:
        (x, y), *rest = line.round(2).tolist() if isinstance(line, np.ndarray) else line
        path.moveTo(x, y)
        for point in rest or [(x + 0.02, y)]:  # some viewers skip a stroke of no length
            path.lineTo(*point)
    return path


def box(left: float, bottom: float, right: float, top: float) -> list[Point]:
    """A closed polygon, for `fill` or `stroke`."""
    return [(left, bottom), (right, bottom), (right, top), (left, top), (left, bottom)]


def mark(canvas: Canvas, points: Line, marker: Marker) -> None:
    size, pen, points = marker.size, Pen(marker.colour, 0.7), np.round(points, 2).tolist()
    if marker.shape == "circle" and size <= _LARGEST_DOT:
        stroke(canvas, ([point] for point in points), Pen(marker.colour, size))
    elif marker.shape == "cross":
        arm = 0.42 * size
        stroke(canvas, ([(x - arm, y - s), (x + arm, y + s)] for x, y in points for s in (arm, -arm)), pen)
    else:
        corners = _CORNERS[marker.shape]
        polygons = [[(x + dx * size, y + dy * size) for dx, dy in [*corners, corners[0]]] for x, y in points]
        fill(canvas, polygons, style.WHITE if marker.hollow else marker.colour)
        if marker.hollow:
            stroke(canvas, polygons, pen)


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
    width = stringWidth(line, font, size)
    canvas.setFillColor(colour)
    canvas.setFont(font, size)
    canvas.drawString(at[0] - _SHARE_BEFORE[anchor] * width, at[1], line)
    return width


class Legend(Flowable):
    """A row of samples with their meanings, wrapped to the width that it gets. A colour stands for a filled area."""

    _LINE, _SAMPLE, _SPACE = 10, 13, 10

    def __init__(self, entries: Sequence[tuple[Pen | Marker | Color, str]]) -> None:
        super().__init__()
        self._entries = entries
        self._places: list[Point] = []

    def wrap(self, available_width: float, available_height: float) -> tuple[float, float]:
        self._places, x, row = [], 0.0, 1
        for _, words in self._entries:
            width = self._SAMPLE + stringWidth(drawable(words), style.REGULAR, LABEL_SIZE)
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
                stroke(self.canv, [[(x, middle), (x + 10, middle)]], sample)
            elif isinstance(sample, Marker):
                mark(self.canv, [(x + 6, middle)], sample)
            else:
                fill(self.canv, [box(x, middle - 3, x + 10, middle + 3)], sample)
            label(self.canv, (x + self._SAMPLE, middle - 2.4), words)
