"""Finding each row's files: those that it names, or else those that are named by its id."""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path

from norms.messages import Message, UserError, say
from screening.protocol import Part
from screening.roster.file_names import bare_name, recordings_among
from screening.roster.file_pairing import FileSet
from screening.roster.table import Row, Table
from screening.support.folding import fold
from screening.support.ids import plain_id

_TOKEN = re.compile(r"[^\W_]+")
_NO_ID = re.compile(r"[^\W\d_]{4}|^20\d\d$")  # a word, or a year


class ListedFiles:
    """File names count from the roster's folder, with either slash, and may lack the ending, which Windows hides."""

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
            alike[plain_id(row.person.id or "")].append(row)
        self._sets: defaultdict[int, list[FileSet]] = defaultdict(list)
        self._rivals: dict[FileSet, list[Row]] = {}
        self._guessed: set[FileSet] = set()
        for found in sets:
            sure, likely = _names(found)
            if not (rows := _owners(sure, exact, _words)):
                rows = _owners([*sure, *likely], alike, plain_id)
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
        paths = {
            part: path for part, path in found.by_stage().items() if found.staged or part in (row.ranges or [part])
        }
        guess = say("roster.id_taken_for", file=file, id=row.person.id) if found in self._guessed else None
        return paths, found, guess


def _words(text: str) -> str:
    """«К-17» in a roster is «К_17» or «К 17» in a file name, and «3/17» cannot be anything else."""
    return "-".join(_TOKEN.findall(fold(text)))


def _names(found: FileSet) -> tuple[list[str], list[str]]:
    """Where the id surely stands, and where it may. «Поток 3/17» is 17's folder, but «17/2» is not 2's."""
    *above, last = found.person.split("/")
    sure = [found.person, last] if above and all(map(_NO_ID.search, above)) else [found.person]
    in_files = {fold(file.person) for file in found.files}  # one person's files in a folder called «март»
    return sure, list(in_files) if len(in_files) == 1 and _NO_ID.search(last) else []


def _owners(names: list[str], rows: Mapping[str, list[Row]], key: Callable[[str], str]) -> list[Row]:
    """Beside the id, a file's name may hold only the person's own name or initials."""
    for words in (_TOKEN.findall(fold(name)) for name in names):
        for length in range(len(words), 0, -1):
            for own, rest in ((words[:length], words[length:]), (words[-length:], words[:-length])):
                if owners := [row for row in rows.get(key("-".join(own)), []) if set(rest) <= _name_words(row)]:
                    return owners
    return []


def _name_words(row: Row) -> set[str]:
    name = _TOKEN.findall(fold(row.person.name or ""))
    initials = [word[0] for word in name]
    return {*name, *initials, "".join(initials), "".join(initials[1:])}
