"""Excel workbooks. Each sheet is a table like any other; the stage or --channel picks among several."""

import re
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from typing import Any

from norms.messages import UserError
from screening.formats import limits
from screening.formats.input_file import InputFile, library_errors
from screening.formats.tables.meaning import recording_of
from screening.formats.tables.parsing import parse_table
from screening.protocol import stage_named
from screening.recording import Recording
from screening.support.folding import fold

_NOTHING_THERE = ("formats.no_numbers", "formats.no_data", "formats.no_such_channel", "formats.heart_rate")
_ESCAPED_CONTROL = re.compile(r"_x00[01][0-9A-F]_")  # openpyxl leaves Excel's _x000D_ for a carriage return as it is
_DAY_AFTER_ZERO = date(1900, 1, 1)  # a time of day that has run past midnight is given this date


def recognizes(file: InputFile) -> bool:
    named = file.path.suffix.lower() in (".xlsx", ".xlsm")
    return file.head.startswith(b"PK\x03\x04") and (named or b"xl/work" in file.head)


def read(file: InputFile) -> Recording:
    every_sheet = sheets(file)
    file, names = _chosen_sheets(file, list(every_sheet))
    found: dict[str, Recording] = {}
    errors: list[UserError] = []
    for name in names:
        lines = ("\t".join(" ".join(cell.replace('"', "").split()) for cell in row) for row in every_sheet[name])
        try:
            found[name] = recording_of(file, parse_table(file.path, lines, separator="\t"), format_name="Excel")
        except UserError as error:
            errors.append(error)
    faults = [error for error in errors if error.message.key not in _NOTHING_THERE]
    if len(found) + len(faults) > 1:
        raise UserError("formats.which_sheet", file=file.path, sheets=names)
    if not found:
        raise (faults or errors or [UserError("formats.empty", file=file.path)])[0]
    name, recording = found.popitem()
    if len(every_sheet) == 1:
        return recording
    channel = "!".join(filter(None, (name, recording.source.channel)))
    return replace(recording, source=recording.source.model_copy(update={"channel": channel}))


def sheets(file: InputFile) -> dict[str, list[list[str]]]:
    """The rows of each visible sheet that has data. Formulas give the value that Excel last saved."""
    import zipfile

    import openpyxl

    with library_errors(file.path, "openpyxl"), file.path.open("rb") as stream:
        with zipfile.ZipFile(stream) as archive:
            limits.check_size(file.path, sum(part.file_size for part in archive.infolist()), limits.WORKBOOK_BYTES)
        book = openpyxl.load_workbook(stream, read_only=True, data_only=True, keep_links=False)
        found, cell_count = {}, 0
        for sheet in (sheet for sheet in book.worksheets if sheet.sheet_state == "visible"):
            sheet.reset_dimensions()  # some programs state a wrong size
            rows = []
            for row in sheet.iter_rows(values_only=True):
                cell_count += len(row) + 1
                limits.check_count(file.path, cell_count, limits.WORKBOOK_CELLS)
                rows.append(row)
            if any(map(any, texts := _texts(rows))):
                found[sheet.title] = texts
    return found


def _chosen_sheets(file: InputFile, names: list[str]) -> tuple[InputFile, list[str]]:
    """--channel may be `Sheet` or `Sheet!Column`."""
    sheet, _, column = (file.reading.channel or "").partition("!")
    if named := [name for name in names if fold(name) == fold(sheet)]:
        return replace(file, reading=file.reading.model_copy(update={"channel": column or None})), named
    if file.stage and len(names) > 1 and any(map(stage_named, names)):
        for stage in (file.stage, None):
            if staged := [name for name in names if stage_named(name) == stage]:
                return file, staged
        raise UserError("formats.which_sheet", file=file.path, sheets=names)
    return file, names


def _texts(rows: list[tuple[Any, ...]]) -> list[list[str]]:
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
