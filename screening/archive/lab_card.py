"""A small file beside the archive, with what must still be known when the archive is damaged or gone."""

import time
from collections.abc import Callable, Iterable
from contextlib import closing
from pathlib import Path

from pydantic import ValidationError

from norms.messages import UserError
from screening.archive import known_labs
from screening.archive.card_format import CARD_VERSION, LabCard
from screening.support.drives import drive_is_away
from screening.support.files import read_if_there, write_error, write_file
from screening.support.locks import Lock, try_lock

__all__ = ["CARD_NAME", "CARD_VERSION", "LabCard", "change_card", "forget_copies", "note_copies", "read_card"]

CARD_NAME = "lab.json"
_LOCK_NAME = "lab.lock"
_PATIENCE_S = 10  # a change holds the lock for one small write
_PAUSE_S = 0.01


def read_card(folder: Path) -> LabCard | None:
    """None only where there is no card. For a garbled one, the profile's copy stands in."""
    file = folder / CARD_NAME
    try:
        content = read_if_there(file)
    except OSError as error:
        if drive_is_away(folder):
            return None
        raise UserError("backup_keeping.card_unreadable", file=file, cause=error.strerror or error) from error
    try:
        return None if content is None else LabCard.model_validate_json(content)
    except ValidationError as error:
        if card := known_labs.last_card(folder):
            return card
        raise UserError("backup_keeping.card_damaged", file=file) from error


def change_card(folder: Path, **changes: object) -> LabCard:
    """Makes the card where there is none."""
    return _change(folder, lambda _: changes)


def note_copies(folder: Path, files: Iterable[Path]) -> None:
    names = [str(file.absolute()) for file in files]
    _change(folder, lambda card: {"copies": tuple(dict.fromkeys([*card.copies, *names]))})


def forget_copies(folder: Path, files: Iterable[Path]) -> None:
    names = {str(file.absolute()) for file in files}
    _change(folder, lambda card: {"copies": tuple(name for name in card.copies if name not in names)})


def _change(folder: Path, changes: Callable[[LabCard], dict[str, object]]) -> LabCard:
    if (known := read_card(folder)) and known.model_copy(update=changes(known)) == known:
        return known
    with closing(_lock(folder)):
        card = read_card(folder) or LabCard()
        card = card.model_copy(update=changes(card))
        write_file(folder / CARD_NAME, card.model_dump_json(indent=1).encode())
    return card


def _lock(folder: Path) -> Lock:
    deadline = time.monotonic() + _PATIENCE_S
    try:
        folder.mkdir(parents=True, exist_ok=True)
        while (lock := try_lock(folder / _LOCK_NAME)) is None:
            if time.monotonic() > deadline:
                raise UserError("files.locked", file=folder / CARD_NAME)
            time.sleep(_PAUSE_S)
    except OSError as error:
        raise write_error(folder / CARD_NAME, error) from error
    return lock
