"""Which character parts the cells of a text table. It is decided once for a file, never line by line."""

import csv
import re
from contextlib import suppress
from statistics import median

from screening.formats.series.names import is_unit, role_of
from screening.formats.text.cells import DATE, SPREADSHEET_ERROR, is_number, is_value
from screening.protocol import stage_named

SPACES = " "  # any run of spaces and tabs
WHOLE_LINE = "\n"  # one cell a line
TOKEN = re.compile(rf'"[^"]*"|{DATE} \d\d?:\d\d\S*(?: [AP]M)?|[^ \t]+')
_DECLARED = re.compile(r'"?sep=(.)"?', re.IGNORECASE)
_COMMA_PAIR = re.compile(r"(-?\d{1,19}),(\d{1,19})")
_AFTER_A_CLOCK = re.compile(r".*\d:\d\d,(\d{1,9})")
_SPACED_THOUSAND = re.compile(r"[12] \d{3}(?:[.,]\d+)?")


def declared_separator(line: str) -> str | None:
    """Excel's own first line, `sep=;`."""
    declared = _DECLARED.fullmatch(line.strip(" "))
    return declared[1] if declared else None


def is_comment(line: str) -> bool:
    return line.lstrip(' \t"').startswith(("#", "//", "%")) and not SPREADSHEET_ERROR.match(line)


def find_separator(lines: list[str]) -> str:
    if lines and (declared := declared_separator(lines[0])):
        return declared
    filled = [re.sub(r'"[^"]*"', "0.0", line[:20_000]) for line in lines if line.strip() and not is_comment(line)]
    numeric = [line for line in filled if sum(map(str.isdigit, line[:200])) > sum(map(str.isalpha, line[:200]))]
    body = numeric if len(numeric) > len(filled) / 2 or any(len(line) > 200 for line in numeric) else filled
    for separator in ";\t|":
        if sum(separator in line for line in body) > len(body) / 2:
            # A tab that only pads comma-separated cells, or ends the line, parts nothing.
            padding = separator == "\t" and not any("\t" in line.replace(",\t", ",").strip() for line in body)
            if not padding or not any("," in line for line in body):
                return separator
    if sum("," in line for line in body) > len(body) / 2 and _commas_part_cells(body, filled):
        return ","
    spaced = [line.strip() for line in body if " " in line.strip()]
    if spaced and sum(bool(_SPACED_THOUSAND.fullmatch(line)) for line in spaced) > 0.9 * len(spaced):
        return WHOLE_LINE
    return SPACES


def split(line: str, separator: str) -> list[str]:
    if separator == SPACES:
        return [token.strip('"').strip() for token in TOKEN.findall(line)]
    if separator == WHOLE_LINE:
        return [line.strip().strip('"')]
    if '"' in line:
        with suppress(csv.Error):
            return [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]
    return [cell.strip() for cell in line.split(separator)]


def _commas_part_cells(body: list[str], lines: list[str]) -> bool:
    """`0,0.862` is two cells and `0,862` one number. `1,862` is settled by the header, or by all rows together."""
    tokens = [token for line in body for token in TOKEN.findall(line) if "," in token]
    decimal = [token for token in tokens if token.count(",") == 1 and token[0] != "," != token[-1] and is_value(token)]
    if sum("." not in token for token in decimal) < 0.9 * len(tokens):
        return not all(re.fullmatch(r"[12],\d{3}\.\d+", token) for token in tokens)
    if len(ends := [end[1] for line in body if (end := _AFTER_A_CLOCK.fullmatch(line.strip()))]) > 0.9 * len(body):
        return any(map(_names_two_columns, lines[:50])) or not _are_fractions(ends)
    pairs = [pair for line in body if (pair := _COMMA_PAIR.fullmatch(line.strip()))]
    if len(pairs) < 0.9 * len(body):
        return False
    if sum(abs(int(pair[1]) * int(pair[2]) / 60_000 - 1) < 0.1 for pair in pairs) > max(20, 0.9 * len(pairs)):
        return True  # an interval and its heart rate
    if any(pair[2][0] == "0" and len(pair[2]) > 1 for pair in pairs):
        return False
    if any(_names_two_columns(line) for line in lines[:50]):
        return True
    # Decimals spread evenly from 000 to 999; intervals in ms do not.
    like_intervals = sum(250 <= int(pair[2]) <= 2500 for pair in pairs) > 0.95 * len(pairs)
    few_endings = len({pair[2] for pair in pairs}) < 5 and len({pair[1] for pair in pairs[:50]}) < len(pairs[:50])
    return like_intervals and median(int(pair[1]) for pair in pairs) >= 3 and not few_endings


def _are_fractions(ends: list[str]) -> bool:
    """Fractions of a second spread over their whole range, unlike the intervals or the pulse beside a clock."""
    return any(end[0] == "0" for end in ends) or len({end[0] for end in ends}) > 8 or len(ends) < 20


def _names_two_columns(line: str) -> bool:
    cells = line.split(",")
    if len(cells) != 2 or is_unit(cells[1]) or any(map(is_number, cells)):
        return False
    if ", " not in line and any(map(role_of, cells)):  # a person who writes a title puts a space after the comma
        return True
    return all(map(role_of, cells)) or all(map(stage_named, cells))
