"""Several tables in one text: results above the intervals, or raw intervals above corrected ones."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, groupby, islice, pairwise

from screening.formats.series.names import are_labels, is_corrected, is_index, is_telling, role_of, unit_of
from screening.formats.tables.separators import find_separator, is_comment, split
from screening.formats.text.cells import is_value, number
from screening.protocol import stage_named

_SEARCHED_CHARACTERS = 8 * 2**20  # a longer file is one table from there on
_MOST_BREAKS = 300
_FEWEST_LINES = 20  # of values; fewer are a preamble or a footer
_COMPARED_LINES = 40
_NO_NUMBER = re.compile(r"\n(?=((?:[^\d\n]++|(?:(?<=[^\W\d_])|(?<=[^\W\d_]{2}[ _]))\d{1,2}(?![\d.:]))*+)\n)")
_LETTER = re.compile(r"[^\W\d_]")
_VALUE = re.compile(r"(?<![^\W_])\d|^N\d{3}")  # not the number in a name, but that after a beat's label
_CELL_EDGE = re.compile(r"[;\t|,]| {2,}")


@dataclass(frozen=True)
class Block:
    heading: str
    first_line: int
    lines: Iterable[str]
    preamble: list[str]  # the file's first lines, unless they are the block's own


def find_blocks(lines: Iterable[str]) -> list[Block]:
    """The tables that can be a recording. A remark or the name of a stage among the values starts no new one."""
    rest = iter(lines)
    head = _first_lines(rest)
    starts, headings, last_first, last_end = [0], [""], 0, 0
    for first, end in islice(_breaks(head), _MOST_BREAKS):
        if first == last_end and (not first or starts[-1] == last_first):  # the same heading goes on
            headings[-1], first = _heading(head[starts[-1] : end]), starts[-1]
        elif _starts_table(head[starts[-1] : first], head[first:end], head[end : end + _COMPARED_LINES]):
            starts.append(first)
            headings.append(_heading(head[first:end]))
        last_first, last_end = first, end
    if len(starts) == 1:
        return [Block("", 1, chain(head, rest), [])]
    spans = [slice(*span) for span in pairwise([*starts, len(head)])]
    every = [
        Block(
            heading, span.start + 1, chain(head[span], rest if span is spans[-1] else ()), head[: min(span.start, 200)]
        )
        for heading, span in zip(headings, spans, strict=True)
    ]
    blocks = [block for block, span in zip(every, spans, strict=True) if _can_be_recording(block.heading, head[span])]
    return blocks or [max(zip(every, spans, strict=True), key=lambda pair: len(_valued(head[pair[1]])))[0]]


def _first_lines(lines: Iterator[str]) -> list[str]:
    head: list[str] = []
    size = 0
    while size < _SEARCHED_CHARACTERS and (more := list(islice(lines, 2000))):
        head += more
        size += len(more) * (len(more[-1]) + 16)
    return head


def _breaks(lines: list[str]) -> Iterator[tuple[int, int]]:
    """From and to, for each run of lines with no number in them."""
    text = "\n".join(["", *lines, ""])
    places, line, position = [], 0, 0
    for found in _NO_NUMBER.finditer(text):
        line += text.count("\n", position, found.start())
        position = found.start()
        places.append(line)
    end = 0
    for _, run in groupby(enumerate(places), key=lambda pair: pair[1] - pair[0]):
        numbers = [place for _, place in run]
        first, after = numbers[0], numbers[-1] + 1
        while first > end and _is_wordy(lines[first - 1]):  # `Sample 1`, above the names or the units
            first -= 1
        if after < len(lines):
            yield first, (end := after)


def _is_wordy(line: str) -> bool:
    cells = [cell.strip(' "') for cell in _CELL_EDGE.split(line[:2000])]
    return not any(is_value(cell) or cell[:1].isdigit() for cell in cells) and not re.search(r"[:=]\s*\d", line)


def _cells(line: str) -> list[str]:
    cells = (cell.strip(' "#') for cell in _CELL_EDGE.split(line[:2000]))
    return [cell for cell in cells if _LETTER.search(cell) and number(cell) is None]


def _heading(lines: list[str]) -> str:
    texts = [cells for cells in map(_cells, lines[-8:]) if cells]
    telling = (cell for cells in texts for cell in cells if is_telling(cell) or is_corrected(cell))
    return next(telling, " ".join(texts[-1]) if texts else "")[:80]


def _starts_table(above: list[str], between: list[str], below: list[str]) -> bool:
    texts = [cells for cells in map(_cells, between[-8:]) if cells]
    spaced = any(not line.strip(" \t;,|") for line in between)
    if not texts and not spaced:
        return False
    names = [cell for cells in texts for cell in cells]
    staged = any(map(stage_named, names))
    if not staged and _repeats(above, below):
        return True
    columns = any(len(cells) > 1 for cells in texts)
    long_above = _is_series(above[-10 * _FEWEST_LINES :])
    if long_above and not texts:
        return False
    if _shape(_valued(above[-_COMPARED_LINES:])[-5:]) != _shape(_valued(below)[:5]):
        if columns or any(map(_names_values, names)):
            return True
        return spaced if long_above else not any(is_telling(cell) for line in above[-8:] for cell in _cells(line))
    if not texts:  # a line of results, and a blank one under it
        return not long_above and any(is_index(cell) for line in above[-3:] for cell in _cells(line))
    if staged or texts[-1] in map(_cells, above[:_COMPARED_LINES]):  # a heading that is printed on every page
        return False
    if any(sum(map(_names_values, cells)) > 1 for cells in texts):
        return True
    set_apart = spaced or not long_above or any(map(is_corrected, names)) or any(map(unit_of, names))
    return (set_apart and any(map(_names_values, names))) or (spaced and any(map(is_corrected, names)))


def _names_values(name: str) -> bool:
    other_series = re.search(r"(?i)spe[ck]tr|histogram|psd|спектр|гистограмм", name)
    return is_telling(name) or is_index(name) or role_of(name) in ("time", "rate") or bool(other_series)


def _valued(lines: list[str]) -> list[str]:
    return [line for line in lines if _VALUE.search(line[:200]) and not is_comment(line)]


def _shape(lines: list[str]) -> tuple[bool, ...]:
    """Which cells of the usual line hold values, up to the last that does."""
    separator = find_separator(lines)
    shapes = ("".join("v" if is_value(cell) else " " for cell in split(line[:2000], separator)) for line in lines)
    usual = Counter(shape.rstrip() for shape in shapes).most_common(1)
    return tuple(cell == "v" for shape, _ in usual for cell in shape)


def _repeats(above: list[str], below: list[str]) -> bool:
    """Whether the same series starts again, perhaps with a few values mended."""
    first, second = set(pairwise(map(str.strip, above[: 3 * _COMPARED_LINES]))), set(pairwise(map(str.strip, below)))
    varied = len(set(below)) >= _FEWEST_LINES
    return varied and len(above) >= _FEWEST_LINES and len(first & second) > 0.6 * len(second)


def _is_series(lines: list[str]) -> bool:
    """Whether there are many values, and not a setting or a result with a name of its own on each line."""
    valued = _valued(lines)
    labels = [re.sub(r"[\W_]+|\d.*", "", line[:80]) for line in valued[:200]]
    return (len(valued) >= _FEWEST_LINES or any(len(line) > 200 for line in valued)) and not are_labels(labels)


def _can_be_recording(heading: str, lines: list[str]) -> bool:
    return _is_series(lines[-200:]) or _is_series(lines[:4000]) or (is_telling(heading) and len(_valued(lines)) > 2)
