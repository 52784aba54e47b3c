"""Which screenings hold which beats, so that a recording is noticed when it comes a second time."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from math import inf

from norms.messages import Message, say
from screening.archive import log, people
from screening.archive.database import Connection
from screening.archive.people import PersonRecord
from screening.protocol import Part
from screening.recording import Source
from screening.results import Screening

Fingerprints = Mapping[Part, str]
WARNINGS = ("archive.filed_elsewhere", "archive.filed_twice")


@dataclass(frozen=True)
class Holder:
    """A stored screening that has some of the same beats."""

    screening: int
    person: PersonRecord
    date: date
    parts: tuple[Part, ...]  # of the newcomer, those whose beats it has
    agrees: bool  # no part is different in the two, so the newcomer can join it

    @property
    def filed_under(self) -> Message:
        """For one of another person. It names them, so it is never stored."""
        stages = [say(f"terms.{part}") for part in self.parts]
        whose = {"person": self.person.label, "key": self.screening, "day": log.day(self.date)}
        return say("archive.filed_under", stages=stages, **whose)


def fingerprint(source: Source, from_s: float | None, to_s: float | None) -> str:
    """What makes a part the beats that it is."""
    return f"{source.sha256} {source.channel} {from_s or 0.0} {to_s}"


def fingerprints(assessed: Screening) -> dict[Part, str]:
    return {
        part: fingerprint(found.source, found.from_s, found.to_s)
        for part, found in assessed.parts.items()
        if found.source
    }


def stored(db: Connection, screening: int) -> dict[Part, str]:
    return dict(map(tuple, db.execute("SELECT part, fingerprint FROM parts WHERE screening = ?", (screening,))))


def holders(db: Connection, fingerprints: Fingerprints, *, besides: int | None = None) -> list[Holder]:
    """In whichever stage, and however the ranges were cut, as long as they overlap."""
    shared: dict[int, dict[Part, None]] = {}
    for part, own in fingerprints.items():
        for key in sharing(db, own) - {besides}:
            shared.setdefault(key, {})[part] = None
    return [_holder(db, key, tuple(shared[key]), fingerprints) for key in sorted(shared)]


def sharing(db: Connection, fingerprint: str) -> set[int]:
    """The screenings that have some of these beats."""
    checksum = fingerprint.partition(" ")[0]
    query = "SELECT screening, fingerprint FROM parts WHERE fingerprint > ? AND fingerprint < ?"
    return {key for key, other in db.execute(query, (f"{checksum} ", f"{checksum}!")) if _overlap(fingerprint, other)}


def warnings(db: Connection, screening: int, person: int) -> list[Message]:
    """They name nobody, since a result is printed, and outlives the erasure of another person."""
    others = {holder.person.key for holder in holders(db, stored(db, screening), besides=screening)}
    return [say(key) for key, found in zip(WARNINGS, (others - {person}, person in others), strict=True) if found]


def _holder(db: Connection, screening: int, parts: tuple[Part, ...], fingerprints: Fingerprints) -> Holder:
    person, day = db.execute("SELECT person, date FROM screenings WHERE key = ?", (screening,)).fetchone()
    has = stored(db, screening)
    agrees = all(has.get(part) == fingerprints[part] for part in {*parts, *(has.keys() & fingerprints.keys())})
    return Holder(screening, people.get(db, person), date.fromisoformat(day), parts, agrees)


def _overlap(one: str, other: str) -> bool:
    (data, start, end), (other_data, other_start, other_end) = _parsed(one), _parsed(other)
    return data == other_data and max(start, other_start) < min(end, other_end)


def _parsed(fingerprint: str) -> tuple[str, float, float]:
    data, start, end = fingerprint.rsplit(" ", 2)
    return data, float(start), inf if end == "None" else float(end)
