"""The daily backups in a folder: their names, and which of them may be deleted."""

import hashlib
import re
import secrets
import socket
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from norms.messages import UserError
from screening.archive import backup
from screening.archive.database import Archive

KEPT = 7  # days: a week to notice a loss in
_NEWEST_KEPT = 3  # so that a backup made just after a mishap does not push out the one just before it
_ABANDONED_S = 24 * 3600
_TIME = "%Y-%m-%d-%H%M%S-%f"
_DRAFT = re.compile(r"\.(fscreen-.+\.)?[0-9a-f]{12}\.part")


@dataclass(frozen=True)
class BackupFolder:
    """Other labs may share it, and so may other computers that restored a backup of this lab."""

    path: Path
    lab: str
    archive: Archive

    def new_file(self) -> Path:
        return self.path / f"fscreen-{self.lab}-{datetime.now():{_TIME}}-{self._maker()}{secrets.token_hex(3)}.sqlite"

    def daily(self) -> list[Path]:
        """The lab's, from any computer and any release, oldest first."""
        name = re.compile(rf"fscreen-{re.escape(self.lab)}-\d{{4}}-\d\d-\d\d(-\d{{6}}-\d{{6}}-[0-9a-f]+)?\.sqlite")
        return sorted((file for file in self._entries() if name.fullmatch(file.name)), key=lambda file: file.stem)

    def own(self) -> dict[Path, datetime]:
        """Those made of this lab folder on this computer, oldest first, with their times by this computer's clock."""
        found = {}
        for file in self.daily():
            when, _, mark = file.stem.removeprefix(f"fscreen-{self.lab}-").rpartition("-")
            if mark.startswith(self._maker()):
                with suppress(ValueError):
                    found[file] = datetime.strptime(when, _TIME)
        return found

    def drafts(self) -> list[Path]:
        """Backups that are being made or were cut short. A draft that does not name its lab may be this one's."""
        drafts = (file for file in self._entries() if _DRAFT.fullmatch(file.name))
        return [file for file in drafts if self.lab in file.name or not file.name.startswith(".fscreen-")]

    def can_be_listed(self) -> bool:
        with suppress(OSError):
            list(self.path.iterdir())
            return True
        return False

    def thin(self, newest: Path) -> list[Path]:
        """Delete, and return, the older own backups that the next kept one covers, and abandoned drafts."""
        made = self.own()
        files = [*(file for file in made if file != newest), newest]
        last_of_days = {when.date(): file for file, when in made.items()}
        recent = {*files[-_NEWEST_KEPT:], *list(last_of_days.values())[-KEPT:]}
        deleted, next_kept = [], None
        for file in reversed(files):
            with suppress(UserError, OSError):  # one that cannot be read is neither deleted nor relied on
                holds = backup.contents_of(file)
                if file not in recent and next_kept and next_kept.covers(holds):
                    file.unlink()
                    deleted.append(file)
                else:
                    next_kept = holds
        for draft in self.drafts():
            with suppress(OSError):
                if draft.stat().st_mtime < newest.stat().st_mtime - _ABANDONED_S:  # both by the drive's clock
                    draft.unlink()
                    deleted.append(draft)
        return deleted

    def _maker(self) -> str:
        return hashlib.sha256(ascii((socket.gethostname(), str(self.archive.folder.absolute()))).encode()).hexdigest()[
            :6
        ]

    def _entries(self) -> list[Path]:
        with suppress(OSError):
            return list(self.path.iterdir())
        return []
