"""What the lab's card says. It is stored beside the archive, and a copy of it in the user's profile."""

import secrets

from pydantic import Field

from norms.messages import Message
from norms.model import Model

CARD_VERSION = 1


class LabCard(Model):
    """Holds no personal data."""

    version: int = CARD_VERSION
    lab: str = Field(default_factory=lambda: secrets.token_hex(4))  # tells this lab's backups from another's
    backup_folder: str | None = None
    copies: tuple[str, ...] = ()  # each is noted before it is begun, so that an erasure can name them
    failure: Message | None = None  # of the last daily backup
