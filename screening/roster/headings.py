"""Which column of a roster holds what, by headings in English or Russian."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import inf
from pathlib import Path

from norms.messages import UsageError, UserError
from screening.protocol import STAGES, stage_named
from screening.support.folding import fold

Cells = Sequence[Sequence[str]]

# Matched against the whole heading, reduced to its words. A bare "№" is told by its cells.
_HEADINGS = {
    "id": r"(person |subject |candidate |participant |employee )?(id|code)|(personnel|employee) (number|no)"
    r"|(ид|идентификатор|код|шифр|номер)( обсл| обследуемого| кандидата| сотрудника| испытуемого)?"
    r"|(no? )?(таб|табельный|личн|личный)( номер| ном| no?)?|(no? )(обследуемого|кандидата|сотрудника|испытуемого)",
    "name": r"(full )?name|(фио|ф и о)( обследуемого| кандидата| сотрудника| испытуемого| полностью)?"
    r"|фамилия (имя( и)?( отчество)?|и о)|обследуемый|кандидат|сотрудник|испытуемый",
    "surname": r"surname|(last|family) ?name|фамилия",
    "first_name": r"(first|given) ?name|имя",
    "middle_name": r"middle ?name|patronymic|отчество",
    "sex": r"(sex|gender|пол)( m f| м ж)?",
    "birth_date": r"birth ?(date|day)?|date of birth|dob|born|дата (р|рож|рожд|рождения)|д ?(р|рожд)",
    "age": r"age( years)?|возраст( полных)?( лет)?",
    "date": r"(screening |test |exam )?date( of screening)?"
    r"|дата( (проведения )?(обсл(ед(ования)?)?|иссл(ед(ования)?)?|записи|тест(а|ир|ирования)?|осмотра)| проведения)?",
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
_ROW_NUMBER = re.compile(r"(№|#|n|no)?[ .]*(п ?[/\\.]? ?п\.?)?")
_NUMBER_SIGN = re.compile(r"(№|#|n|no)\.?")
_TITLE_ROWS, _SAMPLE_ROWS = 20, 500


FIELDS = (*_HEADINGS, *STAGES, *(f"{stage}_range" for stage in STAGES))


@dataclass(frozen=True)
class Heading:
    row: int
    columns: dict[str, list[int]]
    unknown: list[str]  # the headings of filled columns that mean nothing here
    numbering: list[str]  # those taken for row numbers
    id_guessed: str | None = None  # the «№» that was taken for the id


class NoIdColumn(UserError):
    """`headings` are those of which one may be the id's."""

    headings: Sequence[str] = ()
    names_people = False


def find_heading(path: Path, cells: Cells, matched: Mapping[str, str]) -> Heading:
    """The row with the most known headings, since a title above it may say "Group" or "Date" too.

    `matched` gives fields by heading, as the user chose them; "" is for a column that is not to be used.
    """
    for field in set(matched.values()) - {"", *FIELDS}:
        raise UsageError("batch.no_such_field", field=field, fields=FIELDS)
    matched = {_plain(heading): field for heading, field in matched.items()}
    rows = [_as_heading(path, cells, start, matched) for start in range(min(len(cells), _TITLE_ROWS))]
    telling = [found for found in rows if found.columns.keys() - {"id"}]
    with_id = [found for found in telling if "id" in found.columns]
    found = max(with_id, key=lambda h: (not h.id_guessed, len(h.columns)), default=None)
    if found is None:
        best = max(rows, key=lambda h: (len(h.columns), len(h.unknown)), default=Heading(0, {}, [], []))
        error = NoIdColumn("roster.only_row_numbers" if telling and best.numbering else "roster.no_heading", file=path)
        error.headings = [*best.numbering, *best.unknown]
        error.names_people = bool(best.columns.keys() & {"name", "surname", "birth_date"})
        raise error
    repeated = (places for field, places in found.columns.items() if len(places) > 1 and field not in _JOINED)
    if twice := [cells[found.row][place] for places in repeated for place in places]:
        raise UserError("roster.column_twice", file=path, headings=twice)
    return found


def _as_heading(path: Path, cells: Cells, start: int, matched: Mapping[str, str]) -> Heading:
    columns, unknown, numbering, like_ids = defaultdict(list), [], [], []
    for place, heading in enumerate(cells[start]):
        filled = [row[place] for row in cells[start + 1 : start + _SAMPLE_ROWS] if place < len(row) and row[place]]
        if _plain(heading) in matched:
            if field := matched[_plain(heading)]:
                columns[field].append(place)
        elif _ROW_NUMBER.fullmatch(_plain(heading)):
            numbering += [heading] if filled and heading.strip() else []
            like_ids += [place] if _NUMBER_SIGN.fullmatch(_plain(heading)) and _are_ids(filled, heading) else []
        elif known := _field(heading, filled, path.parent):
            columns[known].append(place)
        elif filled:
            unknown.append(heading)
    if "id" in columns or len(like_ids) != 1:
        return Heading(start, dict(columns), unknown, numbering)
    return Heading(start, {**columns, "id": like_ids}, unknown, numbering, cells[start][like_ids[0]])


def _plain(heading: str) -> str:
    return " ".join(fold(heading).split())


def _are_ids(column: list[str], heading: str) -> bool:
    """Row numbers start low, even with some rows deleted. Those could be anyone's ids, so the user must say."""
    cells = [cell.strip() for cell in column if cell != heading and re.search(r"\d", cell)]
    numbers = [int(found[1]) for cell in cells if (found := re.fullmatch(r"([1-9]\d{0,8})([.,]0*|\))?", cell))]
    return bool(cells) and min(numbers, default=inf) > len(column)


def _field(heading: str, column: list[str], folder: Path) -> str | None:
    words = " ".join(re.findall(r"[^\W\d_]+", _FORMAT_HINT.sub("", fold(heading.replace("№", " n ")))))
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
