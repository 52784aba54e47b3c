"""A file on its way in: its first bytes, its lines, the user's options, and the errors that any reader can meet."""

import io
import logging
import stat
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import IO, Any

from norms.messages import UserError, printable
from screening.formats import limits
from screening.formats.text.decoding import find_encoding, is_binary
from screening.protocol import Stage
from screening.recording import Reading, Source

_HEAD_BYTES = limits.MEGABYTE
_HEAD_LINES = 200
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\x1a"))


@dataclass(frozen=True)
class Member:
    """A file inside a zip or gz. It is never unpacked to disk, where a copy of a person's data could be left behind."""

    name: str
    size: int
    open: Callable[[], IO[bytes]]
    beside: Callable[[str], "Member | None"]


@dataclass(frozen=True)
class InputFile:
    path: Path
    reading: Reading = field(default_factory=Reading)
    stage: Stage | None = None
    respiration_only: bool = False  # the file was given for its respiration, and needs no heartbeat
    member: Member | None = None  # what is read in place of `path`, which messages still name
    asking: bool = False  # raise the choices even where one of them clearly wins

    @property
    def name(self) -> Path:
        return Path(self.member.name) if self.member else self.path

    def open(self) -> IO[bytes]:
        return self.member.open() if self.member else self.path.open("rb")

    def beside(self, name: str) -> "InputFile | None":
        """The file of that name in the same folder, if there is one."""
        if self.member:
            member = self.member.beside(name)
            return replace(self, member=member) if member else None
        path = self.path.parent / name
        return replace(self, path=path) if path.is_file() else None

    def with_options(self, **options: Any) -> "InputFile":
        return replace(self, reading=self.reading.model_copy(update=options))

    @cached_property
    def size(self) -> int:
        if self.member:
            return self.member.size
        status = self.path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise UserError("formats.folder", file=self.path)
        if not stat.S_ISREG(status.st_mode):  # a pipe or a device may never end
            raise UserError("formats.unknown", file=self.path)
        limits.check_size(self.path, status.st_size, limits.FILE_BYTES)
        return status.st_size

    @cached_property
    def head(self) -> bytes:
        if not self.size:
            raise UserError("formats.empty", file=self.path)
        with self.open() as stream:
            return stream.read(_HEAD_BYTES)

    @cached_property
    def encoding(self) -> str:
        return find_encoding(self.head)

    @cached_property
    def head_text(self) -> str:
        return self.head[:65536].decode(self.encoding, "replace")

    @cached_property
    def is_text(self) -> bool:
        return not self.head_text or not is_binary(self.head_text)

    @cached_property
    def first_lines(self) -> list[str]:
        """The first lines that are not blank, trimmed; none for a binary file."""
        lines = self.head_text.translate(_INVISIBLE).splitlines() if self.is_text else []
        return list(islice(filter(None, map(str.strip, lines)), _HEAD_LINES))

    def lines(self, *, limit: int = limits.TEXT_BYTES) -> Iterator[str]:
        """Every line, read piece by piece, since a day of ECG as text does not fit in memory."""
        limits.check_size(self.path, self.size, limit)
        rest = ""
        with io.TextIOWrapper(self.open(), self.encoding, "replace") as stream:
            while piece := stream.read(_HEAD_BYTES):
                if "\0" in piece:  # what a crash leaves where data was never written
                    raise UserError("formats.damaged", file=self.path)
                if not piece.isascii() or "\x1a" in piece:
                    piece = piece.translate(_INVISIBLE)
                *whole, rest = (rest + piece).split("\n")
                limits.check_size(self.path, len(rest), limits.LIST_BYTES)
                yield from whole
        if rest:
            yield rest

    def source(self, format_name: str, **details: Any) -> Source:
        return Source(file=printable(str(self.path)), format=format_name, **details)


@contextmanager
def system_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except (FileNotFoundError, NotADirectoryError) as error:
        raise UserError("formats.missing", file=path) from error
    except PermissionError as error:
        raise UserError("formats.locked", file=path) from error
    except OSError as error:
        raise UserError("formats.unreadable", file=path, cause=error.strerror or error) from error
    except UnicodeError as error:
        raise UserError("formats.damaged", file=path) from error
    except MemoryError as error:
        raise UserError("formats.no_memory", file=path) from error


class _ErrorLog(logging.Handler):
    failed = False

    def emit(self, record: logging.LogRecord) -> None:
        # bioread and pyxdf also log an unreadable journal or footer, which hold no data.
        harmless = any(part in record.getMessage().lower() for part in ("journal", "footer"))
        self.failed |= record.levelno >= logging.ERROR and not harmless


@contextmanager
def library_errors(path: Path, library: str) -> Iterator[None]:
    """Reader libraries raise anything at all on a damaged file, or log an error and go on with a part of the data."""
    logger, log = logging.getLogger(library), _ErrorLog()
    handlers, logger.handlers = logger.handlers, [log]
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (UserError, MemoryError, PermissionError):
        raise
    except BaseException as error:
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":  # from a library in Rust
            raise
        raise UserError("formats.damaged", file=path) from error
    finally:
        logger.handlers = handlers
    if log.failed:
        raise UserError("formats.damaged", file=path)
