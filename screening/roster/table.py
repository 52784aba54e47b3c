"""A roster as staff keep it in a spreadsheet: a row per screening, headed in English or Russian."""

import re
from collections.abc import Sequence
from datetime import date
from pathlib import Path

from norms.messages import UserError, say
from screening.formats.rows import read_rows
from screening.protocol import STAGES, Part, stage_named
from screening.results import Person
from screening.roster.entries import Failure, Roster
from screening.support.folding import fold
from screening.support.typed_values import day_comes_first, parse_age, parse_date, parse_range, parse_sex
from screening.visit import StageInput, Visit

Row = dict[str, str]

# Matched against the whole heading, reduced to its words. A bare "№" is a row number, which is nobody's id.
_HEADINGS = {
    "id": r"(person |subject |candidate |participant )?(id|code)|personnel (number|no)|ид|идентификатор|код|шифр"
    r"|(таб|табельный|личный)( номер)?|номер",
    "name": r"(full )?name|фио|ф и о|фамилия имя( отчество)?|обследуемый|кандидат",
    "surname": r"surname|(last|family) ?name|фамилия",
    "first_name": r"(first|given) ?name|имя",
    "middle_name": r"middle ?name|patronymic|отчество",
    "sex": r"(sex|gender|пол)( m f| м ж)?",
    "birth_date": r"birth ?(date|day)?|date of birth|dob|born|дата рожд(ения)?|д ?р",
    "age": r"age( years)?|возраст( полных)?( лет)?",
    "date": r"(screening |test |exam )?date( of screening)?|дата( обследования| записи| теста| тестирования)?",
    "recording": r"recording|file|запись|файл",
}
_RANGE_WORD = re.compile(r"\b(range|отрезок)\b")
_FORMAT_HINT = re.compile(r"\b(?:[dmyдмг]{2,4}[-./]){2}[dmyдмг]{2,4}\b")  # дд.мм.гггг
_EMPTY = ("", "-", "–", "—")
_TITLE_ROWS = 20


def read_table(path: Path) -> Roster:
    cells = read_rows(path)
    start, columns = _find_heading(path, cells)
    rows = {
        number: {field: cell for field, place in columns.items() if (cell := _cell(row, place))}
        for number, row in enumerate(cells[start + 1 :], start + 2)
    }
    day_first = day_comes_first(row.get(field, "") for row in rows.values() for field in ("date", "birth_date"))
    roster = Roster()
    dated: dict[tuple[str, StageInput], tuple[int, date]] = {}
    for number, row in rows.items():
        try:
            if row:
                visit = _visit(row, path.parent, day_first=day_first)
                _refuse_second_date(visit, number, dated)
                roster.visits.append(visit)
        except UserError as error:
            message = say("roster.bad_row", file=path, row=number, cause=error.message)
            roster.failures.append(Failure(row.get("id") or _name(row) or str(number), message))
    if not roster.visits and not roster.failures:
        raise UserError("roster.no_rows", file=path)
    return roster


def _refuse_second_date(visit: Visit, number: int, dated: dict[tuple[str, StageInput], tuple[int, date]]) -> None:
    """A row copied for a repeat screening, with the old file names left in it, would redate the old recordings."""
    if visit.date is None:
        return
    for given in visit.inputs.values():
        first_row, day = dated.setdefault((fold(visit.person.id or ""), given), (number, visit.date))
        if day != visit.date:
            raise UserError("roster.second_date", recording=given.shown, row=first_row)


def _find_heading(path: Path, cells: Sequence[Sequence[str]]) -> tuple[int, dict[str, int]]:
    for start, row in enumerate(cells[:_TITLE_ROWS]):
        fields = [_field(heading) for heading in row]
        if "id" in fields and {*STAGES, "recording"} & set(fields):
            if twice := [
                heading for heading, field in zip(row, fields, strict=True) if field and fields.count(field) > 1
            ]:
                raise UserError("roster.column_twice", file=path, headings=twice)
            return start, {field: place for place, field in enumerate(fields) if field}
    raise UserError("roster.no_heading", file=path)


def _field(heading: str) -> str | None:
    words = " ".join(re.findall(r"[^\W\d_]+", _FORMAT_HINT.sub("", fold(heading))))
    if stage := stage_named(words):
        return f"{stage}_range" if _RANGE_WORD.search(words) else stage
    return next((field for field, pattern in _HEADINGS.items() if re.fullmatch(pattern, words)), None)


def _cell(row: Sequence[str], place: int) -> str | None:
    cell = row[place].strip() if place < len(row) else ""
    return None if cell in _EMPTY else cell


def _name(row: Row) -> str:
    return " ".join(row[part] for part in ("surname", "name", "first_name", "middle_name") if part in row)


def _visit(row: Row, folder: Path, *, day_first: bool | None) -> Visit:
    if "id" not in row:
        raise UserError("archive.no_id")
    person = Person(
        id=re.sub(r"^(\d+)[.,]0$", r"\1", row["id"]),  # 17.0, as a program exports a column of numbers
        name=_name(row),
        sex=parse_sex(row.get("sex")),
        age=parse_age(row.get("age")),
        birth_date=parse_date(row.get("birth_date"), day_first=day_first),
    )
    return Visit(inputs=_inputs(row, folder), person=person, date=parse_date(row.get("date"), day_first=day_first))


def _inputs(row: Row, folder: Path) -> dict[Part, StageInput]:
    """File names count from the roster's own folder, and may use either slash."""
    ranges = {stage: parse_range(typed) for stage in STAGES if (typed := row.get(f"{stage}_range"))}
    inputs: dict[Part, StageInput] = {}
    for stage in STAGES:
        if name := row.get(stage) or (row.get("recording") if stage in (ranges or STAGES) else None):
            from_s, to_s = ranges.get(stage, (None, None))
            file = folder / name.strip('"').replace("\\", "/").replace("\0", "")
            inputs[stage] = StageInput(file=file, from_s=from_s, to_s=to_s)
    if not inputs:
        raise UserError("roster.no_files")
    return inputs
