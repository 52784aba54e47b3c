"""Pairing the files of a folder by their names: `<id>_supine.txt`, or a folder per person."""

import os
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

from norms.messages import UserError, printable, say
from screening.protocol import STAGES, Part
from screening.roster.file_names import Named, day_named, original_name, parse_name, recordings_among
from screening.support.folding import fold


@dataclass(frozen=True)
class FileSet:
    """The files of one screening, or one file whose name tells no stage."""

    person: str
    day: date | None
    files: tuple[Named, ...]

    @property
    def staged(self) -> bool:
        return self.files[0].stage is not None

    def by_stage(self) -> dict[Part, Path]:
        """A file that tells no stage is taken for a recording of all three."""
        if not self.staged:
            return dict.fromkeys(STAGES, self.files[0].path)
        if self.person != printable(self.person):  # all such names of one length would be the same question marks
            raise UserError("roster.undecodable", file=self.files[0].path)
        paths: dict[Part, Path] = {}
        for file in self.files:
            assert file.stage
            if file.stage in paths:
                stage = say(f"terms.{file.stage}")
                raise UserError("roster.stage_twice", file=file.path, other=paths[file.stage], stage=stage)
            paths[file.stage] = file.path
        return paths


def file_sets(root: Path) -> list[FileSet]:
    sets = []
    for folder, paths in _folders(root):
        steps = folder.relative_to(root).parts
        day = next(filter(None, map(day_named, reversed(steps))), None)  # such a folder is nobody's id
        originals = [original_name(root.joinpath(*steps[: depth + 1])) for depth in range(len(steps))]
        undated = "/".join(step for step in originals if not day_named(step))
        folder_name = undated or "/".join(steps) or root.resolve().name
        named = [replace(file, day=file.day or day) for file in map(parse_name, paths)]
        staged = [file for file in named if file.stage]
        sets += _by_person(staged, folder_name, personal=bool(undated) and not _holds_several(staged))
        sets += [FileSet(file.person, file.day, (file,)) for file in named if not file.stage]
    return sets


def _folders(root: Path) -> Iterator[tuple[Path, list[Path]]]:
    def refuse(error: OSError) -> None:
        raise UserError("roster.unlistable", folder=error.filename, cause=error.strerror) from error

    for folder, subfolders, names in os.walk(root, onerror=refuse):
        subfolders[:] = sorted(name for name in subfolders if not name.startswith((".", "__MACOSX")))
        yield Path(folder), recordings_among(Path(folder, name) for name in sorted(names))


def _holds_several(named: list[Named]) -> bool:
    """Whether at least two people's files fill the same stages. One repeated take does not make a second person."""
    people_per_stage = Counter(stage for stage, _ in {(file.stage, fold(file.person)) for file in named})
    return sum(count > 1 for count in people_per_stage.values()) > len(people_per_stage) / 2


def _by_person(named: list[Named], folder_name: str, *, personal: bool) -> list[FileSet]:
    """In a folder that is not one person's, the file names tell whose each file is."""
    spellings: dict[str, str] = {}
    people: defaultdict[str, list[Named]] = defaultdict(list)
    for file in named:
        person = folder_name if personal else file.person or folder_name
        people[spellings.setdefault(fold(person), person)].append(file)
    sets = []
    for person, files in people.items():
        days = sorted({file.day for file in files}, key=str)
        if len(dated := [day for day in days if day]) == 1 and len({file.stage for file in files}) == len(files):
            sets.append(FileSet(person, dated[0], tuple(files)))  # the date was typed into some of the names
        else:
            sets += [FileSet(person, day, tuple(file for file in files if file.day == day)) for day in days]
    return sets
