"""Reading a visit's files, finding their beats, and cutting them into stages."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import combinations
from math import inf
from pathlib import Path

from norms.messages import Message, UsageError, UserError, say
from screening.beats.finding import find_beats
from screening.formats import read_recording
from screening.formats.marks import stage_ranges
from screening.protocol import Part, Stage, stage_named
from screening.recording import Reading, Recording
from screening.visit import StageInput

Loaded = tuple[StageInput, Recording | UserError]


def load_recording(path: Path, reading: Reading | None = None, *, stage: Stage | None = None) -> Recording:
    """Read a file and, if it holds signals, find its beats."""
    return find_beats(read_recording(path, reading or Reading(), stage=stage))


def load_stages(inputs: Mapping[Part, StageInput]) -> dict[Part, Loaded]:
    """Each part's recording, or the error that reading it gave, beside its input with any range from event marks.

    Raises when two parts are the same beats, since nothing tells which of them is meant.
    """
    loaded = load_parts(inputs)
    refuse_repeats(loaded)
    return loaded


def load_parts(
    inputs: Mapping[Part, StageInput], load: Callable[..., Recording] = load_recording
) -> dict[Part, Loaded]:
    signals: list[tuple[StageInput, Recording]] = []
    loaded: dict[Part, Loaded] = {}
    for part, given in inputs.items():
        stage = None if part == "paced" else part
        try:
            twins = (found for other, found in signals if (other.file, other.reading) == (given.file, given.reading))
            recording = next(twins, None) or load(given.file, given.reading, stage=stage)
            if recording.leads:  # slow to search for beats, and the same for every stage
                signals.append((given, recording))
            shared = sum(other.shown == given.shown for other in inputs.values()) > 1
            loaded[part] = _marked(given, recording, stage, shared=shared), _renamed(recording, given)
        except UserError as error:
            loaded[part] = given, UserError(_naming(error.message, given))
    return loaded


def _renamed(recording: Recording, given: StageInput) -> Recording:
    source = recording.source.model_copy(update={"file": given.shown})
    return replace(recording, source=source, warnings=tuple(_naming(found, given) for found in recording.warnings))


def _naming(message: Message, given: StageInput) -> Message:
    return Message(message.key, {k: given.shown if v == str(given.file) else v for k, v in message.values.items()})


def _marked(given: StageInput, recording: Recording, stage: Stage | None, *, shared: bool) -> StageInput:
    """Where no range is given, marks cut a file that is given for several stages, or that marks several."""
    if stage is None or given.from_s is not None or given.to_s is not None:
        return given
    marked = {stage_named(mark.text) for mark in recording.marks} - {None}
    if not (shared or len(marked) > 1) or not (ranges := stage_ranges(recording)):
        return given
    if stage not in ranges:
        raise UserError("assess.no_mark", file=given.shown, stage=say(f"terms.{stage}"))
    return given.model_copy(update=dict(zip(("from_s", "to_s"), ranges[stage], strict=True)))


def refuse_repeats(loaded: Mapping[Part, Loaded]) -> None:
    read = [(part, given, found) for part, (given, found) in loaded.items() if isinstance(found, Recording)]
    for (part, given, found), (other_part, other, other_found) in combinations(read, 2):
        same_data = (found.source.sha256, found.source.channel) == (
            other_found.source.sha256,
            other_found.source.channel,
        )
        if same_data and max(given.span[0], other.span[0]) < min(given.span[1], other.span[1]):
            stages = {"first": say(f"terms.{part}"), "second": say(f"terms.{other_part}")}
            if given.shown != other.shown:
                raise UsageError("assess.same_content", file=given.shown, other=other.shown, **stages)
            whole = given.span == other.span == (0, inf)
            raise UsageError("assess.same_file" if whole else "assess.overlap", file=given.shown, **stages)
