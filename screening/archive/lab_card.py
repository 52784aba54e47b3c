"""A small file beside the archive, with what must still be known when the archive is damaged or gone."""

import secrets
from pathlib import Path

from pydantic import Field, ValidationError

from norms.messages import Message
from norms.model import Model
from screening.support.files import write_file

CARD_VERSION = 1
CARD_NAME = "lab.json"


class LabCard(Model):
    """Holds no personal data."""

    version: int = CARD_VERSION
    lab: str = Field(default_factory=lambda: secrets.token_hex(4))  # tells this lab's backups from another's
    backup_folder: str | None = None
    copies: tuple[str, ...] = ()  # made anywhere else, so that an erasure can name them
    failure: Message | None = None  # of the last daily backup


def read_card(folder: Path) -> LabCard | None:
    try:
        return LabCard.model_validate_json((folder / CARD_NAME).read_bytes())
    except (OSError, ValidationError):
        return None


def change_card(folder: Path, **changes: object) -> LabCard:
    """Makes the card where there is none, or none that can be read."""
    known = read_card(folder)
    card = (known or LabCard()).model_copy(update=changes)
    if card != known:
        write_file(folder / CARD_NAME, card.model_dump_json(indent=1).encode())
    return card
