"""Which column of a roster holds what, by headings in English or Russian."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from norms.messages import UserError
from screening.protocol import stage_named
from screening.support.folding import fold

Cells = Sequence[Sequence[str]]

# Matched against the whole heading, reduced to its words. A bare "№" is a row number, which is nobody's id.
_HEADINGS = {
    "id": r"(person |subject |candidate |participant |employee )?(id|code)|(personnel|employee) (number|no)"
    r"|(ид|идентификатор|код|шифр|номер)( обследуемого| кандидата| сотрудника| испытуемого)?"
    r"|(таб|табельный|личный)( номер| n)?",
    "name": r"(full )?name|(фио|ф и о)( обследуемого| кандидата| сотрудника| испытуемого| полностью)?"
    r"|фамилия (имя( и)?( отчество)?|и о)|обследуемый|кандидат|сотрудник|испытуемый",
    "surname": r"surname|(last|family) ?name|фамилия",
    "first_name": r"(first|given) ?name|имя",
    "middle_name": r"middle ?name|patronymic|отчество",
    "sex": r"(sex|gender|пол)( m f| м ж)?",
    "birth_date": r"birth ?(date|day)?|date of birth|dob|born|дата рожд(ения)?|д ?р",
    "age": r"age( years)?|возраст( полных)?( лет)?",
    "date": r"(screening |test |exam )?date( of screening)?|дата( обследования| записи| теста| тестирования)?",
    "position": r"position|job( title)?|role|occupation|должность|профессия|специальность|должность профессия",
    "department": r"department|dept|division|unit|(структурное )?подразделение|отдел|цех|служба|участок",
    "group": r"group|intake|cohort|группа|поток|набор",
    "pacemaker": r"(pacemaker|(электро)?кардиостимулятор|экс)( yes no| да нет)?",
    "recording": r"recording|file( name)?|запись|файл|имя файла",
}
_JOINED = ("position", "department", "group")  # «Цех» and «Участок» may both be there
_RANGE_WORD = re.compile(r"\b(range|отрезок)\b")
_PLAIN_STAGE = re.compile(r"(?!post$)\w+( теста| тестом| test)?")
_FORMAT_HINT = re.compile(r"\b(?:[dmyдмг]{2,4}[-./]){2}[dmyдмг]{2,4}\b")  # дд.мм.гггг
_FILE_NAME = re.compile(r"\.[a-z]\w{1,4}\"?$|[\\_]", re.IGNORECASE)
_ROW_NUMBER = re.compile(r"(№|#|n|no)?[ .]*(п/?п)?")
_TITLE_ROWS, _SAMPLE_ROWS = 20, 500


@dataclass(frozen=True)
class Heading:
    row: int
    columns: dict[str, list[int]]
    unknown: list[str]  # the headings of filled columns that mean nothing here


def find_heading(path: Path, cells: Cells) -> Heading:
    """The row with the most known headings, since a title above it may say "Group" or "Date" too."""
    rows = [_as_heading(path, cells, start) for start in range(min(len(cells), _TITLE_ROWS))]
    telling = [found for found in rows if found.columns.keys() - {"id"}]
    found = max((found for found in telling if "id" in found.columns), key=lambda h: len(h.columns), default=None)
    if found is None:
        numbered = any(cell and _ROW_NUMBER.fullmatch(fold(cell)) for found in telling for cell in cells[found.row])
        raise UserError("roster.only_row_numbers" if numbered else "roster.no_heading", file=path)
    repeated = (places for field, places in found.columns.items() if len(places) > 1 and field not in _JOINED)
    if twice := [cells[found.row][place] for places in repeated for place in places]:
        raise UserError("roster.column_twice", file=path, headings=twice)
    return found


def _as_heading(path: Path, cells: Cells, start: int) -> Heading:
    columns, unknown = defaultdict(list), []
    for place, heading in enumerate(cells[start]):
        filled = [row[place] for row in cells[start + 1 : start + _SAMPLE_ROWS] if place < len(row) and row[place]]
        if field := _field(heading, filled, path.parent):
            columns[field].append(place)
        elif filled and not _ROW_NUMBER.fullmatch(fold(heading)):
            unknown.append(heading)
    return Heading(start, dict(columns), unknown)


def _field(heading: str, column: list[str], folder: Path) -> str | None:
    words = " ".join(re.findall(r"[^\W\d_]+", _FORMAT_HINT.sub("", fold(heading))))
    if not (stage := stage_named(words)):
        return next((field for field, pattern in _HEADINGS.items() if re.fullmatch(pattern, words)), None)
    if _RANGE_WORD.search(words):
        return f"{stage}_range"
    # «Давление после» names no files, and "Post" may be a job.
    names_files = any(_FILE_NAME.search(cell) or _is_file(folder, cell) for cell in column)
    return stage if names_files or _PLAIN_STAGE.fullmatch(words) else None


def _is_file(folder: Path, name: str) -> bool:
    try:
        return (folder / name).is_file()
    except (OSError, ValueError):
        return False
