"""How much is read. Every limit is well above a three-day RR file and a 24-hour ECG."""

from pathlib import Path

from norms.messages import UserError

MEGABYTE = 2**20
FILE_BYTES = 4096 * MEGABYTE
TEXT_BYTES = 2048 * MEGABYTE
LIST_BYTES = 64 * MEGABYTE  # what is held in memory as text: a roster, a device's list of intervals, one line
WORKBOOK_BYTES = 256 * MEGABYTE  # unpacked
WORKBOOK_CELLS = 10_000_000
TABLE_CELLS = 300_000_000
COLUMNS = 1024
SAMPLES = 300_000_000  # in one channel
INTERVALS = 5_000_000
DAYS = 31


def check_size(path: Path, size: int, limit: int) -> None:
    if size > limit:
        raise UserError("formats.too_large", file=path, limit=limit // MEGABYTE)


def check_count(path: Path, count: float, limit: int) -> None:
    if count > limit:
        raise UserError("formats.too_many", file=path, limit=limit)


def check_duration(path: Path, seconds: float) -> None:
    if seconds > DAYS * 86400:
        raise UserError("formats.too_long", file=path, days=DAYS)
