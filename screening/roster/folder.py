"""Pairing the files of a folder by their names: `<id>_supine.txt`, or a folder per person."""

import os
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from norms.messages import UserError, printable, say
from screening.inputs import StageInput
from screening.protocol import STAGE_WORDS, Part, fold
from screening.results import Person
from screening.roster.entries import Failure, Roster
from screening.visit import Visit

_WORD = re.compile(r"[^\W\d_]+")
_TEST_WORD = re.compile(r"[\W_]*(теста|тестом|test)(?![^\W\d_])", re.IGNORECASE)  # "до теста", "pre-test"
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
        for person, files in _by_person(named, folder, root).items():
            _add_visit(roster, person, files)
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


def _by_person(named: list[_Named], folder: Path, root: Path) -> dict[str, list[_Named]]:
    """A subfolder with no stage twice is one person's; elsewhere the file names tell whose each file is."""
    folder_name = root.resolve().name if folder == root else folder.relative_to(root).as_posix()
    one_person = folder != root and len({file.stage for file in named}) == len(named)
    spellings: dict[str, str] = {}
    people = defaultdict(list)
    for file in named:
        person = folder_name if one_person else file.person or folder_name
        people[spellings.setdefault(fold(person), person)].append(file)
    return people


def _add_visit(roster: Roster, person: str, files: list[_Named]) -> None:
    inputs: dict[Part, StageInput] = {}
    for file in files:
        if file.stage in inputs:
            stage, other = say(f"terms.{file.stage}"), inputs[file.stage].file
            roster.failures.append(
                Failure(printable(person), say("roster.stage_twice", file=file.path, other=other, stage=stage))
            )
            return
        inputs[file.stage] = StageInput(file=file.path)
    roster.visits.append(Visit(inputs=inputs, person=Person(id=person)))
