"""Tables as CSV and xlsx files in which users' text stays text."""

import csv
import io
import re
from collections.abc import Iterable
from datetime import date
from pathlib import Path

from norms.messages import UsageError
from reports.wording import Language, number, text
from reports.xlsx import Cell, Rows, xlsx_bytes
from screening.hrv.indices import INDICES
from screening.results import StageResult
from screening.support.files import write_file

__all__ = ["Cell", "Rows", "csv_bytes", "screenings_bytes", "window_rows", "write_table", "xlsx_bytes"]

_FORMULA_START = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r]")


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
