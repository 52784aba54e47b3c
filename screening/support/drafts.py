"""Making a file that several processes may set out to make at once."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from screening.support.files import write_error


@contextmanager
def create_once(path: Path) -> Iterator[Path]:
    """A draft that becomes the file when the block ends well, unless another process was quicker."""
    draft = path.parent / f".{secrets.token_hex(6)}.part"
    try:
        yield draft
        with suppress(FileExistsError):
            try:
                os.link(draft, path)
            except OSError:  # the file is there, or the drive has no links; Windows never renames over a file
                if not path.exists():
                    draft.rename(path)
    except OSError as error:
        raise write_error(path, error) from error
    finally:
        with suppress(OSError):
            draft.unlink()
