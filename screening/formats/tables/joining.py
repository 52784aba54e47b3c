"""One series that was written across several columns: along the rows, or a segment a column."""

from typing import Literal

import numpy as np

from screening.formats.series.names import is_neutral, words
from screening.formats.series.series_kind import interval_sized, is_rising
from screening.formats.tables.table import Table
from screening.support.arrays import Floats

Order = Literal["rows", "columns"]  # also what --channel calls them
ORDERS: tuple[Order, ...] = ("rows", "columns")
_SEGMENT = frozenset(("segment", "seg", "minute", "min", "epoch", "сегмент", "минута", "мин", "эпоха"))
_FEWEST_ROWS = 5


def can_be_joined(table: Table) -> bool:
    """Whether the table has nothing but columns of intervals, with no names of their own."""
    return len(table.columns) > 1 and all(
        (is_neutral(column.name) or _SEGMENT & set(words(column.name)))
        and interval_sized(column.values)
        and not is_rising(column.values)
        for column in table.columns
    )


def in_numbered_order(table: Table) -> Floats | None:
    """Pairs of columns, as on a printed page, whose numbers run on from one pair to another."""
    numbers, values = table.columns[::2], table.columns[1::2]
    if not len(numbers) == len(values) > 1 or len({column.name for column in values}) > 1:
        return None
    numbering = np.concatenate([column.values for column in numbers])
    order = np.argsort(numbering)[: np.isfinite(numbering).sum()]
    if not all(interval_sized(column.values) for column in values) or np.any(np.diff(numbering[order]) != 1):
        return None
    return np.concatenate([column.values for column in values])[order]


def evident_order(table: Table) -> Order | None:
    grid = _grid(table)
    if len(grid) < _FEWEST_ROWS:
        return None
    if _are_cut_by_the_clock(_segments(grid)):
        return "columns"
    if grid.shape[1] < 3 or np.isnan(grid[:-1]).any():
        return None
    # Neighbours in time are closer than values a row apart, also from the end of a row to the start of the next.
    full = grid[:-1]
    along, down = np.abs(np.diff(full, axis=1)).mean(), np.abs(np.diff(full, axis=0)).mean()
    around, back = np.abs(full[1:, 0] - full[:-1, -1]).mean(), np.abs(full[:, 0] - full[:, -1]).mean()
    return "rows" if along < 0.85 * down and around < min(1.3 * along, 0.85 * back) else None


def joined(table: Table, order: Order) -> Floats:
    grid = _grid(table)
    if order == "rows":
        return np.append(grid[:-1], grid[-1][np.isfinite(grid[-1])])
    segments = _segments(grid)
    if not _are_cut_by_the_clock(segments):
        return np.concatenate(segments)
    # The clock cuts an interval in two at each join, and leaves a mere piece at either end.
    values, joins = np.concatenate(segments), np.cumsum([len(segment) for segment in segments[:-1]])
    values[joins] += values[joins - 1]
    return np.delete(values, joins - 1)[1:-1]


def _grid(table: Table) -> Floats:
    grid = np.column_stack([column.values for column in table.columns])
    numbered = len(grid) > 1 and grid[0, 0] % 1 == 0 and grid[0, 0] < 100 and np.all(np.diff(grid[0]) == 1)
    return grid[1:] if numbered else grid


def _segments(grid: Floats) -> list[Floats]:
    return [column[: len(column) - np.isfinite(column)[::-1].argmax()] for column in grid.T]


def _are_cut_by_the_clock(segments: list[Floats]) -> bool:
    """Whole intervals would not add up to the same round number of seconds in each column."""
    per_second = 1000 if np.nansum(segments[0]) > 10 * len(segments[0]) else 1
    sums_s = np.array([segment.sum() for segment in segments]) / per_second
    whole = sums_s if len(sums_s) == 2 else sums_s[:-1]  # the last may be shorter
    if not np.isfinite(sums_s).all() or min(map(len, segments)) < 2 or np.ptp(segments[0]) == 0:
        return False
    return bool(np.all(np.abs(whole - 5 * np.round(whole[0] / 5)) < 0.02) and sums_s[-1] < whole[0] + 0.02)
