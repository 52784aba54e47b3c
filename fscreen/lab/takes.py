"""The takes that are kept with a screening, and choosing another of them."""

from dataclasses import dataclass

from fscreen.lab.corrections import Correction, correct
from norms.messages import UserError, say
from screening.archive import filing, originals, screenings
from screening.archive.database import Archive, Connection
from screening.archive.filing import Filed
from screening.archive.originals import StoredTake
from screening.protocol import PARTS, Part
from screening.sensors.take_review import Review, review_file
from screening.support.scratch import Scratch
from screening.visit import StageInput


@dataclass(frozen=True)
class ComparedTake:
    number: int
    in_use: bool
    review: Review


def has_takes(archive: Archive, screening: int) -> bool:
    with archive.reading() as db:
        return bool(originals.takes(db, screening))


def compare_takes(archive: Archive, screening: int) -> dict[Part, list[ComparedTake]]:
    """As they were recorded, without manual edits."""
    with Scratch(archive.folder) as folder:
        with archive.reading() as db:
            used, stages = originals.checksums(db, screening), _by_stage(db, screening)
            files = {take: originals.extract_take(db, take, folder) for takes in stages.values() for take in takes}
        return {
            part: [
                ComparedTake(take.number, take.checksum == used.get((part, "heart")), review_file(files[take], part))
                for take in takes
            ]
            for part, takes in stages.items()
        }


def use_take(archive: Archive, screening: int, part: Part, number: int, *, seen: int | None = None) -> Filed:
    """A correction. The stage's range and manual edits belong to the beats that it had, and do not pass over."""
    with Scratch(archive.folder) as folder:
        with archive.reading() as db:
            seen = seen or screenings.current(db, screening).key
            take = next((take for take in _by_stage(db, screening).get(part, ()) if take.number == number), None)
            if take is None:
                raise UserError("takes.no_such_take", stage=say(f"terms.{part}"), number=number)
            if take.checksum == originals.checksums(db, screening).get((part, "heart")):
                return Filed(
                    screening, screenings.current(db, screening).key, filing.current_result(db, screening), False
                )
            chosen = StageInput(file=originals.extract_take(db, take, folder), name=take.name)
        with filing.stored_visit(archive, screening) as visit:
            return correct(archive, screening, Correction(inputs=visit.inputs | {part: chosen}), seen=seen)


def _by_stage(db: Connection, screening: int) -> dict[Part, list[StoredTake]]:
    """Where a correction gave a take to another stage, the takes recorded with it follow it there."""
    used, recorded = originals.checksums(db, screening), originals.takes(db, screening)
    stages: dict[Part, list[StoredTake]] = {}
    for part in PARTS:
        for takes in recorded.values():
            if any(take.checksum == used.get((part, "heart")) for take in takes):
                stages[part] = takes
    stages = {part: takes for part, takes in recorded.items() if takes not in stages.values()} | stages
    return {part: stages[part] for part in PARTS if part in stages}
