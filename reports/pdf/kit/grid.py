"""A table whose cells are measured once. reportlab's own measures them anew at every step of the layout."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate
from typing import Any

from reportlab.pdfgen.canvas import Canvas

from reports.pdf.kit import style
from reports.pdf.kit.drawing import Pen, Point, box, fill, stroke
from reports.pdf.kit.flow import SLACK, Flowable

# A name, the first and the last (column, row), and the values. The names are VALIGN, BACKGROUND,
# LEFTPADDING and the other three, and LINEABOVE, LINEBELOW and LINEBEFORE with a thickness and a colour.
Command = tuple[Any, ...]
# The two ends of each rule, as places in (left, bottom, right, top).
_EDGES = {"LINEABOVE": ((0, 3), (2, 3)), "LINEBELOW": ((0, 1), (2, 1)), "LINEBEFORE": ((0, 1), (0, 3))}


@dataclass
class _Cell:
    parts: list[Flowable]
    width: float
    settings: dict[str, tuple[Any, ...]] = field(default_factory=dict)
    heights: list[float] = field(default_factory=list)

    def padding(self, side: str) -> float:
        return self.settings[side][0] if side in self.settings else 0

    @property
    def room(self) -> float:
        return self.width - self.padding("LEFTPADDING") - self.padding("RIGHTPADDING")

    def measure(self) -> float:
        room = self.room
        self.heights = [part.wrap(room, style.HEIGHT)[1] for part in self.parts]
        return sum(self.heights) + self.padding("TOPPADDING") + self.padding("BOTTOMPADDING")

    def cut(self, height: float) -> tuple["_Cell", "_Cell"]:
        """What fits into this height, and the rest."""
        left = height - self.padding("TOPPADDING") - self.padding("BOTTOMPADDING")
        for place, (part, needed) in enumerate(zip(self.parts, self.heights, strict=True)):
            if needed > left + SLACK:
                pieces = part.split(self.room, left)
                first, rest = pieces[:1], pieces[1:] if pieces else [part]
                return replace(self, parts=self.parts[:place] + first), replace(
                    self, parts=rest + self.parts[place + 1 :]
                )
            left -= needed
        return self, replace(self, parts=[])


class _Row:
    def __init__(self, cells: Sequence[_Cell]) -> None:
        self.cells = cells
        self.height = max(cell.measure() for cell in cells)


class Grid(Flowable):
    """The first `repeat` rows head every page. A row that no page can hold runs on."""

    def __init__(self, rows: list[_Row], repeat: int, splits: bool) -> None:
        self._rows, self._repeat, self._splits = rows, repeat, splits
        self.width = sum(cell.width for cell in rows[0].cells)
        self.height = sum(row.height for row in rows)

    @classmethod
    def of(
        cls,
        contents: Sequence[Sequence[list[Flowable]]],
        widths: Sequence[float],
        commands: Sequence[Command],
        *,
        repeat: int,
        splits: bool,
    ) -> "Grid":
        cells = [[_Cell(parts, width) for parts, width in zip(row, widths, strict=True)] for row in contents]
        for name, (left, top), (right, bottom), *values in commands:
            setting = tuple(values)
            for row in cells[top : bottom + 1 or None]:
                for cell in row[left : right + 1 or None]:
                    cell.settings[name] = setting
        return cls([_Row(row) for row in cells], repeat, splits)

    def split(self, available_width: float, available_height: float) -> list[Flowable]:
        ends = list(accumulate(row.height for row in self._rows))
        fitting = sum(end <= available_height + SLACK for end in ends)
        if fitting == len(ends):
            return [self]
        if not self._splits or fitting < self._repeat:
            return []
        head, first, rest = self._rows[: self._repeat], self._rows[:fitting], self._rows[fitting:]
        if rest[0].height + sum(row.height for row in head) > style.HEIGHT / 2:
            cuts = [cell.cut(available_height - sum(row.height for row in first)) for cell in rest[0].cells]
            if any(begun.parts for begun, _ in cuts):
                first, rest = [*first, _Row([cell for cell, _ in cuts])], [_Row([cell for _, cell in cuts]), *rest[1:]]
        if len(first) == self._repeat:
            return []
        return [Grid(first, self._repeat, True), Grid(head + rest, self._repeat, True)]

    def drawOn(self, canvas: Canvas, x: float, y: float) -> None:
        placed = list(self._placed(x, y + self.height))
        rules: dict[tuple[Any, ...], list[list[Point]]] = defaultdict(list)
        for cell, sides in placed:
            if background := cell.settings.get("BACKGROUND"):
                fill(canvas, [box(*sides)], background[0])
            for name, ends in _EDGES.items():
                if rule := cell.settings.get(name):
                    rules[rule].append([(sides[x], sides[y]) for x, y in ends])
        for (thickness, colour), lines in rules.items():
            stroke(canvas, lines, Pen(colour, thickness, round_ends=False))
        for cell, (left, bottom, _, top) in placed:
            level = top - cell.padding("TOPPADDING")
            if cell.settings.get("VALIGN") == ("BOTTOM",):
                level = bottom + cell.padding("BOTTOMPADDING") + sum(cell.heights)
            for part, height in zip(cell.parts, cell.heights, strict=True):
                level -= height
                part.drawOn(canvas, left + cell.padding("LEFTPADDING"), level)

    def _placed(self, start: float, top: float) -> Iterator[tuple[_Cell, tuple[float, float, float, float]]]:
        for row in self._rows:
            left = start
            for cell in row.cells:
                yield cell, (left, top - row.height, left + cell.width, top)
                left += cell.width
            top -= row.height
