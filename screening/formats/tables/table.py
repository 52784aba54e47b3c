"""A table as it was parsed: columns of numbers, with the text found among them kept as notes."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from screening.formats.series.lookalikes import is_unlike_a_heart
from screening.formats.series.names import Role, is_corrected, mentions_flag, role_of
from screening.formats.series.series_kind import SeriesKind, kind_of, known
from screening.formats.tables.layout import Layout
from screening.formats.tables.separators import SPACES
from screening.support.arrays import Floats

_MOST_CODES = 6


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
        if role == "rate" and self.kind == "waveform":  # hobby sensors call their pulse wave `hr`
            return None
        if role not in ("other", "person") and (mentions_flag(self.name) or is_corrected(self.name)):
            codes = np.unique(known(self.values))
            if len(codes) <= _MOST_CODES and np.all((codes % 1 == 0) & (codes < 100)) and role not in ("ecg", "ppg"):
                return "flag"
            if role == "flag":  # a share of artefacts, say, which is seldom nought
                return None if is_corrected(self.name) else "other"
        return role

    @cached_property
    def kind(self) -> SeriesKind:
        return kind_of(self.values)

    @cached_property
    def is_unlike_a_heart(self) -> bool:
        return is_unlike_a_heart(self.values)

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
