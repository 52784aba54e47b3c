"""Work that takes minutes runs beside the pages, and goes on when its tab is closed."""

import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from fscreen.web.guard import log_fault
from fscreen.web.phrases import without_folder
from norms.messages import Message, UserError, say
from screening.support.scratch import Scratch
from screening.support.workers import Progress


@dataclass
class Job:
    done: int = 0
    total: int = 0
    stopping: bool = False
    outcome: object = None
    failure: Message | None = None
    _ended: threading.Event = field(default_factory=threading.Event)

    @property
    def running(self) -> bool:
        return not self._ended.is_set()

    @classmethod
    def start(cls, work: Callable[[Progress], object], folder: Scratch) -> "Job":
        """`folder` holds the job's files, and is removed when the job ends."""
        job = cls()
        threading.Thread(target=job._run, args=(work, folder), daemon=True).start()
        return job

    def stop_and_wait(self) -> None:
        self.stopping = True
        self._ended.wait()

    def _run(self, work: Callable[[Progress], object], folder: Scratch) -> None:
        try:
            with folder:
                self.outcome = work(self._advance)
        except UserError as error:
            self.failure = without_folder(error.message, folder.path)
        except Exception as error:
            log_fault(error)
            self.failure = say("web.fault")
        self._ended.set()

    def _advance(self, done: int, total: int) -> None:
        self.done, self.total = done, total
        if self.stopping:
            raise UserError("web_batch.job_stopped", done=done, total=total)


def refuse_while_busy(jobs: Mapping[str, Job]) -> None:
    if any(job.running for job in jobs.values()):
        raise UserError("web_batch.job_running")
