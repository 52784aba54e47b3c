"""Pairing the files of a folder by their names: `<id>_supine.txt`, or a folder per person."""

import os
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from norms.messages import UserError, printable, say
from screening.protocol import STAGE_WORDS, Part
from screening.results import Person
from screening.roster.entries import Failure, Roster
from screening.support.folding import fold
from screening.support.typed_values import parse_date
from screening.visit import StageInput, Visit

_WORD = re.compile(r"[^\W\d_]+")
_TEST_WORD = re.compile(r"[\W_]*(теста|тестом|test)(?![^\W\d_])", re.IGNORECASE)  # "до теста", "pre-test"
_DATE = re.compile(r"20\d\d[-.]\d\d[-.]\d\d|\d\d?\.\d\d\.(20)?\d\d")
_SEPARATORS = " _-.,()[]"
_NEVER_RECORDINGS = (".pdf", ".png", ".jpg", ".doc", ".docx", ".ini", ".db", ".md", ".part")
_TWIN_OF = {".rrn": ".rrg", ".dat": ".hea", ".atr": ".hea"}  # the twin is the one to read


@dataclass(frozen=True)
class _Named:
    path: Path
    person: str
    stage: Part


def pair_files(root: Path) -> Roster:
    roster = Roster()
    for folder, paths in _folders(root):
        named = []
        for path in paths:
            if found := _parse_name(path):
                named.append(found)
            else:
                roster.skipped.append(Failure(printable(path.name), say("roster.no_stage_word", file=path)))
        steps = folder.relative_to(root).parts
        day = next(filter(None, map(_day_of, reversed(steps))), None)
        undated = "/".join(step for step in steps if not _day_of(step))
        folder_name = undated or "/".join(steps) or root.resolve().name
        personal = bool(undated) and not _holds_several(named)
        for person, files in _by_person(named, folder_name, personal=personal).items():
            _add_visit(roster, person, files, day)
    if not roster.visits and not roster.failures:
        raise UserError("roster.empty_folder", folder=root)
    return roster


def _folders(root: Path) -> Iterator[tuple[Path, list[Path]]]:
    def refuse(error: OSError) -> None:
        raise UserError("roster.unlistable", folder=error.filename, cause=error.strerror) from error

    for folder, subfolders, names in os.walk(root, onerror=refuse):
        subfolders[:] = sorted(name for name in subfolders if not name.startswith((".", "__MACOSX")))
        present = {name.lower() for name in names}
        paths = [Path(folder, name) for name in sorted(names) if not name.startswith((".", "~$"))]
        yield Path(folder), [path for path in paths if _may_be_recording(path, present)]


def _may_be_recording(path: Path, names_beside: set[str]) -> bool:
    ending = path.suffix.lower()
    has_twin = ending in _TWIN_OF and path.stem.lower() + _TWIN_OF[ending] in names_beside
    return ending not in _NEVER_RECORDINGS and not has_twin


def _parse_name(path: Path) -> _Named | None:
    stem = unicodedata.normalize("NFC", path.stem)
    words = [word for word in _WORD.finditer(stem) if fold(word[0]) in STAGE_WORDS]
    if len(words) == 2 and words[0].start() == 0:  # a surname such as Post
        del words[0]
    if len(words) != 1:
        return None
    word = words[0]
    end = (_TEST_WORD.match(stem, word.end()) or word).end()
    around = (stem[: word.start()].strip(_SEPARATORS), stem[end:].strip(_SEPARATORS))
    return _Named(path, "_".join(filter(None, around)), STAGE_WORDS[fold(word[0])])


def _day_of(folder_name: str) -> date | None:
    """A folder named after a date is a day of screenings, and nobody's id."""
    with suppress(UserError):
        return parse_date(folder_name) if _DATE.fullmatch(folder_name) else None
    return None


def _holds_several(named: list[_Named]) -> bool:
    """Whether at least two people's files fill the same stages. One repeated take does not make a second person."""
    people_per_stage = Counter(stage for stage, _ in {(file.stage, fold(file.person)) for file in named})
    return sum(count > 1 for count in people_per_stage.values()) > len(people_per_stage) / 2


def _by_person(named: list[_Named], folder_name: str, *, personal: bool) -> dict[str, list[_Named]]:
    """In a folder that is not one person's, the file names tell whose each file is."""
    spellings: dict[str, str] = {}
    people = defaultdict(list)
    for file in named:
        person = folder_name if personal else file.person or folder_name
        people[spellings.setdefault(fold(person), person)].append(file)
    return people


def _add_visit(roster: Roster, person: str, files: list[_Named], day: date | None) -> None:
    if person != printable(person):  # all such names of one length would come to the same row of question marks
        roster.failures.append(Failure(printable(person), say("roster.undecodable", file=files[0].path)))
        return
    inputs: dict[Part, StageInput] = {}
    for file in files:
        if file.stage in inputs:
            stage, other = say(f"terms.{file.stage}"), inputs[file.stage].file
            roster.failures.append(
                Failure(printable(person), say("roster.stage_twice", file=file.path, other=other, stage=stage))
            )
            return
        inputs[file.stage] = StageInput(file=file.path)
    roster.visits.append(Visit(inputs=inputs, person=Person(id=person), date=day))
