"""Wiping the stale copies of rows that SQLite leaves behind.

`secure_delete` zeroes a deleted row, but a page that was once rebalanced can keep an older copy of it in the unused
space between its list of cells and the cells. VACUUM would remove these, and lock everybody out while it rewrites
gigabytes. Zeroing that space changes nothing that SQLite reads, so readers go on and a crash does no harm.
"""

import os
import struct
from typing import BinaryIO

from norms.messages import UserError
from screening.archive.database import Archive
from screening.support.files import write_error

# From SQLite's file format, "B-tree Pages".
_FILE_HEADER = 100
_INTERIOR, _LEAF = (2, 5), (10, 13)
_LARGEST_PAGE = 65536  # written as 0


def scrub(archive: Archive) -> None:
    with archive.connected(create=True) as db:
        db.execute("BEGIN IMMEDIATE")  # no page may move meanwhile
        size = db.execute("PRAGMA page_size").fetchone()[0]
        roots = [1, *(page for (page,) in db.execute("SELECT rootpage FROM sqlite_master WHERE rootpage > 0"))]
        try:
            with archive.file.open("r+b", buffering=0) as file:
                try:
                    for start, length in _stale_stretches(file, roots, size):
                        file.seek(start)
                        file.write(bytes(length))
                    os.fsync(file.fileno())
                finally:
                    # On POSIX, closing the file drops every lock that this process has on it: let no thread have one.
                    db.execute("ROLLBACK")
                    db.execute("BEGIN EXCLUSIVE")
        except OSError as error:
            raise write_error(archive.file, error) from error
        except (ValueError, struct.error) as error:
            raise UserError("archive.damaged", file=archive.file) from error


def _stale_stretches(file: BinaryIO, roots: list[int], size: int) -> list[tuple[int, int]]:
    """All are found before any is wiped, so that nothing is written into a damaged file."""
    waiting, seen, stale = list(roots), set(), []
    while waiting:
        number = waiting.pop()
        if number in seen or number < 1:
            raise ValueError(number)
        seen.add(number)
        file.seek((number - 1) * size)
        page = file.read(size)
        start, end, children = _layout(page, _FILE_HEADER if number == 1 else 0)
        if page.count(0, start, end) < end - start:
            stale.append(((number - 1) * size + start, end - start))
        waiting += reversed(children)
    return stale


def _layout(page: bytes, header: int) -> tuple[int, int, list[int]]:
    """Where the unused space starts and ends, and the pages below this one."""
    kind, _, count, end = struct.unpack_from(">BHHH", page, header)
    pointers, end = header + (12 if kind in _INTERIOR else 8), end or _LARGEST_PAGE
    cells = struct.unpack_from(f">{count}H", page, pointers)
    start = pointers + 2 * count
    if kind not in (*_INTERIOR, *_LEAF) or not start <= end <= min(cells, default=len(page)) <= len(page):
        raise ValueError(kind)
    places = (*cells, header + 8) if kind in _INTERIOR else ()
    return start, end, [struct.unpack_from(">I", page, place)[0] for place in places]
