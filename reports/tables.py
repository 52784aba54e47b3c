"""Tables as CSV and xlsx files in which users' text stays text."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from pathlib import Path

from norms.messages import UsageError
from reports.wording import Language, number, text
from screening.hrv.indices import INDICES
from screening.results import StageResult
from screening.support.files import write_file

Cell = str | int | float | date | None
Rows = Sequence[Sequence[Cell]]

_FORMULA_START = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r]")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_COLUMN_WIDTHS = (8, 40)


def write_table(path: Path, rows: Rows, *, lang: Language | None) -> None:
    """The ending of the name picks the format. The first row is the heading."""
    ending = path.suffix.lower()
    if ending not in (".csv", ".xlsx"):
        raise UsageError("tables.bad_ending", file=path)
    write_file(path, xlsx_bytes({"fscreen": rows}) if ending == ".xlsx" else csv_bytes(rows, lang=lang))


def screenings_bytes(rows: Rows, kind: str, lang: Language) -> bytes:
    """A table of screenings to download, as "xlsx" or "csv"."""
    return csv_bytes(rows, lang=lang) if kind == "csv" else xlsx_bytes({text("tables.screenings", lang): rows})


def csv_bytes(rows: Rows, *, lang: Language | None) -> bytes:
    """As Excel in that language expects it: a byte-order mark, and for Russian semicolons and decimal commas.

    Without a language it is plain CSV, for programs.
    """
    buffer = io.StringIO()
    writer = csv.writer(buffer, delimiter=";" if lang == "ru" else ",")
    writer.writerows([_csv_cell(cell, lang or "en") for cell in row] for row in rows)
    return buffer.getvalue().encode("utf-8-sig" if lang else "utf-8")


def xlsx_bytes(sheets: Mapping[str, Rows]) -> bytes:
    """Each sheet's heading stays in view, and has Excel's buttons to filter and sort."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book, bold = Workbook(write_only=True), Font(bold=True)
    narrowest, widest = _COLUMN_WIDTHS
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        if len(rows) > 1 and rows[0]:
            sheet.auto_filter.ref = f"A1:{get_column_letter(len(rows[0]))}{len(rows)}"
        for place, column in enumerate(zip(*rows[:100], strict=False), 1):
            longest = max((len(str(cell)) for cell in column if not isinstance(cell, float)), default=0)
            sheet.column_dimensions[get_column_letter(place)].width = min(max(longest + 4, narrowest), widest)

        def text_cell(value: str, *, heading: bool, sheet: object = sheet) -> object:
            cell = WriteOnlyCell(sheet, _NOT_IN_XML.sub(" ", value))  # type: ignore[arg-type]
            cell.data_type = "s"  # openpyxl would take "=..." for a formula
            if heading:
                cell.font = bold
            return cell

        for place, row in enumerate(rows):
            sheet.append([text_cell(cell, heading=place == 0) if isinstance(cell, str) else cell for cell in row])
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def window_rows(results: Iterable[tuple[str, StageResult]]) -> Rows:
    """A row per usable window of each named result."""
    rows: list[list[Cell]] = [["source", "window", "start_s", "end_s", "state", "stationary", "p_value", *INDICES]]
    for name, result in results:
        if found := result.windows:
            columns = (found.start_s, found.end_s, found.state, map(int, found.stationary), found.p_value)
            values = zip(*columns, *(found.indices[key] for key in INDICES), strict=True)
            rows += [[name, result.window, *row] for row in values]
    return rows


def _csv_cell(cell: Cell, lang: Language) -> str:
    if isinstance(cell, float):
        return number(cell, lang, ".10g")
    if isinstance(cell, date) and lang == "ru":
        return cell.strftime("%d.%m.%Y")
    if isinstance(cell, str) and _FORMULA_START.match(cell):
        return f"'{cell}"
    return "" if cell is None else str(cell)
