"""Excel and OpenDocument workbooks. Each sheet is a table like any other; the stage or --channel picks among them."""

import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime, time, timedelta
from functools import partial
from itertools import pairwise
from typing import IO, Any

from norms.messages import UserError
from screening.formats import limits
from screening.formats.input_file import InputFile, library_errors
from screening.formats.parts import read_one
from screening.formats.tables.stacked import read_lines
from screening.formats.text.cells import is_number
from screening.recording import Recording

Sheets = Iterator[tuple[str, Iterable[Sequence[Any]]]]

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_SPACER_SHARE = 0.3  # so many empty rows only space the values out
_ESCAPED_CONTROL = re.compile(r"_x00[01][0-9A-F]_")  # openpyxl leaves Excel's _x000D_ for a carriage return as it is
_DAY_AFTER_ZERO = date(1900, 1, 1)  # a time of day that has run past midnight is given this date


def recognizes(file: InputFile) -> bool:
    ending = file.name.suffix.lower()
    if file.head.startswith(_COMPOUND):
        return ending != ".doc"
    named = ending in (".xlsx", ".xlsm", ".xlsb", ".ods")
    return file.head.startswith(_ZIP) and (
        named or _is_open_document(file) or (ending != ".zip" and b"xl/work" in file.head)
    )


def read(file: InputFile) -> Recording:
    name = "OpenDocument" if _is_open_document(file) else "Excel"
    parts = {title: partial(_read_sheet, rows, name) for title, rows in sheets(file).items()}
    return read_one(file, parts, question="formats.which_sheet")


def sheets(file: InputFile) -> dict[str, list[list[str]]]:
    """The rows of each visible sheet that has data. Formulas give the value that was last saved."""
    import zipfile

    limits.check_size(file.path, file.size, limits.WORKBOOK_BYTES)
    with library_errors(file.path, "openpyxl"), file.open() as stream:
        inside = []
        if file.head.startswith(_ZIP):
            with zipfile.ZipFile(stream) as archive:
                limits.check_size(file.path, sum(part.file_size for part in archive.infolist()), limits.WORKBOOK_BYTES)
                inside = archive.namelist()
        stream.seek(0)
        other = not inside or {"content.xml", "xl/workbook.bin"} & set(inside)
        found, cell_count = {}, 0
        for title, cells in _other_sheets(file, stream) if other else _xlsx_sheets(stream):
            rows = []
            for row in cells:
                cell_count += len(row) + 1
                limits.check_count(file.path, cell_count, limits.WORKBOOK_CELLS)
                rows.append(row)
            if any(map(any, texts := _texts(rows))):
                found[title] = texts
    return found


def _is_open_document(file: InputFile) -> bool:
    return b"opendocument.spreadsheet" in file.head[:100]


def _xlsx_sheets(stream: IO[bytes]) -> Sheets:
    """Row by row, whereas calamine would first lay out the whole rectangle up to a sheet's farthest cell."""
    import openpyxl

    for sheet in openpyxl.load_workbook(stream, read_only=True, data_only=True, keep_links=False).worksheets:
        if sheet.sheet_state == "visible":
            sheet.reset_dimensions()  # some programs state a wrong size
            yield sheet.title, sheet.iter_rows(values_only=True)


def _other_sheets(file: InputFile, stream: IO[bytes]) -> Sheets:
    import python_calamine as calamine

    try:
        book = calamine.CalamineWorkbook.from_filelike(stream)
    except calamine.CalamineError as error:
        cause = (
            "old_workbook"
            if isinstance(error, calamine.PasswordError) or file.head.startswith(_COMPOUND)
            else "damaged"
        )
        raise UserError(f"formats.{cause}", file=file.path) from error
    for about in book.sheets_metadata:
        if about.visible == calamine.SheetVisibleEnum.Visible and about.typ == calamine.SheetTypeEnum.WorkSheet:
            sheet = book.get_sheet_by_name(about.name)
            last_row, last_column = sheet.end or (0, 0)
            limits.check_count(file.path, (last_row + 1) * (last_column + 1), limits.WORKBOOK_CELLS)
            yield about.name, sheet.to_python(skip_empty_area=False)


def _read_sheet(rows: list[list[str]], format_name: str, file: InputFile) -> Recording:
    lines = ["\t".join(" ".join(cell.replace('"', "").split()) for cell in row) for row in rows]
    for place, column in _emptied_cells(lines):
        lines[place] = "\t" * column + "NaN"
    return read_lines(file, lines, separator="\t", format_name=format_name)


def _emptied_cells(lines: list[str]) -> list[tuple[int, int]]:
    """The row and the column of each value that was deleted from a lone column. Beats are missing there."""
    filled = [place for place, line in enumerate(lines) if line.strip()]
    runs = [
        (above, below)
        for above, below in pairwise(filled)
        if below > above + 1 and is_number(lines[above].strip()) and is_number(lines[below].strip())
    ]
    if len(runs) > max(3, _SPACER_SHARE * len(filled)):
        return []
    return [
        (place, len(lines[above]) - len(lines[above].lstrip("\t")))
        for above, below in runs
        for place in range(above + 1, below)
    ]


def _texts(rows: list[Sequence[Any]]) -> list[list[str]]:
    """Excel has one type for dates and moments, so only its column tells a date from a stamp at midnight."""
    timed = {place for row in rows for place, value in enumerate(row) if _has_time_of_day(value)}
    return [[_text(value, timed=place in timed) for place, value in enumerate(row)] for row in rows]


def _has_time_of_day(value: Any) -> bool:
    return isinstance(value, datetime) and value.time() != time()


def _text(value: Any, *, timed: bool) -> str:
    if isinstance(value, datetime) and not timed:
        value = value.date()
    elif isinstance(value, datetime) and value.date() == _DAY_AFTER_ZERO:
        value = value.time()
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    if isinstance(value, float):
        return f"{value:.15g}"
    return "" if value is None else _ESCAPED_CONTROL.sub(" ", str(value)).strip()
