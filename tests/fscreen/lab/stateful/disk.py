"""A disk that fills up at a chosen write to the archive."""

import sqlite3
from contextlib import contextmanager
from functools import partial
from itertools import count
from unittest.mock import patch


@contextmanager
def full_at(write):
    """Counts from 1; with None the disk has room. Yields a list that gains the statement that failed."""
    failed, writes = [], count(1)

    class FillingUp(sqlite3.Connection):
        def execute(self, statement, *values):
            if statement.split()[0] in ("INSERT", "UPDATE", "DELETE", "COMMIT") and next(writes) == write:
                failed.append(statement)
                error = sqlite3.OperationalError("database or disk is full")
                error.sqlite_errorcode = sqlite3.SQLITE_FULL
                raise error
            return super().execute(statement, *values)

    with patch("sqlite3.connect", partial(sqlite3.connect, factory=FillingUp) if write else sqlite3.connect):
        yield failed
