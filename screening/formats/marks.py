"""The stages of one long recording, as its event marks name them."""

import re
from itertools import pairwise

from norms.messages import UserError, say
from screening.formats.series.names import words
from screening.protocol import STAGE_SECONDS, STAGES, Stage, stage_named
from screening.recording import Mark, Recording

_END = re.compile(r"end|ends|ended|stop|stopped|finish\w*|off|offset|конец|окончани\w+|стоп|заверш\w+")
_START = re.compile(r"start\w*|begin\w*|onset|начало|старт")
_TEST = re.compile(r"test|тест\w*|paced")
_FILLER = re.compile(r"of|the|stage|phase|recording|этапа?|записи")
_SAME_MOMENT_S = 1.0


def stage_ranges(recording: Recording) -> dict[Stage, tuple[float, float]]:
    """Seconds from and to, for each stage that a mark names.

    A stage lasts for its mark's duration, or up to its end mark. With neither, it lasts until the next stage or the
    test begins, but no longer than the protocol says.
    """
    file, marks = recording.source.file, sorted(recording.marks, key=lambda mark: mark.time_s)
    starts = {stage: start for stage in STAGES if (start := _only(file, marks, stage, ending=False))}
    ranges: dict[Stage, tuple[float, float]] = {}
    for stage in STAGES:
        start, end = starts.get(stage), _only(file, marks, stage, ending=True)
        if end and (start is None or end.time_s <= start.time_s):
            raise UserError("formats.end_without_start", file=file, stage=say(f"terms.{stage}"), time=end.time_s)
        if start is None:
            continue
        if end:
            end_s = end.time_s
        elif start.duration_s and start.duration_s > _SAME_MOMENT_S:
            end_s = start.time_s + start.duration_s
        else:
            end_s = _open_end(start, marks, [other.time_s for other in starts.values() if other is not start])
        ranges[stage] = (max(0.0, start.time_s), round(end_s, 6))
    for (first, (from_s, to_s)), (second, (next_s, _)) in pairwise(sorted(ranges.items(), key=lambda item: item[1])):
        if next_s < to_s - _SAME_MOMENT_S or next_s - from_s < _SAME_MOMENT_S:
            raise UserError("formats.overlap", file=file, first=say(f"terms.{first}"), second=say(f"terms.{second}"))
        ranges[first] = (from_s, min(to_s, next_s))
    return ranges


def _has(mark: Mark, pattern: re.Pattern[str]) -> bool:
    return any(pattern.fullmatch(word) for word in words(mark.text))


def _only(file: str, marks: list[Mark], stage: Stage, *, ending: bool) -> Mark | None:
    named = [mark for mark in marks if stage_named(mark.text) == stage and _has(mark, _END) == ending]
    if len(named) > 1 and not ending:  # "supine start" outranks a remark such as "coughed while supine"
        named = [mark for mark in named if _has(mark, _START)] or named
    if named and named[-1].time_s - named[0].time_s > _SAME_MOMENT_S:
        times = [round(mark.time_s) for mark in named[:6]]
        raise UserError("formats.marked_twice", file=file, stage=say(f"terms.{stage}"), times=times)
    return named[0] if named else None


def _open_end(start: Mark, marks: list[Mark], other_starts_s: list[float]) -> float:
    next_s = min((time_s for time_s in other_starts_s if time_s > start.time_s), default=float("inf"))
    for mark in marks:
        if start.time_s + _SAME_MOMENT_S < mark.time_s <= next_s and not stage_named(mark.text):
            telling = [word for word in words(mark.text) if not _FILLER.fullmatch(word)]
            if (telling and all(map(_END.fullmatch, telling))) or (_has(mark, _TEST) and not _has(mark, _END)):
                next_s = mark.time_s
    return min(next_s, start.time_s + STAGE_SECONDS)
