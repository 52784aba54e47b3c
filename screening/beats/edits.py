"""A specialist's manual edits, laid over the untouched intervals."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from norms.messages import UserError
from norms.model import Model
from screening.beats.series import Label
from screening.recording import GAP_TOLERANCE_S, LOST_END_S, Intervals
from screening.support.arrays import Flags

# Ours: about half a QRS complex.
SAME_BEAT_S = 0.05  # an edit names the nearest beat within this, and puts none nearer than this to another
_EDIT_REACH_S = 4.0  # an edit alters the two intervals at its beat: this long at a pulse of 30
_EDITED = -1


class Edit(Model):
    """A specialist's edit of a stage's beats. It lies over the recording, which stays as it was.

    Attributes:
        kind: "add" or "delete" a beat; "move" a beat; "exclude" a span; "keep" a fault as it was read, or "accept"
            its automatic correction.
        time_s: The beat, the span's start or the fault's end, in seconds from the start of the recording.
        to_s: Where the beat moves to or the span ends, likewise; only for "move" and "exclude".

    Example:
        >>> stage = fscreen.StageInput(file="supine.txt", edits=[fscreen.Edit(kind="exclude", time_s=20, to_s=30)])
        >>> fscreen.analyze(stage).quality.gaps
        1
    """

    kind: Literal["add", "delete", "move", "exclude", "keep", "accept"]
    time_s: float
    to_s: float | None = None


class EditedBeats:
    """A stage's intervals after the edits, applied in order. Those outside the stage are passed over."""

    def __init__(self, original: Intervals, edits: Sequence[Edit]) -> None:
        self.intervals = original
        self.origin = np.arange(len(original))  # each interval's place in the original, unless an edit made it
        self.labels = np.full(len(original), "normal", dtype="<U11")  # per original interval
        # Time that the source knows to be lost is a gap even at an end, where another bad interval is only partial.
        self.labels[original.rejected & (original.rr_ms > 1000 * LOST_END_S)] = "gap"
        self.counts: Counter[Label] = Counter()
        self.verdicts: list[tuple[float, bool]] = []  # a fault's time, and whether its correction is accepted
        self.passed_over: list[Edit] = []
        self._original = original
        for place, edit in enumerate(edits):
            if not self._applied(edit, edits[:place]):
                self.passed_over.append(edit)

    @property
    def by_hand(self) -> Flags:
        return np.less_equal(self.origin, _EDITED)

    def _applied(self, edit: Edit, earlier: Sequence[Edit]) -> bool:
        if not (len(self._original) and self._reaches_stage(edit)):
            return False
        try:
            self._apply(edit)
        except UserError:
            if not any(self._across_an_end(edit, other) for other in earlier):
                raise
            return False
        return True

    def _reaches_stage(self, edit: Edit) -> bool:
        if edit.kind == "exclude":
            return bool(_overlapping(self._original, *_span(edit)).any())
        return bool(self._original.start_s[0] - SAME_BEAT_S <= edit.time_s <= self._original.end_s[-1] + SAME_BEAT_S)

    def _across_an_end(self, edit: Edit, earlier: Edit) -> bool:
        """Whether the edit may build on an earlier one that a narrower range has since cut off."""
        start, end = self._original.start_s[0], self._original.end_s[-1]
        cut_off = not start + SAME_BEAT_S < earlier.time_s < end - SAME_BEAT_S
        return cut_off and abs(edit.time_s - earlier.time_s) <= _EDIT_REACH_S

    def _apply(self, edit: Edit) -> None:
        time, to = edit.time_s, edit.to_s
        if edit.kind == "exclude":
            self._exclude(*_span(edit))
        elif edit.kind == "add":
            self._add(time)
        elif edit.kind == "delete":
            self._delete(time)
        elif edit.kind == "move":
            self._move(time, to)
        else:
            first, _, beat = self._around(time)
            if self.intervals.end_s[first] == beat:
                self.verdicts.append((beat, edit.kind == "accept"))

    def _exclude(self, from_s: float, to_s: float) -> None:
        now = self.intervals
        self.intervals = replace(now, rejected=now.rejected | _overlapping(now, from_s, to_s))
        self.labels[_overlapping(self._original, from_s, to_s)] = "gap"

    def _add(self, time: float) -> None:
        now = self.intervals
        if min(np.abs(now.end_s - time).min(), np.abs(now.start_s - time).min()) < SAME_BEAT_S:
            raise UserError("cleaning.beat_exists", time=time)
        inside = np.flatnonzero((now.start_s < time) & (time < now.end_s) & ~now.rejected)
        if len(inside) == 0:
            raise UserError("cleaning.in_gap", time=time)
        place = int(inside[0])
        self._replace(place, place, [now.start_s[place], time, now.end_s[place]], "missed")

    def _delete(self, time: float) -> None:
        first, last, _ = self._around(time)
        start, end = self.intervals.start_s[first], self.intervals.end_s[last]
        if first == last or self.intervals.rejected[first : last + 1].any():
            self._exclude(start, end)  # no sound beat on one side to measure from
        else:
            self._replace(first, last, [start, end], "extra")

    def _move(self, time: float, to: float | None) -> None:
        first, last, beat = self._around(time)
        start, end = self.intervals.start_s[first], self.intervals.end_s[last]
        earlier, later = [start] if start < beat else [], [end] if end > beat + GAP_TOLERANCE_S else []
        # Beside a gap the beat may go as far outwards as the gap reaches, and no further than one interval.
        ends, starts = self.intervals.end_s[:first], self.intervals.start_s[last + 1 :]
        low = start if earlier else ends.max(initial=2 * start - end)
        high = end if later else starts.min(initial=2 * end - start)
        if to is None or not low + SAME_BEAT_S <= to <= high - SAME_BEAT_S:
            raise UserError("cleaning.bad_move", time=time, low=low + SAME_BEAT_S, high=high - SAME_BEAT_S)
        if self.intervals.rejected[first : last + 1].all():
            raise UserError("cleaning.in_gap", time=time)
        self._replace(first, last, [*earlier, to, *later], "misplaced")

    def _around(self, time: float) -> tuple[int, int, float]:
        """The first and last of the one or two intervals that meet at the beat nearest to `time`, and its own time."""
        now = self.intervals
        ending, starting = (int(np.abs(times - time).argmin()) for times in (now.end_s, now.start_s))
        if abs(now.end_s[ending] - time) <= SAME_BEAT_S:
            joined = ending + 1 < len(now) and not now.after_gap[ending + 1]
            return ending, ending + joined, float(now.end_s[ending])
        if abs(now.start_s[starting] - time) <= SAME_BEAT_S:
            return starting, starting, float(now.start_s[starting])
        raise UserError("cleaning.no_beat", time=time)

    def _replace(self, first: int, last: int, beats: list[float], label: Label) -> None:
        now, count = self.intervals, len(beats) - 1
        touched = _overlapping(self._original, now.start_s[first], now.end_s[last])
        self.labels[touched & (self.labels == "normal")] = label
        self.counts[label] += 1
        head, tail = slice(first), slice(last + 1, None)
        rejected = np.resize(now.rejected[first : last + 1], count)
        like = np.r_[:first, np.full(count, last), last + 1 : len(now)]  # the last beat stays what it was
        self.intervals = Intervals(
            np.concatenate([now.rr_ms[head], 1000 * np.diff(beats), now.rr_ms[tail]]),
            np.concatenate([now.end_s[head], beats[1:], now.end_s[tail]]),
            np.concatenate([now.rejected[head], rejected, now.rejected[tail]]),
            morphology=now.morphology and now.morphology[like],
        )
        self.origin = np.concatenate([self.origin[head], np.full(count, _EDITED), self.origin[tail]])


def refuse_outside(stage: Intervals, edits: Sequence[Edit], *, stored: Sequence[Edit] = ()) -> None:
    """A new edit must bear on the stage. A `stored` one may lie outside a range that was corrected after it."""
    for edit in EditedBeats(stage, edits).passed_over:
        if edit not in stored:
            start, end = (float(stage.start_s[0]), float(stage.end_s[-1])) if len(stage) else (0.0, 0.0)
            raise UserError("edits.outside_stage", time=edit.time_s, start=start, end=end)


def _span(edit: Edit) -> tuple[float, float]:
    if edit.to_s is None or not edit.time_s < edit.to_s:
        raise UserError("cleaning.bad_span", time=edit.time_s)
    return edit.time_s, edit.to_s


def _overlapping(intervals: Intervals, from_s: float, to_s: float) -> Flags:
    return (intervals.end_s > from_s + GAP_TOLERANCE_S) & (intervals.start_s < to_s - GAP_TOLERANCE_S)
