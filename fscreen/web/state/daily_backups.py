"""The workbench backs the lab up by itself while it runs."""

import threading
from contextlib import suppress

from fscreen.lab.backups import Backups
from fscreen.web.guard import log_fault
from norms.messages import UserError

_FIRST_LOOK_S = 20  # the first pages come first
_LOOK_EVERY_S = 300


class DailyBackups:
    def __init__(self, backups: Backups) -> None:
        self._backups = backups
        self._ending = threading.Event()
        # A backup that the program's end cuts short leaves the earlier ones, so nobody has to wait for it.
        threading.Thread(target=self._run, daemon=True).start()

    def stop(self) -> None:
        self._ending.set()

    def _run(self) -> None:
        pause_s = _FIRST_LOOK_S
        while not self._ending.wait(pause_s):
            pause_s = _LOOK_EVERY_S
            try:
                with suppress(UserError):  # it is kept as `failure`, which the pages show
                    if self._backups.due:
                        self._backups.make()
            except Exception as error:
                log_fault(error)
