"""A filed screening taken back into the import form: copies of its files, beside any that are uploaded to mend it."""

import secrets
import shutil
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path, PureWindowsPath
from typing import Literal, Self

from fscreen.lab import Lab, ResultRecord, checksum_of, stored
from fscreen.web.phrases import clock
from fscreen.web.state.import_draft import ImportDraft, numbered
from norms.messages import UserError
from norms.model import Model
from screening.beats.edits import Edit
from screening.formats import companion_files
from screening.protocol import PARTS, STAGES, Part
from screening.roster.file_names import parse_name
from screening.support.files import write_error, write_file
from screening.visit import StageInput, Visit

_OF_THE_BEATS = {"channel", "signal", "rate", "unit"}  # the reading options under which edits keep their meaning
_KEPT_S = 24 * 3600  # a form that is left open overnight can still be saved
_MOST_KEPT = 8  # of one screening; each holds copies of its files


class _FiledPart(Model):
    tag: str
    given: StageInput


class _Origin(Model):
    version: Literal[2] = 2
    screening: int
    result: int
    parts: dict[Part, _FiledPart]
    typed: dict[str, str]  # the form as it was opened


@dataclass(frozen=True)
class CorrectionDraft(ImportDraft):
    """Each opening of the form has its own, so nothing passes from an abandoned form or another tab."""

    @classmethod
    def begun(cls, lab: Lab, current: ResultRecord, token: str | None = None) -> Self | None:
        """The one with this token, or else the latest. None if it is gone, or the result has changed since."""
        for folder in _latest_first(_drafts_folder(lab, current) / str(current.screening)):
            with suppress(OSError, ValueError):
                if token in (None, folder.name) and (draft := cls(folder)).origin.result == current.key:
                    return draft
        return None

    @classmethod
    def begin(cls, lab: Lab, current: ResultRecord) -> Self:
        _drop_abandoned(_drafts_folder(lab, current))
        draft = cls(_drafts_folder(lab, current) / str(current.screening) / secrets.token_hex(4))
        with stored.visit_with_files(lab.archive, current.screening) as visit:
            try:
                parts, typed = draft._take_files(visit)
            except OSError as error:
                raise write_error(draft.folder, error) from error
        day = current.summary.date.strftime("%d.%m.%Y")
        typed |= {"date": day, "group": visit.group or "", "person": visit.person.id or ""}
        draft.remember(typed)
        origin = _Origin(screening=current.screening, result=current.key, parts=parts, typed=typed)
        write_file(draft.folder / "origin.json", origin.model_dump_json().encode())  # last: it marks the draft whole
        return draft

    @cached_property
    def origin(self) -> _Origin:
        return _Origin.model_validate_json((self.folder / "origin.json").read_bytes())

    def files(self) -> dict[str, Path]:
        return {self.tag(path): path for path in sorted(self.folder.glob("filed/*/*"))} | super().files()

    @property
    def token(self) -> str:
        return self.folder.name

    def name(self, path: Path) -> str:
        if self.is_upload(path):
            return super().name(path)
        filed = {found.tag: PureWindowsPath(found.given.shown).name for found in self.origin.parts.values()}
        names = {file: filed.get(tag, file.name) for tag, file in self.files().items() if not self.is_upload(file)}
        namesakes = [file for file, name in names.items() if name == names[path]]
        return numbered(Path(names[path]), namesakes.index(path) + 1)

    def discard(self) -> None:
        super().discard()
        with suppress(OSError):  # other drafts are there
            self.folder.parent.rmdir()
            self.folder.parent.parent.rmdir()

    def discard_all(self) -> None:
        """Once the screening has changed, none of its drafts can be saved."""
        for folder in _latest_first(self.folder.parent):
            type(self)(folder).discard()

    def suggest_stages(self) -> None:
        """An upload named for a stage takes it, but only as it arrives, so that the user can choose otherwise."""
        typed, files = self.typed(), self.files()
        for part in PARTS:
            if typed.get(f"{part}_file") not in (*files, "", None):
                filed = self.origin.parts.get(part)
                typed |= _stage_fields(part, filed.tag, filed.given) if filed else {f"{part}_file": ""}
        known = {name.removesuffix("_channel") for name in typed if name.endswith("_channel")}
        new = {tag: parse_name(path).stage for tag, path in self.recordings().items() if tag not in known}
        for stage in STAGES:
            if len(fitting := [tag for tag, named in new.items() if named == stage]) == 1:
                typed |= {f"{stage}_file": fitting[0], f"{stage}_range": ""}
        self.remember(typed | {f"{tag}_channel": "" for tag in new})

    def stage_input(self, part: Part, typed: Mapping[str, str]) -> StageInput | None:
        """A filed recording keeps its name, and takes its manual edits along to whichever stage it goes."""
        given = super().stage_input(part, typed)
        filed = {own: found.given for own, found in self.origin.parts.items() if found.tag == typed.get(f"{part}_file")}
        if given is None or not filed:
            return given
        return given.model_copy(update={"name": next(iter(filed.values())).name, "edits": _edits(part, given, filed)})

    def _take_files(self, visit: Visit) -> tuple[dict[Part, _FiledPart], dict[str, str]]:
        parts, typed, copies = dict[Part, _FiledPart](), dict[str, str](), dict[object, str]()

        def tag_of_copy(path: Path, *, use: object) -> str:
            """One copy serves the stages that read one file alike. Each has its own folder, as names may repeat."""
            identity = (checksum_of(path), path.name, use)
            if identity not in copies:
                folder = self.folder / "filed" / str(len(copies))
                folder.mkdir(parents=True)
                for file in (path, *_companions(path)):
                    shutil.copyfile(file, folder / file.name)
                copies[identity] = self.tag(folder / path.name)
            return copies[identity]

        present = {part: given for part, given in visit.inputs.items() if given.file.is_file()}
        all_optical = all(given.reading.optical for given in present.values())
        for part, given in present.items():
            options = given.reading.model_dump(exclude_defaults=True) | {"channel": given.reading.channel or ""}
            if given.reading.resp_file:
                options["resp_file"] = tag_of_copy(Path(given.reading.resp_file), use=None)
            options["optical"] = "1" if given.reading.optical and not all_optical else ""
            tag = tag_of_copy(given.file, use=(given.shown, *sorted(options.items())))
            typed |= {f"{tag}_{name}": str(value) for name, value in options.items()} | _stage_fields(part, tag, given)
            parts[part] = _FiledPart(tag=tag, given=given)
        typed |= {f"{tag}_channel": "" for tag in self.files() if f"{tag}_channel" not in typed}
        return parts, typed | {"optical": "1" if all_optical else ""}


def _drafts_folder(lab: Lab, current: ResultRecord) -> Path:
    return lab.archive.unfiled(current.person) / "correction"


def _latest_first(parent: Path) -> list[Path]:
    return sorted(parent.glob("*/"), key=_written, reverse=True)


def _written(folder: Path) -> float:
    with suppress(OSError):  # discarded a moment ago
        return folder.stat().st_mtime
    return 0


def _drop_abandoned(drafts: Path) -> None:
    for screening in drafts.glob("*/"):
        for place, folder in enumerate(_latest_first(screening), 1):
            if place >= _MOST_KEPT or time.time() - _written(folder) > _KEPT_S:
                shutil.rmtree(folder, ignore_errors=True)


def _companions(path: Path) -> list[Path]:
    with suppress(UserError):
        return companion_files(path)
    return []


def _stage_fields(part: Part, tag: str, given: StageInput) -> dict[str, str]:
    ends = (_exact(given.span[0]), "" if given.to_s is None else _exact(given.to_s))
    return {f"{part}_file": tag, f"{part}_range": "" if given.from_s is given.to_s is None else "-".join(ends)}


def _exact(seconds: float) -> str:
    return clock(seconds) if seconds == round(seconds) else repr(seconds)


def _edits(part: Part, given: StageInput, filed: Mapping[Part, StageInput]) -> tuple[Edit, ...]:
    """`filed` are the parts that had this file. Edits are times in the recording, so they hold under another range."""
    was = next(iter(filed.values()))
    if given.reading.model_dump(include=_OF_THE_BEATS) != was.reading.model_dump(include=_OF_THE_BEATS):
        return ()
    own = filed.get(part)
    if own and own.span == given.span:
        return own.edits
    start, end = given.span
    one_series = len(filed) == 1 or len({other.span for other in filed.values()}) == len(filed)
    sources = filed.values() if one_series else [own] if own else []  # else each stage has a column of its own
    edits = (edit for source in sources for edit in source.edits)
    return tuple(edit for edit in edits if edit.time_s <= end and max(edit.time_s, edit.to_s or 0) >= start)
