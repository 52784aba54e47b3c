"""A person's screening while it is being recorded: a file for each stage, until all are filed or discarded."""

import shutil
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from types import TracebackType
from typing import Protocol, Self, TypeVar

from norms.messages import UserError, say
from screening.formats.readers import live_recording
from screening.formats.readers.live_recording import Header, LiveRecording, is_heart
from screening.protocol import PARTS, STAGES, Part
from screening.recording import LOST_END_S
from screening.results import Person
from screening.sensors.take_writer import Writer
from screening.support.files import rename_over, write_error, write_file
from screening.support.locks import Lock, try_lock
from screening.visit import StageInput, Visit

Filed = TypeVar("Filed")

LONGEST_BREAK_S = 300  # after more, the two halves are not one state, and a 10-minute stage is a third gap
_SHORTEST_BREAK_S = 1.0


class UnfiledFolders(Protocol):
    """Whatever has a place for a person's recordings until they are filed."""

    def unfiled(self, person: int) -> Path: ...


@dataclass(frozen=True)
class Take:
    """One attempt at a stage."""

    file: Path
    header: Header
    recorded_s: float
    last_s: float
    written_at: float
    heard_s: float  # of `recorded_s`, with a signal

    @property
    def break_s(self) -> float:
        return max(time.time() - self.written_at, _SHORTEST_BREAK_S)

    @property
    def ran_out(self) -> bool:
        return self.recorded_s >= self.header.seconds - LOST_END_S

    @property
    def resumable(self) -> bool:
        return self.break_s <= LONGEST_BREAK_S and not self.ran_out


class Folder:
    """Anyone may look. Changes are made inside `with folder:`, which one holder at a time gets, in any process."""

    def __init__(self, folders: UnfiledFolders, person: int) -> None:
        self.path = folders.unfiled(person) / "recording"
        self._lock_file = self.path.with_suffix(".lock")
        self._lock: Lock | None = None
        self._seen: dict[Path, tuple[tuple[int, int], Take]] = {}

    def __enter__(self) -> Self:
        try:
            self.path.mkdir(parents=True, exist_ok=True)
            self._lock = try_lock(self._lock_file)
        except OSError as error:
            raise write_error(self.path, error) from error
        if self._lock is None:
            raise UserError("record.in_use")
        return self

    def __exit__(self, *_: type[BaseException] | BaseException | TracebackType | None) -> None:
        if self._lock:
            self._lock.close()
        self._lock = None

    def finished(self) -> dict[Part, Take]:
        return {part: take for part in PARTS if (take := self._take(self._finished_file(part)))}

    def unfinished(self) -> dict[Part, Take]:
        return {part: take for part in PARTS if (take := self._take(self._unfinished_file(part)))}

    def takes(self) -> list[Take]:
        return [*self.finished().values(), *self.unfinished().values()]

    def begin(self, header: Header) -> Writer:
        """A finished take of this stage stays until `keep`."""
        self._check_present()
        file = self._unfinished_file(header.part)
        write_file(file, live_recording.header_line(header))
        return Writer(file, header, offset_s=0.0, left_s=header.seconds)

    def resume(self, take: Take) -> Writer:
        """The break counts on the time axis, where it is a gap, but not towards the stage's length."""
        offset_s = take.last_s + take.break_s
        whole_lines = self._read(take.file).rpartition(b"\n")[0] + b"\n"
        write_file(take.file, whole_lines + live_recording.resumption_line(offset_s))
        return Writer(take.file, take.header, offset_s=offset_s, left_s=take.header.seconds - take.recorded_s)

    def keep(self, part: Part) -> None:
        """Make the unfinished take the stage's recording."""
        if part not in self.unfinished():
            raise UserError("record.nothing_recorded", stage=say(f"terms.{part}"))
        try:
            rename_over(self._unfinished_file(part), self._finished_file(part))
        except OSError as error:
            raise write_error(self._finished_file(part), error) from error

    def drop(self, part: Part) -> None:
        """Delete the unfinished take."""
        try:
            self._unfinished_file(part).unlink(missing_ok=True)
        except OSError as error:
            raise write_error(self._unfinished_file(part), error) from error

    def finished_inputs(self) -> dict[Part, StageInput]:
        """Raises unless the screening can be filed as it stands."""
        for part in self.unfinished():
            raise UserError("record.settle_first", stage=say(f"terms.{part}"))
        inputs = {part: StageInput(file=take.file, name=take.file.name) for part, take in self.finished().items()}
        if not inputs.keys() & STAGES:
            raise UserError("record.nothing_to_file")
        return inputs

    def file(self, person: Person, screen: Callable[[Visit], Filed], *, group: str | None = None) -> Filed:
        """Hand the finished stages to `screen` like any other files, then discard them."""
        filed = screen(Visit(inputs=self.finished_inputs(), person=person, group=group))
        self.discard()
        return filed

    def discard(self) -> None:
        try:
            shutil.rmtree(self.path)
        except OSError as error:
            raise write_error(self.path, error) from error

    def _check_present(self) -> None:
        """Writing would make the folder again for a person who was erased meanwhile."""
        if not self.path.is_dir():
            raise UserError("record.folder_gone")

    def _finished_file(self, part: Part) -> Path:
        return self.path / f"{part}{live_recording.SUFFIX}"

    def _unfinished_file(self, part: Part) -> Path:
        return self.path / f"{part}.unfinished{live_recording.SUFFIX}"

    def _take(self, file: Path) -> Take | None:
        """None where there is no file, or no heartbeat in it."""
        try:
            status = file.stat()
        except OSError:
            return None
        version = (status.st_mtime_ns, status.st_size)
        if file not in self._seen or self._seen[file][0] != version:
            found = self._parsed(file)
            if found is None or not any(map(is_heart, found.pieces)):
                return None
            take = Take(file, found.header, found.recorded_s, found.last_s, status.st_mtime, found.heard_s)
            self._seen[file] = version, take
        return self._seen[file][1]

    def _parsed(self, file: Path) -> LiveRecording | None:
        content = self._read(file)
        with suppress(UserError):  # a file with no readable header holds nothing that could be used
            return live_recording.parse_live_recording(content, file)
        return None

    @staticmethod
    def _read(file: Path) -> bytes:
        try:
            return file.read_bytes()
        except FileNotFoundError:  # renamed or deleted a moment ago by the holder
            return b""
        except OSError as error:
            raise write_error(file, error) from error
