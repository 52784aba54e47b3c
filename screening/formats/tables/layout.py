"""The shape of a table, from its first lines: which columns hold values, where the data starts, what it is called."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import chain, pairwise
from typing import Literal

from screening.formats.series.names import is_index, is_telling, is_unit, role_of, words
from screening.formats.tables.separators import SPACES, declared_separator, is_comment, split
from screening.formats.text.cells import clock, is_number, is_value, number
from screening.protocol import stage_named

Kind = Literal["number", "clock"]
_LEAST_FILL = 0.05  # a column with fewer values than this share of the rows holds event codes
_HEADER_DEPTH = 8
_STRAY_ROWS = 5


@dataclass(frozen=True)
class Layout:
    separator: str
    kinds: dict[int, Kind]  # by the place of the column; all others hold text
    start: int  # the first line of data
    names: list[str]
    below_header: int  # the first line after the names and units

    def name(self, place: int) -> str:
        return self.names[place] if place < len(self.names) else ""


def find_layout(lines: list[str], separator: str) -> Layout | None:
    rows = [[] if is_comment(line) else split(line, separator) for line in lines]
    kinds = _kinds(rows)
    data = [place for place, row in enumerate(rows) if _is_data(row, kinds)]
    if not data:
        return None
    start = data[0]
    # A number in the title, such as a year or a count, is not data if the names of the columns follow it.
    for earlier, later in pairwise(data[:_STRAY_ROWS]):
        if any(_is_header(row, kinds) for row in rows[earlier + 1 : later]):
            start = later
    start = _with_mistyped_row(rows, start, kinds)
    if any(map(is_value, chain.from_iterable(rows[:start]))):  # numbers above the data make no column
        kinds = _kinds(rows[start:]) or kinds
    width = max(Counter(len(rows[place]) for place in data if place >= start).most_common(1)[0][0], max(kinds) + 1)
    above = {
        place: _header_cells(line, separator, width)
        for place, line in enumerate(lines[:start])
        if (any(rows[place]) and not _is_log_line(rows[place], width))
        or (is_comment(line) and not declared_separator(line))
    }
    names, last = _names(dict(list(above.items())[-_HEADER_DEPTH:]), kinds)
    return Layout(separator, kinds, start, [name.replace("'", "") for name in names], last + 1)


def _kinds(rows: list[list[str]]) -> dict[int, Kind]:
    counts: dict[str, Counter[int]] = {"number": Counter(), "clock": Counter(), "text": Counter()}
    valued = [row for row in rows if any(map(is_value, row))]
    for row in valued:
        for place, cell in enumerate(row):
            if is_number(cell):
                counts["number"][place] += 1
            elif number(cell) is None:
                counts["text" if clock(cell) is None else "clock"][place] += 1
    kinds: dict[int, Kind] = {}
    for place in sorted({*counts["number"], *counts["clock"]}):
        kind: Kind = "number" if counts["number"][place] >= counts["clock"][place] else "clock"
        if counts[kind][place] > max(counts["text"][place], _LEAST_FILL * len(valued)):
            kinds[place] = kind
    return kinds


def _is_data(row: list[str], kinds: dict[int, Kind]) -> bool:
    cells = [(row[place], kind) for place, kind in kinds.items() if place < len(row)]
    readable = all((number if kind == "number" else clock)(cell) is not None for cell, kind in cells)
    return readable and any(is_value(cell) for cell, _ in cells)


def _with_mistyped_row(rows: list[list[str]], start: int, kinds: dict[int, Kind]) -> int:
    """A first row with a word for its time or number is still data, if its other values are like those under it."""
    if start == 0 or len(kinds) < 2 or len(rows[start - 1]) != len(rows[start]) or len(rows[start]) <= max(kinds):
        return start
    mostly_values = sum(is_value(rows[start - 1][place]) for place in kinds) == len(kinds) - 1 > 1
    if start > 1 and mostly_values and _is_header(rows[start - 2], kinds):
        return start - 1
    pairs = [(number(rows[start - 1][place]), number(rows[start][place])) for place in list(kinds)[1:]]
    alike = all(one is not None and other is not None and abs(one - other) <= 0.3 * abs(other) for one, other in pairs)
    heading = rows[start - 2][min(kinds) :][:1] if start > 1 else []
    return start - 1 if alike and {*map(role_of, heading)} & {"time", "index"} else start


def _is_log_line(row: list[str], width: int) -> bool:
    """A time and a message, under the names of the columns."""
    return width > 1 and is_value(row[0]) and not any(map(is_value, row[1:2]))


def _is_header(row: list[str], kinds: dict[int, Kind]) -> bool:
    named = any(role_of(cell) in ("interval", "ecg", "ppg") or stage_named(cell) for cell in row)
    return named and len(row) > max(kinds) and not any(map(is_value, row))


def _header_cells(line: str, separator: str, width: int) -> list[str]:
    """The cells of a line above the data. Between spaces, a name can be several words: `RR interval (ms)`."""
    if is_comment(line) and role_of(split(line, separator)[0]) != "index":
        line = line.lstrip(' \t"#/%')
    if width == 1:
        if re.fullmatch(r"[^\d;,|\t]+[;,|\t] *[\d.,]+[;,|\s]*", line) and not is_telling(line):
            return [""]  # a setting and its value
        cells = split(line, separator)
        beside_results = separator != SPACES and sum(map(bool, cells)) > 1 and any(map(is_index, cells))
        return cells if beside_results and any(map(is_telling, cells)) else [" ".join(filter(None, cells))]
    if separator != SPACES:
        cells = split(line, separator)
        return _join_units(cells, ", ") if len(cells) > width and separator == "," else cells
    aligned = re.split(r"\s*\t\s*| {2,}", line.strip())
    for cells in (aligned, split(line, SPACES)):
        if len(cells) == width:
            return cells
    cells = _join_units(split(re.sub(r"(?i)\b(r-?r|nn|pp) (?=interval|интервал)", r"\1-", line), SPACES), " ")
    if len(cells) == width:
        return cells
    return aligned if len(aligned) > width else [line.strip()]  # the last columns are empty, as those for events are


def _join_units(cells: list[str], joint: str) -> list[str]:
    joined: list[str] = []
    for cell in cells:
        if joined and (is_unit(cell) or cell.startswith(("(", "["))):
            joined[-1] += joint + cell
        else:
            joined.append(cell)
    return joined


def _names(above: dict[int, list[str]], kinds: dict[int, Kind]) -> tuple[list[str], int]:
    """The names with their units, and the last line that they take."""
    units = [place for place, row in above.items() if _is_units(row)]
    fitting = [place for place, row in above.items() if place not in units and _fits(row, kinds)]
    known = [place for place in fitting if any(map(role_of, above[place]))]
    if not fitting:
        return (above[units[-1]], units[-1]) if units and len(above[units[-1]]) > max(kinds) else ([], -1)
    header = last = (known or fitting)[-1]
    names = above[header]
    if units and units[-1] > header:
        last = units[-1]
        names = _stacked(names, [re.sub(r"(?i)^no[ _]units?$", "", unit) for unit in above[last]])
    stages = [row for place, row in above.items() if place < header and len({*map(stage_named, row)} - {None}) > 1]
    if stages:  # a merged cell names the stage of all columns under it
        spread = [next(filter(None, reversed(stages[-1][: place + 1])), "") for place in range(len(names))]
        names = _stacked(spread, names)
    return names, last


def _stacked(upper: list[str], lower: list[str]) -> list[str]:
    return [f"{top} {bottom}".strip() for top, bottom in zip(upper, lower + [""] * len(upper), strict=False)]


def _is_units(row: list[str]) -> bool:
    filled = [cell for cell in row if words(cell)]
    units = sum(is_unit(re.sub(r"(?i)^no[ _]|\^\d", "", cell)) for cell in filled)  # `no_units`, `ms^2`
    units = max(units, sum(cell[0] + cell[-1] in ("[]", "()") for cell in filled))
    return bool(filled) and units > len(filled) / 2 and not {*map(role_of, row)} & {"interval"}


def _fits(row: list[str], kinds: dict[int, Kind]) -> bool:
    """Whether a line names the columns, and is not a title."""
    names = [row[place] for place in kinds if place < len(row) and row[place]]
    if len(kinds) > 1:
        if sum(map(is_value, names)) >= len(names) / 2:  # a first row of data with one bad cell
            return False
        return len(names) >= max(2, len(kinds) / 2) or (len(row) > max(kinds) > 0 and bool(row[max(kinds)]))
    if not names or ":" in names[0] or "=" in names[0]:
        return False
    plain_words = [word for word in words(names[0]) if not is_unit(word)]
    return len(plain_words) <= (4 if role_of(names[0]) in ("interval", "time") else 2)
