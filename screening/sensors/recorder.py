"""The guided protocol: signal check, countdown and recording, for one person on one sensor."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from math import ceil
from typing import Literal

from norms.messages import Message, UserError, say
from screening.formats.readers.live_recording import Header
from screening.protocol import Part
from screening.sensors.monitor import Monitor, Recent
from screening.sensors.plan import Plan
from screening.sensors.sensor import Sensor
from screening.sensors.take_review import review
from screening.sensors.take_writer import Writer
from screening.sensors.unfiled_takes import LONGEST_BREAK_S, Folder, Take

Phase = Literal["check", "countdown", "recording"]
COUNTDOWN_S = 5
TICK_S = 0.1
_LATE_BEATS_S = 3.0  # a device reports the stage's last beats this much after its end
_ONE_VISIT = timedelta(hours=12)


@dataclass(frozen=True)
class Status:
    phase: Phase
    part: Part | None  # under way or due; None when all are recorded
    elapsed_s: float
    total_s: float  # of the countdown or the stage
    failure: Message | None  # why the last stage stopped by itself
    recent: Recent
    ended: int = 0  # how many stages have run to their end, for a page to tell when one does
    may_sleep: bool = False

    @property
    def left_s(self) -> int:
        return ceil(self.total_s - self.elapsed_s)

    @property
    def pacing(self) -> bool:
        return (self.phase, self.part) == ("recording", "paced")


class Recorder:
    """Every method may be called from any thread. The folder must be held; the caller closes it and the sensor."""

    def __init__(self, folder: Folder, sensor: Sensor, plan: Plan) -> None:
        self.folder, self.sensor, self.plan = folder, sensor, plan
        self._lock = threading.RLock()
        self._monitor = Monitor()
        self._phase: Phase = "check"
        self._part: Part | None = None
        self._countdown_from_s = 0.0
        self._resumed: Take | None = None
        self._writer: Writer | None = None
        self._failure: Message | None = None
        self._ended, self._may_sleep = 0, False
        self._refuse_mixing()
        self._check_next()

    @contextmanager
    def running(self) -> Iterator["Recorder"]:
        """Ticks in a thread of its own. A stage under way when the block ends is left to be resumed."""
        stopping = threading.Event()

        def keep_ticking() -> None:
            with self._awake():
                while not stopping.wait(TICK_S):
                    self.tick()

        thread = threading.Thread(target=keep_ticking, daemon=True)
        thread.start()
        try:
            yield self
        finally:
            stopping.set()
            thread.join()
            self.tick()
            self.interrupt()

    def status(self) -> Status:
        with self._lock:
            now_s, elapsed_s, total_s = self.sensor.now(), 0.0, 0.0
            if self._writer:
                total_s = self._writer.header.seconds
                elapsed_s = total_s - self._writer.left_s + now_s
            elif self._phase == "countdown":
                elapsed_s, total_s = now_s - self._countdown_from_s, COUNTDOWN_S
            recent = self._monitor.recent(self.sensor)
            times = min(elapsed_s, total_s), total_s
            return Status(self._phase, self._part, *times, self._failure, recent, self._ended, self._may_sleep)

    def start(self, part: Part, *, resume: bool = False) -> None:
        """Count down to a new take of the stage, or to the rest of its interrupted one."""
        with self._lock:
            self.require_idle()
            self._refuse_mixing()
            if part not in self.plan.parts:
                raise UserError("record.not_planned", stage=say(f"terms.{part}"))
            if not self._monitor.recent(self.sensor).flowing:
                raise UserError("record.no_signal_yet")
            self._resumed = self._resumable(part) if resume else None
            self._phase, self._part, self._failure = "countdown", part, None
            self._countdown_from_s = self.sensor.now()

    def choose(self, part: Part | None) -> None:
        """Turn to a stage other than the one that is due, or with None back to that one."""
        with self._lock:
            self.require_idle()
            self._part = part or self.plan.due(self.folder)

    def interrupt(self) -> None:
        """Cancel the countdown, or stop the stage and leave it to be resumed, kept or set aside."""
        with self._lock:
            if self._writer:
                with suppress(UserError):  # a full disk may be why it is interrupted
                    self._writer.add(self.sensor.flush())
                self._writer.close()
            self._writer = None
            if self._phase != "check":
                self._check_next()

    def settle(self, part: Part, *, keep: bool) -> None:
        """Keep an interrupted take as it is, or set it aside. Neither displaces a take in use."""
        with self._lock:
            self.require_idle()
            (self.folder.keep if keep else self.folder.set_aside)(part)
            self._failure = None
            self._check_next()

    def use(self, part: Part, number: int) -> None:
        """Make one of the stage's takes its recording."""
        with self._lock:
            self.require_idle()
            self.folder.use(part, number)
            self._failure = None
            self._check_next()

    def tick(self) -> None:
        with self._lock:
            try:
                self._advance()
            except UserError as error:
                self._failure = error.message
                self.interrupt()
            except Exception as error:  # the thread must not die with the page still showing a recording
                self._failure = say("record.fault", cause=type(error).__name__)
                self.interrupt()

    def _advance(self) -> None:
        if (rescaling := self.sensor.rescaling()) and self._writer:
            self._writer.rescale(rescaling)
        if rescaling:
            self._monitor.forget_beats()
        now_s, pieces = self.sensor.now(), self.sensor.poll()
        self._monitor.add(pieces, self.sensor.held(), now_s)
        if self._writer:
            self._writer.add(pieces)
            if max(self._monitor.reached_s, now_s - _LATE_BEATS_S) > self._writer.left_s:
                self._finish(self._writer)
        elif self._phase == "countdown" and self._part and now_s - self._countdown_from_s >= COUNTDOWN_S:
            self._begin(self._part)

    def _begin(self, part: Part) -> None:
        self._restart(part, skip_s=self._resumed.recorded_s if self._resumed else 0.0)
        if self._resumed:
            self._writer = self.folder.resume(self._resumed)
        else:
            seconds = self.sensor.length_s or self.plan.seconds[part]
            header = Header(part=part, started_at=datetime.now(), seconds=seconds, device=self.sensor.device)
            self._writer = self.folder.begin(header)
        self._phase = "recording"

    def _finish(self, writer: Writer) -> None:
        part = writer.header.part
        writer.add(self.sensor.flush())
        lost_s = writer.mark_lost_end()
        writer.close()
        self._writer, self._ended = None, self._ended + 1
        earlier = self.folder.finished().get(part)
        number = self.folder.keep(part)
        if lost_s:
            self._failure = say("record.lost_end", stage=say(f"terms.{part}"), seconds=round(lost_s))
        if earlier and review(earlier).reason and not review(self.folder.closed(part)[number]).reason:
            self.folder.use(part, number)  # the only one of the two that gives a class
        elif earlier:
            self._failure = say("takes.choose", stage=say(f"terms.{part}"), number=number)
        self._check_next()

    @contextmanager
    def _awake(self) -> Iterator[None]:
        """With the screen on too: many laptops go to sleep when it turns off."""
        if self.sensor.device.simulated:
            yield
            return
        from wakepy import keep

        with keep.presenting(on_fail="pass") as mode:
            self._may_sleep = not mode.active
            yield

    def _check_next(self) -> None:
        """Each stage has a signal check of its own, since the person has moved."""
        self._phase, self._part = "check", self.plan.due(self.folder)
        self._restart(self._part)

    def _restart(self, part: Part | None, *, skip_s: float = 0.0) -> None:
        self.sensor.restart(part or self.plan.parts[0], skip_s=skip_s)
        self._monitor.clear()

    def require_idle(self) -> None:
        if self._phase != "check":
            raise UserError("record.under_way", stage=say(f"terms.{self._part}"))

    def _refuse_mixing(self) -> None:
        for take in self.folder.takes():
            if take.header.device.simulated != self.sensor.device.simulated:
                raise UserError("record.practice_begun" if take.header.device.simulated else "record.real_begun")
            if datetime.now().timestamp() - take.written_at > _ONE_VISIT.total_seconds():
                raise UserError("record.other_day", day=take.header.started_at.date().isoformat())

    def _resumable(self, part: Part) -> Take:
        stage, take = say(f"terms.{part}"), self.folder.unfinished().get(part)
        if take is None:
            raise UserError("record.nothing_recorded", stage=stage)
        if not take.resumable:
            raise UserError("record.too_late", stage=stage, minutes=LONGEST_BREAK_S // 60)
        before, now = take.header.device, self.sensor.device
        if (before.channels, before.optical) != (now.channels, now.optical):
            raise UserError("record.other_device", stage=stage, device=before.name)
        return take
