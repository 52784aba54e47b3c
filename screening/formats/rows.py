"""The cells of any delimited text or workbook, as text."""

import csv
import re
from pathlib import Path

from norms.messages import UserError
from screening.formats import limits
from screening.formats.foreign import refusal
from screening.formats.input_file import InputFile, system_errors
from screening.formats.readers import workbook
from screening.formats.tables.separators import SPACES, WHOLE_LINE, declared_separator, find_separator, split
from screening.formats.text.cells import is_number

_SAMPLE_LINES = 2000


def read_rows(path: Path) -> list[list[str]]:
    """The trimmed cells of each row; of a workbook, its first sheet with data. Blank rows keep their place."""
    file = InputFile(path)
    with system_errors(path):
        if workbook.recognizes(file):
            rows = next(iter(workbook.sheets(file).values()), [])
        elif file.is_text:
            rows = _text_rows(path, list(file.lines(limit=limits.LIST_BYTES)))
        else:
            raise refusal(file)
    if not any(map(any, rows)):
        raise UserError("formats.empty", file=path)
    return rows


def _text_rows(path: Path, lines: list[str]) -> list[list[str]]:
    separator = find_separator(lines[:_SAMPLE_LINES])
    if lines and declared_separator(lines[0]):
        lines[0] = ""
    if separator in (SPACES, WHOLE_LINE):
        tokens = [token for line in lines[:_SAMPLE_LINES] for token in line.split()]
        if sum(map(is_number, tokens)) > len(tokens) / 2:
            return [split(line, separator) for line in lines]
        # Names hold single spaces, so only wider ones part cells.
        return [[cell.strip('"') for cell in re.split(r"\t| {2,}", line.strip()) if line.strip()] for line in lines]
    reader = csv.reader((line + "\n" for line in lines), delimiter=separator, skipinitialspace=True)
    rows, line = [], 1
    try:
        for row in reader:
            if reader.line_num == len(lines) and row and row[-1].endswith("\n") and not lines[-1].startswith('"'):
                raise csv.Error  # the quotation has swallowed the rest of the file
            rows.append([cell.strip() for cell in row])
            line = reader.line_num + 1
    except csv.Error as error:
        raise UserError("formats.open_quote", file=path, line=line) from error
    return rows
