"""What was read from a file, for the user to see before anything is assessed."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from norms.messages import Message, UserError
from screening.assess.loading import load_recording
from screening.formats import choices_of
from screening.formats.series.ambiguity import AmbiguousFile, Choice, Holds, few_seconds, first_beats
from screening.protocol import Stage
from screening.recording import Reading, Recording, Source, format_label


@dataclass(frozen=True)
class WhatWasRead:
    label: Message  # the kind and the column
    format: Message
    source: Source
    intervals: int
    duration_s: float
    pulse_bpm: float
    rr_ms: tuple[float, ...]  # the first intervals
    wave: tuple[float, ...]  # a few seconds of the signal; none for a file of intervals
    warnings: tuple[Message, ...]


@dataclass(frozen=True)
class FilePreview:
    """Either `read` or `problem`. Where a choice would solve the problem, `choices` has them, the likeliest first."""

    read: WhatWasRead | None = None
    problem: Message | None = None
    choices: tuple[Choice, ...] = ()


def preview_file(path: Path, reading: Reading | None = None, *, stage: Stage | None = None) -> FilePreview:
    return preview_of(recording_or_problem(path, reading or Reading(), stage))


def recording_or_problem(path: Path, reading: Reading, stage: Stage | None) -> Recording | UserError:
    """A problem comes without its traceback, so that whoever keeps it does not keep the file's samples."""
    try:
        return load_recording(path, reading, stage=stage)
    except UserError as error:
        problem, choices = error.message, error.choices if isinstance(error, AmbiguousFile) else ()
    if problem.key == "detection.no_heartbeat" and len(others := choices_of(path, reading)) > 1:
        choices = others  # the heartbeat may be in another channel
    return AmbiguousFile(problem).among(lambda: choices) if choices else UserError(problem)


def preview_of(loaded: Recording | UserError) -> FilePreview:
    if isinstance(loaded, UserError):
        return FilePreview(problem=loaded.message, choices=loaded.choices if isinstance(loaded, AmbiguousFile) else ())
    intervals, lead = loaded.intervals, next(iter(loaded.leads), None)
    assert intervals is not None
    holds: Holds = "intervals" if lead is None else "ppg" if lead.kind == "ppg" else "ecg"
    read = WhatWasRead(
        label=Choice(holds, loaded.source.channel, Reading(), ()).label,
        format=format_label(loaded.source.format),
        source=loaded.source,
        intervals=len(intervals),
        duration_s=float(intervals.end_s[-1] - intervals.start_s[0]),
        pulse_bpm=60_000 / float(np.median(intervals.rr_ms)),
        rr_ms=first_beats(intervals.rr_ms),
        wave=few_seconds(lead.samples, lead.rate_hz) if lead else (),
        warnings=loaded.warnings,
    )
    return FilePreview(read)
