"""What one cell of text holds: a number, a time, a word for a missing value, or plain text."""

import math
import re
import unicodedata
from contextlib import suppress
from datetime import datetime
from functools import lru_cache

LARGEST = 1e19  # above any time in nanoseconds, and far from overflow
_MISSING = frozenset(("", "nan", "-nan", "na", "n/a", "н/д", "null", "none", "inf", "-inf", "-", "--", "–", "—", "?"))
_NUMBER = re.compile(r"([-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[-+]?\d+)?) ?(?:ms|s|мс|с)?", re.ASCII)
_GROUPED = re.compile(r"[-+]?\d{1,3}(?:([ '’,.])\d{3})(?:\1\d{3})*(?:(?!\1)[.,]\d+)?", re.ASCII)
SPREADSHEET_ERROR = re.compile(r"#(?:n/a|н/д|[\w/]+[!?])", re.IGNORECASE)
_ACCOUNTING_MINUS = re.compile(r"\(([\d.,]+)\)|([\d.,]+)-")
_LONGEST = 64
_remembered = lru_cache(maxsize=4096)  # finding a layout asks about each cell several times, and intervals repeat
DATE = r"\d{1,4}[-./]\d{1,2}[-./]\d{1,4}"
_CLOCK = re.compile(
    rf"\[?(?:{DATE}(?:t|,? +))?(?:(\d+):)?(\d\d?):(\d\d(?:[.,]\d+)?) ?([ap]m)? ?(?:z|utc|[-+]\d\d:?\d\d)?\]?", re.ASCII
)


@_remembered
def number(cell: str) -> float | None:
    """The cell's number, with either decimal mark; NaN where it says that a value is missing; None for text."""
    if len(cell) < 16 and cell.isascii() and cell.replace(".", "", 1).isdigit():  # nearly every cell
        return float(cell)
    text = cell.strip().lower()
    if text in _MISSING or SPREADSHEET_ERROR.fullmatch(text):
        return math.nan
    if len(text) > _LONGEST:
        return None
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("−", "-")
    text = text.lstrip("'")
    if plain := _NUMBER.fullmatch(text):
        text = plain[1]
    elif grouped := _GROUPED.fullmatch(text):
        text = text.replace(grouped[1], "")
    elif negative := _ACCOUNTING_MINUS.fullmatch(text):
        size = number(negative[1] or negative[2])
        return None if size is None else -size
    else:
        return None
    value = float(text.replace(",", "."))
    return value if abs(value) < LARGEST else math.nan


@_remembered
def is_number(cell: str) -> bool:
    value = number(cell)
    return value is not None and not math.isnan(value)


def clock(cell: str) -> float | None:
    """Seconds since midnight, or since the start for a stopwatch's reading; NaN and None as for `number`."""
    text = cell.strip().strip("'").lower()
    if text in _MISSING or SPREADSHEET_ERROR.fullmatch(text):
        return math.nan
    if len(text) > _LONGEST or not (parts := _CLOCK.fullmatch(text)):
        return None
    hours = int(parts[1] or 0)
    if parts[4]:
        hours = hours % 12 + (12 if parts[4] == "pm" else 0)
    return hours * 3600 + int(parts[2]) * 60 + float(parts[3].replace(",", "."))


@_remembered
def is_value(cell: str) -> bool:
    return is_number(cell) or (":" in cell and clock(cell) is not None)


def moment(text: str, layout: str | None = None) -> datetime | None:
    """A local date and time in ISO form or in `layout`. A file's start is never worth an error."""
    with suppress(ValueError):
        parsed = datetime.strptime(text, layout) if layout else datetime.fromisoformat(text)
        return parsed.replace(tzinfo=None, microsecond=0)
    return None


def unix_moment(seconds: float) -> datetime | None:
    """The local time of a Unix timestamp, if the number is one of this century."""
    return datetime.fromtimestamp(int(seconds)) if 946_684_800 < seconds < 4_102_444_800 else None
