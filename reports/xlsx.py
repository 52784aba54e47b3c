"""Workbooks made in memory.

openpyxl passes every sheet through a file in the system's temporary folder, where a kill leaves it and no erasure
reaches. So it is given the layout and the styles alone, and the rows are put into its empty sheets here.
"""

import io
import math
import re
from collections.abc import Mapping, Sequence
from datetime import date, datetime
from html import escape
from zipfile import ZIP_DEFLATED, ZipFile

Cell = str | int | float | date | None
Rows = Sequence[Sequence[Cell]]

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_NO_ROWS = re.compile(r"<sheetData\s*/>|<sheetData>\s*</sheetData>")
_COLUMN_WIDTHS = (8, 40)
_LONGEST_TEXT = 32767  # Excel's limit for a cell


def xlsx_bytes(sheets: Mapping[str, Rows]) -> bytes:
    """Each sheet's heading stays in view, and has Excel's buttons to filter and sort."""
    empty, styles = _empty_workbook(sheets)
    parts = {f"xl/worksheets/sheet{number}.xml": rows for number, rows in enumerate(sheets.values(), 1)}
    buffer = io.BytesIO()
    with ZipFile(empty) as source, ZipFile(buffer, "w", ZIP_DEFLATED) as book:
        for name, rows in parts.items():
            before, after = _NO_ROWS.split(source.read(name).decode())
            book.writestr(name, f"{before}<sheetData>{_rows_xml(rows, styles)}</sheetData>{after}")
        for name in source.namelist():
            if name not in parts:
                book.writestr(name, source.read(name))
    return buffer.getvalue()


def _empty_workbook(sheets: Mapping[str, Rows]) -> tuple[io.BytesIO, dict[str, int]]:
    """With the numbers of its cell styles."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book, styles = Workbook(write_only=True), {}
    narrowest, widest = _COLUMN_WIDTHS
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        if len(rows) > 1 and rows[0]:
            sheet.auto_filter.ref = f"A1:{get_column_letter(len(rows[0]))}{len(rows)}"
        for place, column in enumerate(zip(*rows[:100], strict=False), 1):
            longest = max((len(str(cell)) for cell in column if not isinstance(cell, float)), default=0)
            sheet.column_dimensions[get_column_letter(place)].width = min(max(longest + 4, narrowest), widest)
        heading, day, moment = (WriteOnlyCell(sheet) for _ in range(3))
        heading.font, day.number_format, moment.number_format = Font(bold=True), "yyyy-mm-dd", "yyyy-mm-dd h:mm:ss"
        styles = {"heading": heading.style_id, "date": day.style_id, "datetime": moment.style_id}
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer, styles


def _rows_xml(rows: Rows, styles: Mapping[str, int]) -> str:
    from openpyxl.utils import get_column_letter
    from openpyxl.utils.datetime import to_excel

    def cell_xml(cell: Cell, row: int, column: int) -> str:
        start = f'<c r="{get_column_letter(column)}{row}"'
        if cell is None or cell == "":
            return ""
        if isinstance(cell, str):  # an inline string is never taken for a formula
            words = escape(_NOT_IN_XML.sub(" ", cell[:_LONGEST_TEXT]), quote=False).replace("\r", "&#13;")
            style = styles["heading"] if row == 1 else 0
            return f'{start} s="{style}" t="inlineStr"><is><t xml:space="preserve">{words}</t></is></c>'
        if isinstance(cell, date):
            style = styles["datetime" if isinstance(cell, datetime) else "date"]
            return f'{start} s="{style}"><v>{to_excel(cell)}</v></c>'  # type: ignore[no-untyped-call]
        if isinstance(cell, bool):
            return f'{start} t="b"><v>{cell:d}</v></c>'
        return f"{start}><v>{cell:.16g}</v></c>" if math.isfinite(cell) else ""

    return "".join(
        f'<row r="{row}">{"".join(cell_xml(cell, row, column) for column, cell in enumerate(cells, 1))}</row>'
        for row, cells in enumerate(rows, 1)
    )
