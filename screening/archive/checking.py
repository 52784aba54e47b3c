"""Checking the whole of an archive that is in use."""

from collections.abc import Callable
from contextlib import closing

from norms.messages import UserError
from screening.archive.database import Archive, connect, explained
from screening.archive.soundness import is_sound
from screening.support.scratch import Scratch

_PAGES_A_STEP = 512  # a save waits for one step at most
_OPERATIONS_A_LOOK = 1000  # of SQLite's, between two looks at `stopped`


def check(archive: Archive, stopped: Callable[[], bool]) -> None:
    """Raises UserError if it is damaged or cannot be checked. Works on a copy, which each save starts anew."""

    def end_if_stopped(*_: int) -> None:
        if stopped():
            raise InterruptedError

    if not archive.exists():
        return
    with Scratch(archive.folder) as scratch:
        file = scratch / "checked"
        try:
            with explained(file, read=archive.file), closing(connect(file)) as copy:
                copy.execute("PRAGMA synchronous = OFF")
                with archive.connected(create=False) as db, explained(file, read=archive.file):
                    db.backup(copy, pages=_PAGES_A_STEP, progress=end_if_stopped)
                copy.set_progress_handler(stopped, _OPERATIONS_A_LOOK)
                copy.execute("PRAGMA user_version = 0")  # a garbled header can forbid writing
                if not is_sound(copy):
                    raise UserError("archive.damaged", file=archive.file)
        except Exception:
            if not stopped():
                raise
