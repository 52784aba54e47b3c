"""Tables whose rows are not beats, though a column may look so: results by day or person, and settings."""

import re

import numpy as np

from screening.formats.series.names import are_labels, is_index, role_of, words
from screening.formats.series.series_kind import follows_on, known
from screening.formats.tables import clocks
from screening.formats.tables.parsing import Column, Table
from screening.formats.text.cells import DATE, is_value

_FEWEST_ROWS = 3
_FEWEST_RUNNING = 100  # rows, for indices beside the intervals to be those of a sliding window
_LONGEST_BEAT_S = 10
_OF_A_PERSON = frozenset(("age", "возраст", "height", "рост", "weight", "вес", "bmi", "имт"))


def is_summary(table: Table, column: Column | None, *, keeps_pace: bool = False) -> bool:
    """`column` is the one that would be taken for intervals; `keeps_pace`, that a clock roughly agrees with it."""
    if column is not None and is_index(column.name):
        return True
    if _has_dated_rows(table) or _has_rows_far_apart(table) or _has_many_people(table):
        return True
    if _has_labelled_rows(table) and not (keeps_pace and column and follows_on(column.values)):
        return True
    indices = [other for other in table.columns if is_index(other.name) and len(known(other.values)) >= _FEWEST_ROWS]
    if not indices or column is None:
        return bool(indices)
    running = len(column.values) >= _FEWEST_RUNNING and all(
        follows_on(index.values) or np.ptp(known(index.values)) == 0 for index in indices
    )
    return not (running and (column.role == "interval" or follows_on(column.values)))


def _cells_by_place(table: Table) -> list[tuple[str, list[str]]]:
    """Each column's name and its first cells, in the rows that hold a value."""
    rows = [row for row in table.first_rows if any(map(is_value, row))]
    width = max(map(len, rows)) if len(rows) >= _FEWEST_ROWS else 0
    return [(table.layout.name(place), ["".join(row[place : place + 1]) for row in rows]) for place in range(width)]


def _has_dated_rows(table: Table) -> bool:
    for _, cells in _cells_by_place(table):
        dates = {found[0] for cell in cells if (found := re.match(rf"{DATE}(?![\d.])", cell))}
        if len(dates) > max(2, len(cells) / 5):
            return True
    return False


def _has_labelled_rows(table: Table) -> bool:
    """Most rows start with a name of their own: a person's, a setting's or an index's."""
    for place, (name, cells) in enumerate(_cells_by_place(table)):
        if place not in table.layout.kinds and place < max(table.layout.kinds):
            person = role_of(name) == "person" and words(name) != ["id"]
            several_people = person and len(set(cells)) > max(2, len(cells) / 5)
            if several_people or are_labels([re.sub(r"[\d\W_]", "", cell) for cell in cells]):
                return True
    return False


def _has_rows_far_apart(table: Table) -> bool:
    for clock in clocks.time_columns(table):
        scale = clocks.evident_scale(clock)
        steps = np.diff(known(clocks.seconds(clock, scale or 1)))
        if scale and len(steps) >= _FEWEST_ROWS and np.median(np.abs(steps)) * scale > _LONGEST_BEAT_S:
            return True
    return False


def _has_many_people(table: Table) -> bool:
    for column in table.columns:
        name, values = set(words(column.name)), known(column.values)
        personal = name & _OF_A_PERSON or (column.role == "person" and not name & {"id", "name"})
        if (
            personal
            and len(table.columns) > 1
            and np.count_nonzero(np.diff(values)) > max(_FEWEST_ROWS, len(values) / 4)
        ):
            return True
    return False
