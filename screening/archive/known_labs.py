"""The lab folders that this user's workbench has opened, so that one that is gone does not pass for a new lab."""

from contextlib import suppress
from pathlib import Path

from pydantic import Field, ValidationError

from norms.messages import UserError
from norms.model import Model
from screening.archive.card_format import LabCard
from screening.support.files import read_if_there, write_file
from screening.support.home import home_folder

KNOWN_LABS_VERSION = 1


class _KnownLabs(Model):
    version: int = KNOWN_LABS_VERSION
    cards: dict[str, LabCard] = Field(default_factory=dict)


def last_card(folder: Path) -> LabCard | None:
    with suppress(OSError):
        return _read().cards.get(str(folder.absolute()))
    return None


def note(folder: Path, card: LabCard | None) -> None:
    """None forgets the folder. A profile that cannot be written must not stop the lab's work."""
    with suppress(OSError, UserError):
        known = _read()
        cards = {name: found for name, found in (known.cards | {str(folder.absolute()): card}).items() if found}
        if cards != known.cards:
            write_file(_file(), _KnownLabs(cards=cards).model_dump_json(indent=1).encode())


def _read() -> _KnownLabs:
    """Raises OSError, since a list that cannot be read now must not be written over."""
    try:
        return _KnownLabs.model_validate_json(read_if_there(_file()) or b"{}")
    except ValidationError:
        return _KnownLabs()


def _file() -> Path:
    return home_folder() / "labs.json"
