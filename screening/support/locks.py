"""A lock between processes and threads that ends with its holder, however that ends."""

import errno
import sqlite3
from pathlib import Path

Lock = sqlite3.Connection  # SQLite's file lock works on every system, shared drives included; close it to let go


def try_lock(file: Path) -> Lock | None:
    """None while another holds it. The file is made if need be, and stays empty. Raises OSError."""
    lock = None
    try:
        lock = sqlite3.connect(file, timeout=0, isolation_level=None, check_same_thread=False)
        lock.execute("PRAGMA journal_mode = OFF")
        lock.execute("BEGIN EXCLUSIVE")
    except sqlite3.DatabaseError as error:
        if lock:
            lock.close()
        if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
            return None
        raise OSError(
            errno.ENOSPC if error.sqlite_errorcode == sqlite3.SQLITE_FULL else errno.EIO, str(error)
        ) from error
    return lock
