"""Failing each file operation of some work in turn, as a full disk, missing rights or another program's lock would."""

import errno
import os
import sqlite3
import sys
from contextlib import contextmanager
from dataclasses import dataclass, field
from unittest.mock import patch

# The error, and whether the same operation keeps failing.
FAULTS = {
    "no space": (errno.ENOSPC, True),
    "access denied": (errno.EACCES, True),
    "a passing lock": (errno.EACCES, False),
}
_WRITES = {"os.rename", "os.link", "os.mkdir", "shutil.copyfile", "write", "fsync"}
_AUDITED = {"open", "os.rename", "os.link", "os.mkdir", "os.remove", "os.rmdir", "os.scandir", "os.listdir"}
_AUDITED |= {"shutil.copyfile", "sqlite3.connect"}
_watching = []


@dataclass
class Operations:
    """`seen` lists those under the folder, in order. The one at index `failing` fails."""

    folder: str
    failing: int | None
    fault: str
    seen: list = field(default_factory=list)

    def meet(self, kind, path):
        number, lasts = FAULTS[self.fault]
        if not path.startswith(self.folder) or (number == errno.ENOSPC and kind not in _WRITES):
            return
        self.seen.append((kind, path))
        if self.failing is None or len(self.seen) <= self.failing:
            return
        if len(self.seen) == self.failing + 1 or (lasts and self.seen[self.failing] == (kind, path)):
            if kind == "sqlite3.connect":
                error = sqlite3.OperationalError("unable to open database file")
                error.sqlite_errorcode = sqlite3.SQLITE_CANTOPEN
                raise error
            raise OSError(number, os.strerror(number), path)


def _hear(event, arguments):
    if _watching and event in _AUDITED and isinstance(arguments[0], str | os.PathLike):
        writes = event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR)
        _watching[-1].meet("write" if writes else event, os.fspath(arguments[0]))


sys.addaudithook(_hear)


@contextmanager
def failing(folder, index=None, fault="access denied"):
    """In every thread. Without `index` nothing fails, which tells how many operations there are to fail."""
    operations, stat, fsync = Operations(str(folder), index, fault), os.stat, os.fsync

    def failing_stat(path, **options):
        if isinstance(path, str | os.PathLike):
            operations.meet("stat", os.fspath(path))
        return stat(path, **options)

    def failing_fsync(descriptor):
        operations.meet("fsync", operations.folder)
        fsync(descriptor)

    with patch("os.stat", failing_stat), patch("os.fsync", failing_fsync):
        _watching.append(operations)
        try:
            yield operations
        finally:
            _watching.pop()
