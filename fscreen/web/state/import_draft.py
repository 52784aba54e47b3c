"""A person's uploaded files and what the user has said about them, kept until they are filed."""

import hashlib
import shutil
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Literal, Self

from fscreen.lab import Lab, checksum_of
from fscreen.web.forms import typed_reading
from norms.messages import UserError
from norms.model import Model
from screening.protocol import PARTS, STAGES, Part
from screening.recording import Reading
from screening.roster.file_names import parse_name, without_companions
from screening.support.files import write_error, write_file
from screening.support.typed_values import parse_range
from screening.visit import StageInput

FILES_SEEN = "files_seen"  # the field in which a form says which files it was opened on


class _Stored(Model):
    version: Literal[1] = 1
    typed: dict[str, str]


@dataclass(frozen=True)
class ImportDraft:
    """The form's fields are `<part>_file`, `<part>_range`, `<file's tag>_<reading option>`, and some for the whole."""

    folder: Path

    @classmethod
    def of(cls, lab: Lab, person: int) -> Self:
        return cls(lab.archive.unfiled(person) / "import")

    @property
    def file_folder(self) -> Path:
        return self.folder / "files"

    def files(self) -> dict[str, Path]:
        """By a tag that stands for the name in addresses and fields."""
        return {self.tag(path): path for path in sorted(self.folder.glob("files*/[!.]*"))}

    def name(self, path: Path) -> str:
        """As the user sees it: a second rr.txt is "rr (2).txt"."""
        return numbered(path, int(path.parent.name.partition("-")[2] or 1))

    def holds(self, checksums: Mapping[str, str]) -> bool:
        """Whether these very files, given by name, lie here together already."""
        folders = {path.parent for path in self.files().values()}
        return any(all(_is(folder / name, found) for name, found in checksums.items()) for folder in folders)

    def folder_for(self, checksums: Mapping[str, str]) -> Path:
        """The first where they replace no other file. They keep their names, by which a header finds its data."""
        folders = (self.file_folder if number == 1 else self.folder / f"files-{number}" for number in count(1))
        return next(
            folder
            for folder in folders
            if all(not (folder / name).exists() or _is(folder / name, found) for name, found in checksums.items())
        )

    def stamp(self) -> str:
        """Changes whenever a file comes or goes."""
        found = [(tag, path.stat().st_size, path.stat().st_mtime_ns) for tag, path in self.files().items()]
        return hashlib.sha256(repr(found).encode()).hexdigest()[:12]

    def refuse_if_changed(self, typed: Mapping[str, str]) -> None:
        if FILES_SEEN in typed and typed[FILES_SEEN] != self.stamp():
            raise UserError("drafts.files_changed")

    def tag(self, path: Path) -> str:
        place = path.name if path.parent == self.file_folder else path.relative_to(self.folder).as_posix()
        return hashlib.sha256(place.encode()).hexdigest()[:12]

    def recordings(self) -> dict[str, Path]:
        """Without the files that belong to another, as a WFDB record's do to its header."""
        files = self.files()
        folders = {path.parent for path in files.values()}
        kept = {path for folder in folders for path in without_companions(sorted(folder.glob("[!.]*")))}
        return {tag: path for tag, path in files.items() if path in kept}

    def is_upload(self, path: Path) -> bool:
        return path.parent.parent == self.folder

    def typed(self) -> dict[str, str]:
        with suppress(OSError, ValueError):
            return _Stored.model_validate_json((self.folder / "form.json").read_bytes()).typed
        return {}

    def remember(self, typed: Mapping[str, str]) -> None:
        if self.files():  # a late request must not bring back a draft that was filed
            kept = {name: value for name, value in typed.items() if not name.startswith(("answer_", FILES_SEEN))}
            write_file(self.folder / "form.json", _Stored(typed=kept).model_dump_json().encode())

    def suggest_stages(self) -> None:
        """By the stage words in the names, never by their order. A file on its own is offered for all three."""
        typed, files = self.typed(), self.recordings()
        chosen = [typed.get(f"{part}_file") for part in PARTS]
        for part, tag in zip(PARTS, chosen, strict=True):
            only_offered = chosen.count(tag) > 1 and not typed.get(f"{part}_range")
            if tag not in files or only_offered:
                typed |= {f"{part}_file": "", f"{part}_range": ""}
        named = {tag: parse_name(path).stage for tag, path in files.items()}
        for stage in STAGES:
            fitting = [tag for tag in files if named[tag] == stage or (named[tag] is None and len(files) == 1)]
            if len(fitting) == 1 and not typed.get(f"{stage}_file"):
                typed[f"{stage}_file"] = fitting[0]
        self.remember(typed)

    def reading(self, tag: str, typed: Mapping[str, str]) -> Reading:
        reading = typed_reading(typed, f"{tag}_", resp_file=self.files().get(typed.get(f"{tag}_resp_file", "")))
        return reading.model_copy(update={"optical": reading.optical or bool(typed.get("optical"))})

    def stage_input(self, part: Part, typed: Mapping[str, str]) -> StageInput | None:
        files, tag = self.files(), typed.get(f"{part}_file")
        if not tag:
            return None
        if tag not in files:
            raise UserError("web.bad_request")
        span = typed.get(f"{part}_range", "").strip()
        from_s, to_s = parse_range(span) if span else (None, None)
        reading = self.reading(tag, typed)
        return StageInput(file=files[tag], name=self.name(files[tag]), reading=reading, from_s=from_s, to_s=to_s)

    def unused(self, typed: Mapping[str, str]) -> dict[str, Path]:
        """The uploads that no stage takes, for its beats or its respiration."""
        files = self.files()
        chosen = {tag for part in PARTS if (tag := typed.get(f"{part}_file")) in files}
        chosen |= {tag for own in chosen if (tag := typed.get(f"{own}_resp_file")) in files}
        stems = {files[tag].with_suffix("") for tag in chosen - self.recordings().keys()}  # .atr chosen for its .hea
        return {
            tag: path
            for tag, path in self.recordings().items()
            if tag not in chosen and self.is_upload(path) and path.with_suffix("") not in stems
        }

    def remove(self, tag: str) -> None:
        if (path := self.files().get(tag)) and self.is_upload(path):
            try:
                path.unlink()
            except OSError as error:
                raise write_error(path, error) from error
        if self.files():
            self.suggest_stages()
        else:
            self.discard()

    def discard(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)  # what is locked now goes with the person at the latest


def numbered(path: Path, number: int) -> str:
    return path.name if number == 1 else f"{path.stem} ({number}){path.suffix}"


def _is(path: Path, checksum: str) -> bool:
    return path.is_file() and checksum_of(path) == checksum
