"""Leading staff through the stages in the terminal. Choices are digits, which are the same on a Russian keyboard."""

import shutil
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial

from fscreen.cli.output import warn
from norms.messages import Message, UserError, say
from reports.dates_and_shares import duration
from reports.terms import term
from reports.wording import Language, number, render, text
from screening.protocol import PARTS, STAGES, Part
from screening.sensors.monitor import Live, breathing_in, judge
from screening.sensors.recorder import Recorder, Status
from screening.sensors.session import clock_time, instruction
from screening.sensors.take_review import review
from screening.stage_order import order_warnings

_REFRESH_S = 0.25
_POOR_PATIENCE_S = 35  # by the sensor's clock: long enough for the movement of sitting down to leave the check
_NO_SIGNAL_PATIENCE_S = 60
_SPARK_BEATS = 24

Choice = tuple[Message, Callable[[], bool | None]]  # an action that gives a truth value ends the session


@dataclass
class Guide:
    recorder: Recorder
    lang: Language
    unattended: bool
    _said: str | None = field(default=None, init=False)

    def lead(self) -> bool:
        """Whether the screening is to be filed now; else it is left to be continued."""
        if self.recorder.sensor.device.simulated:
            self._say(say("record.practice_note"))
        while True:
            try:
                if (outcome := self._ask(self._choices())()) is not None:
                    return outcome
            except (KeyboardInterrupt, EOFError):
                return False
            except UserError as error:
                if self.unattended:
                    raise
                self._say(error.message)

    def _choices(self) -> list[Choice]:
        folder, due = self.recorder.folder, self.recorder.status().part
        finished, interrupted = folder.finished(), folder.unfinished().get(due) if due else None
        choices: list[Choice] = []
        warn("")
        if due and interrupted:
            self._say(say("record.interrupted", stage=_named(due), time=clock_time(interrupted.recorded_s)))
            if interrupted.resumable:
                choices.append((say("record.resume"), partial(self._record, due, resume=True)))
            choices.append((say("record.start_again"), partial(self._record, due)))
            choices.append((say("record.keep"), partial(self.recorder.settle, due, keep=True)))
            if due not in finished:
                choices.append((say("takes.set_aside"), partial(self.recorder.settle, due, keep=False)))
            return [*choices, (say("record.leave"), lambda: False)]
        for warning in order_warnings({part: take.header.started_at for part, take in finished.items()}):
            self._say(warning)
        other_takes = [choice for part in PARTS for choice in self._offer_takes(part)]
        if due:
            warn(f"{term(due, self.lang)}. {render(instruction(due), self.lang)}")
            choices.append((say("record.start"), partial(self._record, due)))
        if finished.keys() & STAGES:
            choices.append((say("record.finish_early" if due else "record.finish"), lambda: True))
        redone = (part for part in finished if part in self.recorder.plan.parts)
        choices += [(say("record.redo_stage", stage=_named(part)), partial(self._redo, part)) for part in redone]
        return [*choices, *other_takes, (say("record.leave"), lambda: False)]

    def _offer_takes(self, part: Part) -> list[Choice]:
        """Lists the stage's takes, if there is one to change to."""
        takes, used = self.recorder.folder.closed(part), self.recorder.folder.finished().get(part)
        others = [place for place, take in takes.items() if take != used]
        for place, take in takes.items() if others else ():
            found = review(take)
            length, usable = (duration(seconds, self.lang) for seconds in (found.quality.duration_s, found.usable_s))
            line = text("takes.line", self.lang, stage=_named(part), number=place, length=length, counts=found.counts)
            mark = "" if place in others else f" [{text('takes.in_use', self.lang)}]"
            warn(f"{line} {text('takes.usable_time', self.lang, time=usable)}{mark}")
        return [
            (say("takes.use_numbered", stage=_named(part), number=place), partial(self.recorder.use, part, place))
            for place in others
        ]

    def _ask(self, choices: list[Choice]) -> Callable[[], bool | None]:
        if self.unattended:
            return choices[0][1]
        actions = {str(place): action for place, (_, action) in enumerate(choices, 1)}
        for place, (label, _) in enumerate(choices, 1):
            warn(f"  {place}  {render(label, self.lang)}")
        while True:
            print(text("record.prompt", self.lang), end=" ", file=sys.stderr, flush=True)
            if action := actions.get(input().strip() or "1"):
                return action

    def _redo(self, part: Part) -> None:
        self._say(instruction(part))
        self._ask([(say("record.start"), partial(self._record, part)), (say("record.cancel"), lambda: None)])()

    def _record(self, part: Part, *, resume: bool = False) -> None:
        """Ctrl+C stops the stage and goes back to the choices."""
        before, ended_before = self.recorder.folder.closed(part), self.recorder.status().ended
        try:
            if self._check_signal():
                self.recorder.start(part, resume=resume)
                self._watch(lambda status, _: status.phase == "check")
        except KeyboardInterrupt:
            if self.unattended:
                raise
            self.recorder.interrupt()
        failure, takes = self.recorder.status().failure, self.recorder.folder.closed(part)
        ended = self.recorder.status().ended > ended_before
        take = takes[max(takes)] if ended and takes.keys() - before.keys() else None
        if failure and not take:
            raise UserError(failure)
        if take:
            found = review(take)
            self._say(say("record.stage_done", stage=_named(part), counts=found.counts))
            if found.reason:
                self._say(say("record.no_class", reason=found.reason))
        if failure:
            self._say(failure)

    def _check_signal(self) -> bool:
        began = time.monotonic()

        def settled(_: Status, live: Live) -> bool:
            waited_s = time.monotonic() - began
            if live.level == "poor":
                return waited_s * self.recorder.sensor.speed > _POOR_PATIENCE_S
            return live.level == "good" or waited_s > _NO_SIGNAL_PATIENCE_S

        live = self._watch(settled)
        if live.level == "none":
            raise UserError(live.verdict)
        anyway: list[Choice] = [(say("record.start_anyway"), lambda: True), (say("record.cancel"), lambda: False)]
        return live.level == "good" or bool(self._ask(anyway)())

    def _watch(self, enough: Callable[[Status, Live], bool]) -> Live:
        """A change of verdict gets a line of its own; the rest is redrawn in place."""
        self._said = None
        with _redrawn_line() as redraw:
            while True:
                status = self.recorder.status()
                live = judge(status.recent, paced_breathing=status.pacing)
                if enough(status, live) and status.phase == "check":
                    return live
                if live.verdict.key != self._said and (status.phase, live.level) != ("recording", "waiting"):
                    self._said = live.verdict.key
                    redraw("")
                    self._say(live.verdict)
                redraw(self._line(status, live))
                time.sleep(_REFRESH_S)

    def _line(self, status: Status, live: Live) -> str:
        parts = []
        if status.phase == "countdown":
            parts.append(text("record.countdown", self.lang, seconds=status.left_s))
        elif status.phase == "recording":
            parts.append(f"{clock_time(status.elapsed_s)} / {clock_time(status.total_s)}")
        if status.pacing:
            parts.append(
                text("record.breathe_in" if breathing_in(status.recent.now_s) else "record.breathe_out", self.lang)
            )
        if live.r_xy is not None:
            parts.append(f"R_xy {number(live.r_xy, self.lang, '.2f')}")
        if live.heart_rate:
            parts.append(text("record.beats_a_minute", self.lang, rate=live.heart_rate))
        return "   ".join([*parts, _sparkline(live.tachogram.nn_ms[-_SPARK_BEATS:])])

    def _say(self, message: Message) -> None:
        warn(render(message, self.lang))


def _named(part: Part) -> Message:
    return say(f"terms.{part}")


def _sparkline(values: list[float]) -> str:
    steps = "▁▂▃▄▅▆▇" if "utf" in (sys.stderr.encoding or "").lower() else "_.-^"
    low, high = min(values, default=0.0), max(values, default=0.0)
    return "".join(steps[round((len(steps) - 1) * (value - low) / (high - low or 1))] for value in values)


@contextmanager
def _redrawn_line() -> Iterator[Callable[[str], None]]:
    """Shown only on a terminal, since a log would fill with it."""

    def redraw(line: str) -> None:
        if sys.stderr.isatty():
            width = shutil.get_terminal_size().columns - 1
            print(line[:width].ljust(width), end="\r", file=sys.stderr, flush=True)

    try:
        yield redraw
    finally:
        redraw("")
