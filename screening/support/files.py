"""Writing files so that a failure leaves the old file or none, never half of a new one."""

import errno
import os
import re
import secrets
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from norms.messages import UserError

_WINDOWS_DEVICES = re.compile(r"(con|prn|aux|nul|com[0-9¹²³]|lpt[0-9¹²³]) *(\..*)?", re.IGNORECASE)
_DRAFT_BYTES = 6
_RENAME_PAUSES_S = (0.01, 0.03, 0.1, 0.3)
_READ_PAUSES_S = (0.01, 0.03, 0.1, 0.3)
_LONGEST_NAME = 60  # two bytes a Cyrillic letter, and room for a folder within Windows' 260 characters


def read_if_there(path: Path) -> bytes | None:
    """None only if there is no such file. Any other failure may pass, as a sharing violation does, so it is retried."""
    pauses_s = list(_READ_PAUSES_S)
    while True:
        try:
            return path.read_bytes()
        except (FileNotFoundError, NotADirectoryError):
            return None
        except OSError:
            if not pauses_s:
                raise
            time.sleep(pauses_s.pop(0))


def may_exist(path: Path) -> bool:
    """False only if its folder answers and does not have it."""
    try:
        path.stat()
    except (FileNotFoundError, NotADirectoryError):
        return not os.path.exists(path.parent)  # noqa: PTH110
    except OSError:
        return True
    return True


def write_file(path: Path, content: bytes) -> None:
    with replacing(path) as draft:
        draft.write_bytes(content)


@contextmanager
def replacing(path: Path, *, draft: Path | None = None) -> Iterator[Path]:
    """A draft beside the target, flushed to disk and renamed when the block ends well. Missing folders are made."""
    draft = draft or path.parent / f".{secrets.token_hex(_DRAFT_BYTES)}.part"
    try:
        if path.is_dir():
            raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR))
        if path.exists() and not path.is_file():  # renaming would replace a device or a pipe
            raise OSError(errno.EINVAL, os.strerror(errno.EINVAL))
        path.parent.mkdir(parents=True, exist_ok=True)
        yield draft
        with draft.open("r+b") as file:
            os.fsync(file.fileno())
        rename_over(draft, path)
    except OSError as error:
        raise write_error(path, error) from error
    finally:
        with suppress(OSError):
            draft.unlink()


def rename_over(source: Path, target: Path) -> None:
    """Windows refuses while either file is open, as it is for a moment in a virus scanner or another of our threads."""
    for pause_s in _RENAME_PAUSES_S:
        with suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(pause_s)
    source.replace(target)


def refuse_other_kind(output: Path | None, ending: str) -> None:
    """A slip of the hand must not put a report over a recording or the archive."""
    if output and output.suffix.lower() != ending and os.path.isfile(output) and output.stat().st_size:  # noqa: PTH113
        raise UserError("files.other_kind", file=output, ending=ending)


def refuse_inputs(inputs: Iterable[Path | str | None], *outputs: Path | None) -> None:
    read = {os.path.normcase(os.path.realpath(file)) for file in inputs if file}
    for output in filter(None, outputs):
        if os.path.normcase(os.path.realpath(output)) in read:
            raise UserError("files.output_is_input", file=output)


def drop_drafts(folder: Path, *, older_than: float) -> None:
    """Remove what a killed process left half-written before that time."""
    for draft in folder.glob(f".{'[0-9a-f]' * 2 * _DRAFT_BYTES}.part"):
        with suppress(OSError):
            if draft.stat().st_mtime < older_than:
                draft.unlink()


def write_error(path: Path, error: OSError) -> UserError:
    if error.errno == errno.ENOSPC:
        return UserError("files.disk_full", file=path)
    if isinstance(error, PermissionError):
        return UserError("files.locked", file=path)
    if isinstance(error, IsADirectoryError):
        return UserError("files.is_folder", file=path)
    return UserError("files.unwritable", file=path, cause=error.strerror or error)


def safe_name(text: str, *, longest: int = _LONGEST_NAME) -> str:
    """Users' text as one file name that Windows accepts too."""
    name = re.sub(r'[<>:"/\\|?*\x00-\x1f]', "_", text)[:longest].strip(" .") or "_"
    return f"_{name}" if _WINDOWS_DEVICES.fullmatch(name) else name
