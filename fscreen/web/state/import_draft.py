"""A person's uploaded files and what the user has said about them, kept until they are filed."""

import hashlib
import shutil
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, Self

from fscreen.lab import Lab
from fscreen.web.forms import typed_reading
from norms.messages import UserError
from norms.model import Model
from screening.formats import companion_files
from screening.protocol import PARTS, STAGES, Part, stage_named
from screening.support.files import write_error, write_file
from screening.support.typed_values import parse_range
from screening.visit import StageInput


class _Stored(Model):
    version: Literal[1] = 1
    typed: dict[str, str]


@dataclass(frozen=True)
class ImportDraft:
    """The form's fields are `<part>_file`, `<part>_range`, `<file's tag>_<reading option>` and `date`."""

    folder: Path

    @classmethod
    def of(cls, lab: Lab, person: int) -> Self:
        return cls(lab.archive.unfiled(person) / "import")

    @property
    def file_folder(self) -> Path:
        return self.folder / "files"

    def files(self) -> dict[str, Path]:
        """By a tag that stands for the name in addresses and fields."""
        paths = sorted(self.file_folder.glob("[!.]*"))
        return {hashlib.sha256(path.name.encode()).hexdigest()[:12]: path for path in paths}

    def typed(self) -> dict[str, str]:
        with suppress(OSError, ValueError):
            return _Stored.model_validate_json((self.folder / "form.json").read_bytes()).typed
        return {}

    def remember(self, typed: Mapping[str, str]) -> None:
        if self.files():  # a late request must not bring back a draft that was filed
            write_file(self.folder / "form.json", _Stored(typed=dict(typed)).model_dump_json().encode())

    def suggest_stages(self) -> None:
        """By the stage words in the names, never by their order. A file on its own is offered for all three."""
        typed, files = self.typed(), self._recordings()
        chosen = [typed.get(f"{part}_file") for part in PARTS]
        for part, tag in zip(PARTS, chosen, strict=True):
            only_offered = chosen.count(tag) > 1 and not typed.get(f"{part}_range")
            if tag not in files or only_offered:
                typed |= {f"{part}_file": "", f"{part}_range": ""}
        named = {tag: stage_named(path.stem) for tag, path in files.items()}
        for stage in STAGES:
            fitting = [tag for tag in files if named[tag] == stage or (named[tag] is None and len(files) == 1)]
            if len(fitting) == 1 and not typed.get(f"{stage}_file"):
                typed[f"{stage}_file"] = fitting[0]
        self.remember(typed)

    def stage_input(self, part: Part, typed: Mapping[str, str]) -> StageInput | None:
        files, tag = self.files(), typed.get(f"{part}_file")
        if not tag:
            return None
        if tag not in files:
            raise UserError("web.bad_request")
        reading = typed_reading(typed, f"{tag}_", resp_file=files.get(typed.get(f"{tag}_resp_file", "")))
        span = typed.get(f"{part}_range", "").strip()
        from_s, to_s = parse_range(span) if span else (None, None)
        return StageInput(file=files[tag], name=files[tag].name, reading=reading, from_s=from_s, to_s=to_s)

    def remove(self, tag: str) -> None:
        if path := self.files().get(tag):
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

    def _recordings(self) -> dict[str, Path]:
        """Without the files that belong to another. Of a WFDB record's, which name each other, the header stays."""
        files = self.files()
        beside = {tag: set(companion_files(path)) for tag, path in files.items()}
        kept: dict[str, Path] = {}
        for tag in sorted(files, key=lambda tag: files[tag].suffix.lower() != ".hea"):
            if not any(files[tag] in beside[other] for other in kept):
                kept[tag] = files[tag]
        return kept
