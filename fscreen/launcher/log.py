"""A log that may be sent to the maintainers: what failed and where in the code, never what it was working on."""

import logging
import re
import sys
import threading
import time
import traceback
from contextlib import suppress
from pathlib import Path

from norms.messages import UserError
from screening.support.home import home_folder
from screening.version import VERSION

_LARGEST = 2**20
_FOLDERS = re.compile(r'(?<=File ")[^"]*[/\\](?=[^"/\\]+[/\\][^"/\\]+")')  # the account's name is often a person's


def begin() -> Path:
    file = home_folder() / "log.txt"
    logging.getLogger().addHandler(NamelessLog(file))
    logging.getLogger("fscreen").setLevel(logging.INFO)
    threading.excepthook = lambda failure: logging.error("thread", exc_info=failure.exc_value)
    return file


class NamelessLog(logging.Handler):
    """Opens the file for each entry, since on Windows an open file cannot be put aside by a second process."""

    def __init__(self, file: Path) -> None:
        super().__init__()
        self._file = file

    def emit(self, record: logging.LogRecord) -> None:
        with suppress(OSError):
            self._file.parent.mkdir(parents=True, exist_ok=True)
            with self._file.open("a", encoding="utf-8", errors="replace") as log:
                log.write(self.format(record))
            if self._file.stat().st_size > _LARGEST:
                self._file.replace(self._file.with_suffix(".old.txt"))

    def format(self, record: logging.LogRecord) -> str:
        """Other packages' messages, and every exception's, may quote a name or a file, and are left out."""
        said = record.getMessage() if record.name.startswith("fscreen") else f"{record.module}:{record.lineno}"
        moment = time.strftime("%Y-%m-%d %H:%M:%S", time.localtime(record.created))
        lines = [f"{moment} {VERSION} {sys.platform} {record.levelname} {record.name}: {said}\n"]
        error = record.exc_info[1] if record.exc_info else None
        while error:
            lines += [*traceback.format_tb(error.__traceback__), f"{type(error).__name__} {_code(error)}\n"]
            error = error.__cause__
        return _FOLDERS.sub("", "".join(lines))


def _code(error: BaseException) -> object:
    match error:
        case UserError():
            return error.message.key
        case ImportError():
            return error.name
        case OSError():
            return getattr(error, "winerror", None) or error.errno
    return ""
