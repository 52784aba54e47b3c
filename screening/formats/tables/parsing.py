"""Lines -> a Table: the first lines tell its layout, and the rest are read by it."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice, takewhile
from pathlib import Path

from norms.messages import UserError
from screening.formats import limits
from screening.formats.series.names import role_of
from screening.formats.tables.body import Body
from screening.formats.tables.layout import Layout, find_layout
from screening.formats.tables.reshaping import LONG_ROW, Rewrite, rewriting, turned
from screening.formats.tables.separators import SPACES, find_separator, is_comment, split
from screening.formats.tables.table import Table

_SAMPLE_LINES = 600
_LONGEST_PREAMBLE = 3000
_BLOCK_LINES = 20_000
_FIRST_ROWS = 60
_PLAIN_NUMBER = re.compile(r"\d{1,9}(?:\.\d{1,30})?", re.ASCII)


def parse_table(path: Path, lines: Iterable[str], *, separator: str | None = None, first_line: int = 1) -> Table:
    rest = iter(lines)
    sample = list(islice(rest, _SAMPLE_LINES))
    plain = sum(1 for _ in takewhile(_PLAIN_NUMBER.fullmatch, reversed(sample)))
    if plain == len(sample) > 1:  # the commonest file has no layout to find
        return _table(path, sample, rest, Layout(separator or SPACES, {0: "number"}, 0, [], 0), first_line)
    if plain > (needed := 2 * (len(sample) - plain) + LONG_ROW):  # more of the same would tell nothing new
        rest, sample = chain(sample[needed - plain :], rest), sample[: needed - plain]
    while sample and len(sample) < _LONGEST_PREAMBLE and _ends_in_preamble(sample):
        sample += (more := list(islice(rest, _SAMPLE_LINES)))
        if not more:
            break
    origins: list[int] = []
    if rewrite := rewriting(sample):
        sample = list(_rewritten(sample, rewrite, origins))
        rest, separator = _rewritten(rest, rewrite, origins), "\t"
    separator = separator or find_separator(sample[-_SAMPLE_LINES:] if len(sample) > _SAMPLE_LINES else sample)
    if len(sample) < _SAMPLE_LINES and (columns := turned(sample, separator)):
        sample, rest, separator = columns[:_SAMPLE_LINES], iter(columns[_SAMPLE_LINES:]), "\t"
    if any(len(split(line, separator)) > limits.COLUMNS for line in sample if len(line) > limits.COLUMNS):
        raise UserError("formats.too_wide", file=path, limit=limits.COLUMNS)
    layout = find_layout(sample, separator)
    if layout is None:
        blank = not any(line.strip() for line in sample)
        raise UserError("formats.empty" if blank else "formats.no_numbers", file=path)
    if separator == "," and max(layout.kinds) >= len(layout.names) and "interval" in map(role_of, layout.names):
        raise UserError("formats.two_kinds_of_comma", file=path, line=first_line + layout.start)
    return _table(path, sample, rest, layout, first_line, origins)


def _rewritten(lines: Iterable[str], rewrite: Rewrite, origins: list[int]) -> Iterator[str]:
    """Notes the place of each row's own line in `origins`, so that an error can name it."""
    for place, line in enumerate(lines, origins[-1] + 1 if origins else 0):
        for row in rewrite(line):
            origins.append(place)
            yield row


def _ends_in_preamble(lines: list[str]) -> bool:
    last = lines[-_SAMPLE_LINES // 2 :]
    return sum(is_comment(line) or not re.search(r"\d", line) for line in last) > 0.9 * len(last)


def _table(
    path: Path, sample: list[str], rest: Iterable[str], layout: Layout, first_line: int, origins: Sequence[int] = ()
) -> Table:
    body = Body(path, layout, lambda place: first_line + (origins[place] if origins else place), layout.start)
    rest = chain(sample[layout.start :], rest)
    while block := list(islice(rest, _BLOCK_LINES)):
        body.add(block)
    first = sample[layout.start :][: _FIRST_ROWS if len(layout.names) > 1 or max(layout.kinds) else 1]
    first_rows = [split(line, layout.separator) for line in first]
    return Table(body.columns(), body.notes, layout, sample[: layout.start], first_rows)
