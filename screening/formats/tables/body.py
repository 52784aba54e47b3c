"""The lines below a table's header -> its values and notes."""

import math
import re
from array import array
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from norms.messages import UserError
from screening.formats import limits
from screening.formats.series.names import role_of
from screening.formats.tables.layout import Layout
from screening.formats.tables.separators import SPACES, TOKEN, WHOLE_LINE, is_comment, split
from screening.formats.tables.table import Column, Note
from screening.formats.text.cells import LARGEST, clock, is_number, number
from screening.support.arrays import Floats

_SUMMARY = re.compile(
    r"(?i)(mean|average|avg|median|sd|std|stdev|sdnn|rmssd|min|max|minimum|maximum|sum|total|count"
    r"|средн\w+|медиана|ско|мин|макс|минимум|максимум|сумма|итого?|всего|количество)\b"
)


@dataclass
class Body:
    """Taken block by block: at once where a block is all numbers, else cell by cell."""

    path: Path
    layout: Layout
    line_number: Callable[[int], int]  # in the file, by the place among the table's lines
    line: int
    rows: int = 0
    notes: list[Note] = field(default_factory=list)
    _values: dict[int, "array[float]"] = field(default_factory=dict)  # these grow in place, with no second copy
    _standing: dict[int, str] = field(default_factory=dict)
    _full_line: str = ""

    def add(self, lines: list[str]) -> None:
        values = self._plain_block(lines)
        if values is None:
            rows = []
            for offset, line in enumerate(lines):
                if (row := self._row(line, self.line_number(self.line + offset))) is not None:
                    rows.append(row)
                    self.rows += 1
            values = np.array(rows, dtype=np.float64).reshape(len(rows), len(self.layout.kinds))
        else:
            self.rows += len(values)
        self.line += len(lines)
        for place, column in zip(self.layout.kinds, values.T, strict=True):
            self._values.setdefault(place, array("d")).frombytes(column.tobytes())
        limits.check_count(self.path, self.rows * len(self.layout.kinds), limits.TABLE_CELLS)
        limits.check_count(self.path, len(self.notes), limits.INTERVALS)

    def columns(self) -> list[Column]:
        return [
            Column(place, self.layout.name(place), np.frombuffer(self._values[place]), kind == "clock")
            for place, kind in self.layout.kinds.items()
        ]

    def _plain_block(self, lines: list[str]) -> Floats | None:
        separator, kinds = self.layout.separator, self.layout.kinds
        if separator == WHOLE_LINE or "clock" in kinds.values() or any(self._standing.values()):
            return None
        text = "\n".join(lines)
        if separator != "," and "," in text:
            lines = text.replace(",", ".").split("\n")
        if separator != SPACES and lines[0].rstrip(" ").endswith(separator):
            lines = [line.rstrip(" ").removesuffix(separator) for line in lines]
        if not any(map(str.strip, lines)):
            return None
        try:
            values = np.loadtxt(lines, delimiter=None if separator == SPACES else separator, comments=None, ndmin=2)
        except ValueError:
            return None
        if list(range(values.shape[1])) != list(kinds):
            return None
        values[~(np.abs(values) < LARGEST)] = np.nan
        return values

    def _row(self, line: str, line_number: int) -> list[float] | None:
        kinds = self.layout.kinds
        cells = [] if is_comment(line) else self._cells(line)
        cells += [""] * (max(kinds) + 1 - len(cells))
        values = {place: (number if kind == "number" else clock)(cells[place]) for place, kind in kinds.items()}
        if self.rows and self._names_an_event(values):
            values = dict.fromkeys(values)
        if self._is_log_line(values):
            values = dict.fromkeys(values)
        if not any(value is not None and not math.isnan(value) for value in values.values()):
            if any(cells[place] and values[place] is not None for place in kinds):
                return [math.nan] * len(kinds)
            if text := " ".join(filter(None, cells)) or (line.strip() if is_comment(line) else ""):
                self.notes.append(Note(self.rows, line_number, text))
            return None
        first = next(filter(None, cells))
        if _SUMMARY.match(first) and first not in self._standing.values():
            return None
        for place in sorted({*range(len(cells)), *self._standing}):
            cell = cells[place] if place < len(cells) else ""
            if place in kinds:
                if values[place] is None:
                    self.notes.append(Note(self.rows, line_number, cell, place))
            elif cell != self._standing.get(place, ""):
                adjoins = place == max(kinds) + 1  # farther off stand the user's own sums
                if adjoins and not self.layout.name(place) and is_number(cell):
                    raise UserError("formats.extra_value", file=self.path, line=line_number, text=line.strip()[:40])
                self._standing[place] = cell
                self.notes.append(Note(self.rows, line_number, cell, place))
        return [math.nan if value is None else value for value in values.values()]

    def _names_an_event(self, values: dict[int, float | None]) -> bool:
        """In `Marker;1`, text stands for the row's number or time, so the number beside it is no interval."""
        place, value = next(iter(values.items()))
        return value is None and role_of(self.layout.name(place) or "index") in ("index", "time")

    def _is_log_line(self, values: dict[int, float | None]) -> bool:
        """A time and then words, which between spaces fall into the columns of values."""
        later = list(values.values())[1:]
        return self.layout.separator == SPACES and len(later) > 2 and later[:2] == [None, None]

    def _cells(self, line: str) -> list[str]:
        cells = split(line, self.layout.separator)
        if self.layout.separator != SPACES:
            return cells
        width = max(self.layout.kinds) + 1
        if len(cells) >= width:
            self._full_line = line
            return [*cells[:width], " ".join(cells[width:])] if len(self.layout.names) <= width + 1 else cells
        if not self._full_line or not all(map(is_number, cells)):
            return cells
        # Where an aligned column has ended, only its position tells which column a number is in.
        centres = [sum(token.span()) for token in TOKEN.finditer(self._full_line.expandtabs())]
        placed = [""] * len(centres)
        for token in TOKEN.finditer(line.expandtabs()):
            placed[int(np.argmin(np.abs(np.subtract(centres, sum(token.span())))))] = token[0]
        return placed if sum(map(bool, placed)) == len(cells) else cells
