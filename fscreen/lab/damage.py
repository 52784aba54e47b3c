"""Noticing that the lab's archive is damaged."""

from collections.abc import Callable

from norms.messages import Message, UserError, say
from screening.archive import checking
from screening.archive.database import Archive

_OF_ONE_RECORD = ("archive.result_damaged", "archive.original_damaged", "archive.screening_damaged")


def shows_damage(archive: Archive, failure: Message | None) -> bool:
    """Of the archive itself, and not of a backup."""
    if failure is None:
        return False
    its_own = failure.key == "archive.damaged" and str(failure.values.get("file")) == str(archive.file)
    return its_own or failure.key in _OF_ONE_RECORD


def damage_message(archive: Archive) -> Message:
    return say("archive.damaged", file=archive.file)


def is_found_damaged(archive: Archive, stopped: Callable[[], bool] = lambda: False) -> bool:
    """Reads the structure, every result and every original. A busy archive or a full disk is no damage."""
    try:
        checking.check(archive, stopped)
    except UserError as error:
        return shows_damage(archive, error.message)
    return False
