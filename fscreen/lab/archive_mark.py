"""Whether something that was made from the archive, and names people, may still be shown."""

from dataclasses import dataclass
from typing import Self

from screening.archive import log, people, screenings
from screening.archive.database import Archive

_LINES_AT_ONCE = 500


@dataclass(frozen=True)
class ArchiveMark:
    """What the archive held at one moment. An erasure or a merge takes some of it away, and so may a restore."""

    people: frozenset[int]
    screenings: frozenset[int]
    last_line: tuple[object, ...]  # of the log; it tells a restored archive that has given the same keys out again

    @classmethod
    def of(cls, archive: Archive) -> Self:
        with archive.reading() as db:
            persons = frozenset(person.key for person in people.search(db))
            last = tuple(map(_identity, log.changes(db, newest_first=True, limit=1)))
            return cls(persons, frozenset(screenings.keys_of(db)), last)

    def stands(self, archive: Archive) -> bool:
        present = self.of(archive)
        if not (self.people <= present.people and self.screenings <= present.screenings):
            return False
        with archive.reading() as db:
            step = 0
            while self.last_line and (lines := log.changes(db, newest_first=True, limit=_LINES_AT_ONCE, skip=step)):
                if self.last_line[0] in map(_identity, lines):
                    return True
                step += _LINES_AT_ONCE
        return not self.last_line


def _identity(line: log.Change) -> object:
    return line.key, line.at, line.message.key
