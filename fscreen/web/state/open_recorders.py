"""The server's live recordings. One person may be recorded while another, still wearing a strap, takes the test."""

import threading
from collections.abc import Mapping
from contextlib import ExitStack

from norms.messages import UserError
from screening.protocol import Part
from screening.sensors.plan import Plan
from screening.sensors.recorder import Recorder
from screening.sensors.session import connected
from screening.sensors.unfiled_takes import Folder, UnfiledFolders
from screening.visit import StageInput


class OpenRecorders:
    """People are named by their keys."""

    def __init__(self, folders: UnfiledFolders) -> None:
        self._folders = folders
        self._open: dict[int, tuple[Recorder, ExitStack]] = {}
        self._changing = threading.RLock()

    def folder(self, person: int) -> Folder:
        return Folder(self._folders, person)

    def recorder(self, person: int) -> Recorder | None:
        recorder, _ = self._open.get(person, (None, None))
        if recorder and not recorder.folder.path.is_dir():  # the person was erased
            self._close(person)
            return None
        return recorder

    def recorders(self) -> list[Recorder]:
        return [recorder for person in list(self._open) if (recorder := self.recorder(person))]

    def required(self, person: int) -> Recorder:
        if recorder := self.recorder(person):
            return recorder
        raise UserError("record.not_connected")

    def connect(self, person: int, plan: Plan, files: Mapping[Part, StageInput]) -> None:
        """A device that waits idle under another person is taken over, since it has evidently changed hands."""
        with self._changing, ExitStack() as stack:
            folder = stack.enter_context(self.folder(person))
            for other in list(self._open):
                recorder = self.recorder(other)
                if recorder and plan.address and recorder.plan.address == plan.address:
                    if recorder.status().phase != "check":
                        raise UserError("record.device_in_use")
                    self._close(other)
            self._open[person] = stack.enter_context(connected(folder, plan, files)), stack.pop_all()

    def disconnect(self, person: int) -> None:
        """Refused during a stage, so that a forgotten second tab cannot end one."""
        if recorder := self.recorder(person):
            recorder.require_idle()
            self._close(person)

    def disconnect_all(self) -> None:
        for person in list(self._open):
            self._close(person)

    def _close(self, person: int) -> None:
        with self._changing:
            if person in self._open:
                self._open.pop(person)[1].close()
