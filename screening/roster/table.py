"""A roster as staff keep it in a spreadsheet: a row per screening."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

from norms.messages import Message, UserError, say
from screening.formats.rows import read_rows
from screening.protocol import STAGES, Part
from screening.results import Person
from screening.roster.entries import Failure
from screening.roster.headings import find_heading
from screening.support.typed_values import (
    day_comes_first,
    parse_age,
    parse_date,
    parse_range,
    parse_sex,
    parse_yes_no,
)

_EMPTY = ("", "-", "–", "—")
_TICKS = ("+", "да", "есть", "yes", "x", "v", "✓")  # in a stage's column: recorded, and named by id
_CLOCK_RANGE = re.compile(r"[\d:]+:\d\d\s*[-–—][\d:\s]*")


@dataclass(frozen=True)
class Row:
    number: int  # as the spreadsheet counts
    person: Person
    day: date | None = None
    group: str | None = None
    files: dict[Part, str] = field(default_factory=dict)  # as typed; none where the files are named by id
    ranges: dict[Part, tuple[float, float | None]] = field(default_factory=dict)
    fault: Message | None = None  # such a row still claims its files, which must not pass for nobody's


@dataclass(frozen=True)
class Table:
    path: Path
    rows: list[Row]
    fields: frozenset[str]
    unknown_headings: list[str]
    id_guessed: str | None = None  # the «№» that was taken for the id

    def about(self, row: Row, cause: Message) -> Failure:
        label = row.person.id or row.person.name or str(row.number)
        return Failure(label, say("roster.bad_row", file=self.path, row=row.number, cause=cause))


def read_table(path: Path, columns: Mapping[str, str] | None = None) -> Table:
    cells = read_rows(path)
    heading = find_heading(path, cells, columns or {})
    typed: dict[int, dict[str, str]] = {}
    seen = {tuple(cells[heading.row])}  # the heading again on each printed page, or a row pasted twice
    for number, row in enumerate(cells[heading.row + 1 :], heading.row + 2):
        filled = {name: cell for name, places in heading.columns.items() if (cell := _cell(row, places))}
        if filled and tuple(row) not in seen:
            typed[number] = filled
        seen.add(tuple(row))
    if not typed:
        raise UserError("roster.no_rows", file=path)
    day_first = day_comes_first(row.get(name, "") for row in typed.values() for name in ("date", "birth_date"))
    rows = [_row(number, filled, day_first=day_first) for number, filled in typed.items()]
    return Table(path, rows, frozenset(heading.columns), heading.unknown, heading.id_guessed)


def _cell(row: Sequence[str], places: list[int]) -> str:
    cells = (row[place].strip() for place in places if place < len(row))
    return ", ".join(cell for cell in cells if cell not in _EMPTY)


def _line(cells: dict[str, str], *fields: str) -> str | None:
    return " ".join(word for name in fields for word in cells.get(name, "").split()) or None


def _row(number: int, cells: dict[str, str], *, day_first: bool | None) -> Row:
    named = Person(
        id=re.sub(r"^(\d+)[.,]0+$", r"\1", cells.get("id", "")),  # 17.0, as a program exports a column of numbers
        name=_line(cells, "surname", "name", "first_name", "middle_name"),
        position=_line(cells, "position"),
        department=_line(cells, "department"),
    )
    spans = {stage: cells[f"{stage}_range"] for stage in STAGES if f"{stage}_range" in cells}
    spans |= {stage: cells[stage] for stage in STAGES if _CLOCK_RANGE.fullmatch(cells.get(stage, ""))}
    files: dict[Part, str] = {}
    for stage in STAGES:
        own = cells.get(stage, "")
        if own and own.lower() not in _TICKS and own != spans.get(stage):
            files[stage] = own
        elif "recording" in cells and stage in (spans or STAGES):
            files[stage] = cells["recording"]
    try:
        if not named.id:
            raise UserError("archive.no_id")
        details = {
            "sex": parse_sex(cells.get("sex")),
            "age": parse_age(cells.get("age")),
            "birth_date": parse_date(cells.get("birth_date"), day_first=day_first),
            "pacemaker": parse_yes_no(cells.get("pacemaker")),
        }
        day = parse_date(cells.get("date"), day_first=day_first)
        ranges: dict[Part, tuple[float, float | None]] = {stage: parse_range(span) for stage, span in spans.items()}
    except UserError as error:
        return Row(number, named, files=files, fault=error.message)
    return Row(number, named.model_copy(update=details), day, _line(cells, "group"), files, ranges)
