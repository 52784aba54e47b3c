"""Salvage: a new archive of what can be read of a damaged one, assessed again where only the results are lost."""

import shutil
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from fscreen.lab.revising import revise
from norms.messages import Message, UserError, say
from screening.archive import backup, norm_sets, restoring, salvage, screenings
from screening.archive.database import Archive, Connection
from screening.norm_choice import pick_norms
from screening.support.files import write_error
from screening.support.scratch import Scratch


@dataclass(frozen=True)
class Salvaged:
    """What the new archive holds.

    Attributes:
        people: How many people.
        screenings: How many screenings.
        assessed_again: Of those, the ones whose results were lost but whose recordings were not.
        dropped: Screenings of which too little was left. Those that left no trace are not counted.
    """

    people: int
    screenings: int
    assessed_again: int
    dropped: int


def salvage_archive(archive: Archive, keep_current_as: Path) -> Salvaged:
    if not archive.file.is_file():
        raise UserError("backups.nothing_to_salvage")

    def fill(draft: Connection) -> Message:
        with Scratch(archive.folder) as scratch:
            try:
                damaged = shutil.copyfile(archive.file, scratch / "damaged")
                salvage.mend_header(damaged)
            except OSError as error:
                raise write_error(archive.file, error) from error
            salvage.copy_readable(damaged, draft)
        return say("backups.log_salvaged")

    restoring.replace_archive(archive, fill, keep_current_as)
    with archive.reading() as db:
        bare = salvage.without_results(db)
    dropped = sum(not _assess_again(archive, key) for key in bare)
    with archive.reading() as db:
        return Salvaged(*backup.counts(db), len(bare) - dropped, dropped)


def _assess_again(archive: Archive, screening: int) -> bool:
    with suppress(UserError, ValueError):
        with archive.reading() as db:
            visit = screenings.get_visit(db, screening).visit
            norms = pick_norms(norm_sets.in_use(db), visit.person.on(visit.date or date.today()))
        why = say("archive.log_reassessed", key=screening, name=norms.name)
        if revise(archive, screening, {}, norms, why).assessed.readable:
            return True
    with archive.writing() as db:
        salvage.drop_screening(db, screening)
    return False
