"""A person's screening while it is being recorded: a file for each take, until all are filed or discarded.

The take under way is `pre.unfinished.jsonl`. Once closed it is `pre.jsonl`, `pre.2.jsonl` and so on, and never changes.
"""

import re
import shutil
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from types import TracebackType
from typing import Literal, Protocol, Self, TypeVar

from pydantic import Field

from norms.messages import UserError, say
from norms.model import Model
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


class _Choices(Model):
    """The number of each stage's take in use, or None for none. A stage that is not named uses its first."""

    version: Literal[1] = 1
    in_use: dict[Part, int | None] = Field(default_factory=dict)


class Folder:
    """Anyone may look. Changes are made inside `with folder:`, which one holder at a time gets, in any process."""

    def __init__(self, folders: UnfiledFolders, person: int) -> None:
        self.path = folders.unfiled(person) / "recording"
        self._lock_file = self.path.with_suffix(".lock")
        self._choices_file = self.path / "choices.json"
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
        """Each stage's take in use."""
        choices = self._choices()
        numbers = {part: choices.get(part, 1) for part in PARTS}
        return {part: take for part, n in numbers.items() if n and (take := self._take(self._closed_file(part, n)))}

    def closed(self, part: Part) -> dict[int, Take]:
        """The stage's takes by number, in use or not, except the unfinished one."""
        return {n: take for n in self._numbers(part) if (take := self._take(self._closed_file(part, n)))}

    def unfinished(self) -> dict[Part, Take]:
        return {part: take for part in PARTS if (take := self._take(self._unfinished_file(part)))}

    def takes(self) -> list[Take]:
        return [*(take for part in PARTS for take in self.closed(part).values()), *self.unfinished().values()]

    def begin(self, header: Header) -> Writer:
        """An interrupted take of this stage is set aside first."""
        self._check_present()
        self.set_aside(header.part)
        file = self._unfinished_file(header.part)
        write_file(file, live_recording.header_line(header))
        return Writer(file, header, offset_s=0.0, left_s=header.seconds)

    def resume(self, take: Take) -> Writer:
        """The break counts on the time axis, where it is a gap, but not towards the stage's length."""
        offset_s = take.last_s + take.break_s
        whole_lines = self._read(take.file).rpartition(b"\n")[0] + b"\n"
        write_file(take.file, whole_lines + live_recording.resumption_line(offset_s))
        return Writer(take.file, take.header, offset_s=offset_s, left_s=take.header.seconds - take.recorded_s)

    def keep(self, part: Part) -> int:
        """Close the unfinished take and give its number. It is used only if the stage has no other in use."""
        if part not in self.unfinished():
            raise UserError("record.nothing_recorded", stage=say(f"terms.{part}"))
        is_needed = part not in self.finished()
        number = self._close(part)
        if is_needed:
            self._choose(part, number)
        return number

    def set_aside(self, part: Part) -> None:
        """Close the unfinished take, if there is one, without using it."""
        if part in self.unfinished():
            if part not in self.finished():
                self._choose(part, None)
            self._close(part)

    def use(self, part: Part, number: int) -> None:
        if number not in self.closed(part):
            raise UserError("takes.no_such_take", stage=say(f"terms.{part}"), number=number)
        self._choose(part, number)

    def finished_inputs(self) -> dict[Part, StageInput]:
        """Raises unless the screening can be filed as it stands."""
        for part in self.unfinished():
            raise UserError("record.settle_first", stage=say(f"terms.{part}"))
        inputs = {part: StageInput(file=take.file, name=take.file.name) for part, take in self.finished().items()}
        if not inputs.keys() & STAGES:
            raise UserError("record.nothing_to_file")
        return inputs

    def file(self, person: Person, screen: Callable[[Visit], Filed], *, group: str | None = None) -> Filed:
        """Hand the takes in use to `screen` like any other files, with the others to keep, then discard the folder."""
        inputs = self.finished_inputs()
        files = {part: {number: take.file for number, take in self.closed(part).items()} for part in PARTS}
        takes = {part: found for part, found in files.items() if len(found) > (1 if part in inputs else 0)}
        filed = screen(Visit(inputs=inputs, takes=takes, person=person, group=group))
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

    def _close(self, part: Part) -> int:
        number = max(self._numbers(part), default=0) + 1
        try:
            rename_over(self._unfinished_file(part), self._closed_file(part, number))
        except OSError as error:
            raise write_error(self._closed_file(part, number), error) from error
        return number

    def _numbers(self, part: Part) -> list[int]:
        try:
            names = [file.name for file in self.path.iterdir()]
        except (FileNotFoundError, NotADirectoryError):
            return []
        except OSError as error:
            raise write_error(self.path, error) from error
        pattern = re.compile(rf"{part}(?:\.(\d+))?{re.escape(live_recording.SUFFIX)}")
        return sorted(int(found[1] or 1) for found in map(pattern.fullmatch, names) if found)

    def _choices(self) -> dict[Part, int | None]:
        with suppress(ValueError):  # no file, or a damaged one: staff see which take is in use, and can choose again
            return _Choices.model_validate_json(self._read(self._choices_file)).in_use
        return {}

    def _choose(self, part: Part, number: int | None) -> None:
        choices = self._choices()
        if choices.get(part, 1) != number:
            write_file(self._choices_file, _Choices(in_use=choices | {part: number}).model_dump_json().encode())

    def _closed_file(self, part: Part, number: int) -> Path:
        stem = part if number == 1 else f"{part}.{number}"
        return self.path / f"{stem}{live_recording.SUFFIX}"

    def _unfinished_file(self, part: Part) -> Path:
        return self.path / f"{part}.unfinished{live_recording.SUFFIX}"

    def _take(self, file: Path) -> Take | None:
        """None where there is no file, or no heartbeat in it."""
        try:
            status = file.stat()
        except (FileNotFoundError, NotADirectoryError):
            return None
        except OSError as error:  # a take that is out of reach for a moment must not pass for none
            raise write_error(file, error) from error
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
        except (FileNotFoundError, NotADirectoryError):  # perhaps renamed a moment ago by the holder
            return b""
        except OSError as error:
            raise write_error(file, error) from error
