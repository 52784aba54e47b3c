"""Finding each row's files: those that it names, or else those that are named by its id."""

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

from norms.messages import Message, UserError, say
from screening.protocol import Part
from screening.roster.file_names import bare_name, recordings_among
from screening.roster.file_pairing import FileSet
from screening.roster.table import Row, Table
from screening.support.folding import fold, id_key

_TOKEN = re.compile(r"[^\W_]+")


class ListedFiles:
    """File names count from the roster's own folder, may use either slash, and may lack the ending that Windows hides."""

    def __init__(self, folder: Path) -> None:
        self._folder, self.beside = folder, cache(_recordings_in)

    def path(self, typed: str) -> Path:
        path = self._folder / typed.strip('"').replace("\\", "/").replace("\0", "")
        with suppress(OSError):
            if not path.exists():
                alike = [other for other in self.beside(path.parent) if fold(path.name) in _spellings(other)]
                return alike[0] if len(alike) == 1 else path
        return path


def _recordings_in(folder: Path) -> list[Path]:
    with suppress(OSError):
        return recordings_among(filter(Path.is_file, sorted(folder.iterdir())))
    return []


def _spellings(path: Path) -> tuple[str, str]:
    return fold(path.name), fold(bare_name(path))


class FilesById:
    """Files go to a row only where no other row can claim them."""

    def __init__(self, table: Table, sets: list[FileSet]) -> None:
        exact, alike = defaultdict(list), defaultdict(list)
        for row in table.rows:
            exact[_words(row.person.id or "")].append(row)
            alike[id_key(row.person.id or "")].append(row)
        self._sets: defaultdict[int, list[FileSet]] = defaultdict(list)
        self._rivals: dict[FileSet, list[Row]] = {}
        self._guessed: set[FileSet] = set()
        for found in sets:
            readings = list(_readings(found))
            rows = next(filter(None, (_owners(exact.get(key, []), rest) for key, rest in readings)), [])
            if not rows:
                rows = next(filter(None, (_owners(alike.get(id_key(key), []), rest) for key, rest in readings)), [])
                self._guessed.add(found)
            rows = [row for row in rows if found.day and row.day == found.day] or rows
            self._rivals[found] = rows = [row for row in rows if not row.files]
            for row in rows:
                self._sets[row.number].append(found)

    def claimed(self, row: Row) -> list[FileSet]:
        """A whole recording counts only where no file is named for a stage."""
        sets = self._sets[row.number]
        sets = [found for found in sets if found.staged] or sets
        same_day = [found for found in sets if row.day and found.day == row.day]
        return same_day or [found for found in sets if not (row.day and found.day)] or sets

    def of(self, row: Row) -> tuple[dict[Part, Path], FileSet, Message | None]:
        """The row's files, and a note where their id only looks like the row's."""
        if not (sets := self.claimed(row)):
            raise UserError("roster.none_by_id", id=row.person.id)
        found, file = sets[0], sets[0].files[0].path
        if len(sets) > 1:
            raise UserError("roster.several_by_id", files=[other.files[0].path for other in sets])
        if row.day and found.day and row.day != found.day:
            raise UserError("roster.other_day", file=file, named=found.day.isoformat(), listed=row.day.isoformat())
        if len(rivals := [other.number for other in self._rivals[found] if found in self.claimed(other)]) > 1:
            raise UserError("roster.rows_for_one_file", file=file, rows=rivals)
        paths = {part: path for part, path in found.by_stage().items() if found.staged or part in (row.ranges or [part])}
        guess = say("roster.id_taken_for", file=file, id=row.person.id) if found in self._guessed else None
        return paths, found, guess


def _words(text: str) -> str:
    """«К-17» in a roster is «К_17» or «К 17» in a file name, and «3/17» cannot be anything else."""
    return "-".join(_TOKEN.findall(fold(text)))


def _readings(found: FileSet) -> Iterator[tuple[str, list[str]]]:
    """The ways to part a name into an id and other words, the longest id first."""
    names = [found.person, found.person.rpartition("/")[2]]
    if len({fold(file.person) for file in found.files}) == 1:  # one person's files in a folder called «март»
        names.append(found.files[0].person)
    for name in dict.fromkeys(names):
        words = _TOKEN.findall(fold(name))
        for length in range(len(words), 0, -1):
            yield "-".join(words[:length]), words[length:]
            yield "-".join(words[-length:]), words[:-length]


def _owners(rows: list[Row], other_words: list[str]) -> list[Row]:
    """Beside the id, a file's name may hold only the person's own name or initials."""

    def owns(row: Row) -> bool:
        name = _TOKEN.findall(fold(row.person.name or ""))
        initials = [word[0] for word in name]
        return set(other_words) <= {*name, *initials, "".join(initials), "".join(initials[1:])}

    return list(filter(owns, rows))
