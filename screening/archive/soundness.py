"""Whether a database holds all that was put into it.

SQLite checks its own trees, but not the content of a long value, whose last page can be lost without a trace.
"""

import hashlib
import itertools
import sqlite3
import zlib
from collections.abc import Iterable
from operator import itemgetter

from screening.archive.database import Connection

_LOST = bytes(1024)  # SQLite puts more than this on the last page of a long value


def is_sound(db: Connection) -> bool:
    """Reads everything, so give it a copy that nobody waits for."""
    try:
        if db.execute("PRAGMA integrity_check(1)").fetchone()[0] != "ok":
            return False
        if db.execute("PRAGMA foreign_key_check").fetchone():
            return False
        for table in tables(db):
            rows = db.execute(f'SELECT * FROM "{table}"')
            if table != "contents" and not all(is_whole(row.keys(), row) for row in rows):
                return False
        return not broken_originals(db)
    except (UnicodeDecodeError, MemoryError):  # a garbled name or length
        return False
    except sqlite3.OperationalError as error:
        if "decode" in str(error):  # text that is no longer UTF-8
            return False
        raise


def tables(db: Connection) -> list[str]:
    query = "SELECT name FROM sqlite_master WHERE type = 'table' AND name NOT LIKE 'sqlite%' ORDER BY rowid"
    return [name for (name,) in db.execute(query)]


def is_whole(columns: Iterable[str], values: Iterable[object]) -> bool:
    return all(map(_is_whole_value, columns, values))


def broken_originals(db: Connection) -> set[str]:
    """The checksums of the files that a screening names, and whose pieces do not add up to them."""
    wanted = {checksum for (checksum,) in db.execute("SELECT sha256 FROM originals")}
    wanted.discard(hashlib.sha256().hexdigest())  # an empty file has no pieces
    pieces = db.execute("SELECT sha256, zipped FROM contents ORDER BY sha256, piece")
    for checksum, own in itertools.groupby(pieces, key=itemgetter(0)):
        digest = hashlib.sha256()
        try:
            for _, zipped in own:
                digest.update(zlib.decompress(zipped))
        except (zlib.error, TypeError):
            continue
        if digest.hexdigest() == checksum:
            wanted.discard(checksum)
    return wanted


def _is_whole_value(column: str, value: object) -> bool:
    if isinstance(value, str):
        return _LOST.decode() not in value
    if not isinstance(value, bytes):
        return True
    if column == "zipped":
        try:
            zlib.decompress(value)
        except zlib.error:
            return False
        return True
    if column == "pdf" and value.startswith(b"%PDF") and not value.rstrip().endswith(b"%%EOF"):
        return False
    return _LOST not in value
