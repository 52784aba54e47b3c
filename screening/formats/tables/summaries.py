"""Tables whose rows are not beats, though a column may look so: results by day or person, and settings."""

import re
from itertools import pairwise

import numpy as np

from screening.formats.series.names import are_labels, is_corrected, is_index, role_of, words
from screening.formats.series.series_kind import follows_on, in_seconds, is_numbering, is_rising, known, typical
from screening.formats.tables import clocks
from screening.formats.tables.table import Column, Table
from screening.formats.text.cells import DATE, is_value
from screening.support.arrays import Floats

_FEWEST_ROWS = 3
_FEWEST_RUNNING = 100  # rows, for indices beside the intervals to be those of a sliding window
_LONGEST_BEAT_S = 10
_FEWEST_UNRELATED = 20
_OF_A_PERSON = frozenset(("age", "возраст", "height", "рост", "weight", "вес", "bmi", "имт", "sex", "gender", "пол"))
_PERIODS = re.compile(
    r"(?:minute|hour|day|week|epoch|window|segment|session|trial|минута|час|день|сутки|эпоха|окно|сегмент|сеанс|попытка)"
    r"(?: (?:n|no|nr|num|number|id|index))?"
)


def is_summary(table: Table, column: Column | None, *, keeps_pace: bool = False) -> bool:
    """`column` is the one that would be taken for intervals; `keeps_pace`, that a clock roughly agrees with it."""
    if column is not None and is_index(column.name):
        return True
    if _has_dated_rows(table) or _has_rows_far_apart(table) or _has_many_people(table):
        return True
    if not keeps_pace and (_numbers_periods(table) or (column is not None and _is_histogram(table, column))):
        return True
    if _has_labelled_rows(table) and not (keeps_pace and column and follows_on(column.values)):
        return True
    indices = [other for other in table.columns if is_index(other.name) and len(known(other.values)) >= _FEWEST_ROWS]
    if not indices or column is None:
        return bool(indices)
    running = len(column.values) >= _FEWEST_RUNNING and all(
        follows_on(index.values) or np.ptp(known(index.values)) == 0 for index in indices
    )
    own = keeps_pace or all(_can_be_of(column, index) for index in indices)
    return not (running and own and (column.role == "interval" or follows_on(column.values)))


def has_unrelated_rows(table: Table, column: Column) -> bool:
    """Values that owe nothing to the row above, beside other measures: a row a person, or else a fibrillating heart."""
    values = known(column.values)
    if len(table.layout.names) < 2 or len(values) < _FEWEST_UNRELATED or follows_on(values):
        return False
    if np.nanstd(values) < 0.06 * typical(values) or not _steps_at_random(values):
        return False
    measures = (None, "other", "person", "interval")
    others = [one for one in table.columns if one is not column and one.role in measures and not is_corrected(one.name)]
    changing = [other.values[:60].tolist() for other in others if not is_rising(other.values)]
    changing += [cells for place, (_, cells) in enumerate(_cells_by_place(table)) if _holds_words(table, place, cells)]
    return any(sum(one != other for one, other in pairwise(cells)) > len(cells) / 4 for cells in changing)


def _steps_at_random(values: Floats) -> bool:
    """In a series too short for `follows_on` to be sure, neighbours are still closer than any two values."""
    return bool(np.diff(values).std() > 1.2 * values.std())


def _holds_words(table: Table, place: int, cells: list[str]) -> bool:
    return place not in table.layout.kinds and "N" not in cells  # which labels a beat


def _can_be_of(column: Column, index: Column) -> bool:
    """Beats differ from one to the next by about their RMSSD. The means of windows differ by far less."""
    if "rmssd" not in words(index.name.lower()) or "ln" in index.name.lower():
        return True
    stated = typical(index.values)
    return bool(np.diff(in_seconds(known(column.values))).std() > (stated if stated < 1 else stated / 1000) / 2)


def _numbers_periods(table: Table) -> bool:
    """A row a minute, an epoch or a day. Beats that bear the number of their minute share it."""
    return any(_PERIODS.fullmatch(" ".join(words(one.name))) and is_numbering(one.values) for one in table.columns)


def _is_histogram(table: Table, column: Column) -> bool:
    steps = np.diff(known(column.values))
    others = [other for other in table.columns if other is not column and not is_rising(other.values)]
    are_bins = len(steps) >= _FEWEST_ROWS and steps[0] > 0 and np.ptp(steps) < 1e-6
    return bool(are_bins) and any(other.role is None for other in others)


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
        personal = name & _OF_A_PERSON or (column.role == "person" and "person" in map(role_of, name - {"id", "name"}))
        changing = np.count_nonzero(np.diff(values)) > max(_FEWEST_ROWS, len(values) / 4)
        if personal and changing and len(table.columns) > 1:
            return True
    return False
