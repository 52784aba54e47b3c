"""Lines -> columns of numbers, with the text found among them kept as notes."""

import math
import re
from array import array
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, islice, takewhile, zip_longest
from pathlib import Path

import numpy as np

from norms.messages import UserError
from screening.formats import limits
from screening.formats.series.names import Role, is_corrected, mentions_flag, role_of
from screening.formats.series.series_kind import SeriesKind, kind_of, known
from screening.formats.tables.layout import Layout, find_layout
from screening.formats.text.cells import LARGEST, clock, is_number, number
from screening.formats.text.separators import SPACES, TOKEN, WHOLE_LINE, find_separator, is_comment, split
from screening.support.arrays import Floats

_SAMPLE_LINES = 600
_LONGEST_PREAMBLE = 3000
_BLOCK_LINES = 20_000
_LONG_ROW = 20
_MOST_CODES = 6
_FIRST_ROWS = 60
_PLAIN_NUMBER = re.compile(r"\d{1,9}(?:\.\d{1,30})?", re.ASCII)
_SUMMARY = re.compile(
    r"(?i)(mean|average|avg|median|sd|std|stdev|sdnn|rmssd|min|max|minimum|maximum|sum|total|count"
    r"|средн\w+|медиана|ско|мин|макс|минимум|максимум|сумма|итого?|всего|количество)\b"
)


@dataclass(frozen=True, eq=False)
class Column:
    place: int
    name: str
    values: Floats  # NaN where a cell is empty or holds text
    is_clock: bool = False
    is_titled: bool = False  # the name is a title, and says nothing of the values

    @cached_property
    def role(self) -> Role | None:
        """By the name; but only the values tell `RR artefact`, a flag, from `Artefact corrected RR`."""
        if self.is_clock or self.is_titled:
            return "time" if self.is_clock else None
        role = role_of(self.name)
        if role not in ("other", "person") and (mentions_flag(self.name) or is_corrected(self.name)):
            codes = np.unique(known(self.values))
            if len(codes) <= _MOST_CODES and np.all((codes % 1 == 0) & (codes < 100)) and role not in ("ecg", "ppg"):
                return "flag"
            return None if role == "flag" and is_corrected(self.name) else role
        return role

    @cached_property
    def kind(self) -> SeriesKind:
        return kind_of(self.values)

    @property
    def title(self) -> str:
        """What --channel calls it."""
        return self.name or str(self.place + 1)


@dataclass(frozen=True)
class Note:
    """Text at a row of data, or on a line of its own (no `place`) just before that row.

    In a column of text, a note stands until the next one, which may be empty.
    """

    row: int
    line: int
    text: str
    place: int | None = None


@dataclass(frozen=True, eq=False)
class Table:
    columns: list[Column]
    notes: list[Note]
    layout: Layout
    title: list[str]  # the lines above the data
    first_rows: list[list[str]]  # the cells of the first lines of data
    preamble: list[str] = field(default_factory=list)  # the lines that come before the table's own

    @classmethod
    def of(cls, named: Iterable[tuple[str, Floats]], *, preamble: Iterable[str] = ()) -> "Table":
        """Of series that come as numbers, not as text."""
        columns = [Column(place, name, values) for place, (name, values) in enumerate(named)]
        layout = Layout(SPACES, dict.fromkeys(range(len(columns)), "number"), 0, [one.name for one in columns], 0)
        return cls(columns, [], layout, [], [[]], list(preamble))

    @property
    def first_row(self) -> list[str]:
        return self.first_rows[0]

    @property
    def heading_lines(self) -> list[str]:
        return [*self.preamble, *self.title]


def parse_table(path: Path, lines: Iterable[str], *, separator: str | None = None, first_line: int = 1) -> Table:
    rest = iter(lines)
    sample = list(islice(rest, _SAMPLE_LINES))
    plain = sum(1 for _ in takewhile(_PLAIN_NUMBER.fullmatch, reversed(sample)))
    if plain == len(sample) > 1:  # the commonest file has no layout to find
        return _table(path, sample, rest, Layout(separator or SPACES, {0: "number"}, 0, [], 0), first_line)
    if plain > (needed := 2 * (len(sample) - plain) + _LONG_ROW):  # more of the same would tell nothing new
        rest, sample = chain(sample[needed - plain :], rest), sample[: needed - plain]
    while sample and len(sample) < _LONGEST_PREAMBLE and _ends_in_preamble(sample):
        sample += (more := list(islice(rest, _SAMPLE_LINES)))
        if not more:
            break
    separator = separator or find_separator(sample[-_SAMPLE_LINES:] if len(sample) > _SAMPLE_LINES else sample)
    if len(sample) < _SAMPLE_LINES and (turned := _turned(sample, separator)):
        sample, rest, separator = turned[:_SAMPLE_LINES], iter(turned[_SAMPLE_LINES:]), "\t"
    if any(len(split(line, separator)) > limits.COLUMNS for line in sample if len(line) > limits.COLUMNS):
        raise UserError("formats.too_wide", file=path, limit=limits.COLUMNS)
    layout = find_layout(sample, separator)
    if layout is None:
        blank = not any(line.strip() for line in sample)
        raise UserError("formats.empty" if blank else "formats.no_numbers", file=path)
    if separator == "," and max(layout.kinds) >= len(layout.names) and "interval" in map(role_of, layout.names):
        raise UserError("formats.two_kinds_of_comma", file=path, line=first_line + layout.start)
    return _table(path, sample, rest, layout, first_line)


def _ends_in_preamble(lines: list[str]) -> bool:
    last = lines[-_SAMPLE_LINES // 2 :]
    return sum(is_comment(line) or not re.search(r"\d", line) for line in last) > 0.9 * len(last)


def _table(path: Path, sample: list[str], rest: Iterable[str], layout: Layout, first_line: int) -> Table:
    body = _Body(path, layout, first_line + layout.start)
    rest = chain(sample[layout.start :], rest)
    while block := list(islice(rest, _BLOCK_LINES)):
        body.add(block)
    first = sample[layout.start :][: _FIRST_ROWS if len(layout.names) > 1 or max(layout.kinds) else 1]
    first_rows = [split(line, layout.separator) for line in first]
    return Table(body.columns(), body.notes, layout, sample[: layout.start], first_rows)


def _turned(lines: list[str], separator: str) -> list[str] | None:
    """Series that run along lines, as columns: a single line of values, or a few lines that each start with a name."""
    rows = [split(line.strip().strip("[]"), separator) for line in lines if not is_comment(line)]
    counts = [sum(map(is_number, row[:100])) for row in rows]
    longest = max(counts, default=0)
    series = [row for row, count in zip(rows, counts, strict=True) if count > (2 if longest >= _LONG_ROW else 0)]
    named = longest >= _LONG_ROW and len(series) < 8 and all(number(row[0]) is None for row in series)
    alone = len(series) == 1 and longest > 2 and longest >= len(series[0][:100]) / 2
    return ["\t".join(cells) for cells in zip_longest(*series, fillvalue="")] if named or alone else None


@dataclass
class _Body:
    """The data below the header, taken block by block: at once where a block is all numbers, else cell by cell."""

    path: Path
    layout: Layout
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
                if (row := self._row(line, self.line + offset)) is not None:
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
                if place > max(kinds) and not self.layout.name(place) and is_number(cell):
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
