"""A file in parts, any of which may be the recording: sheets, tables under one another, variables, packed files."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from norms.messages import UserError
from screening.formats.input_file import InputFile
from screening.formats.series.ambiguity import AmbiguousFile, Choice, amended, few_seconds, first_beats
from screening.formats.series.channels import listed
from screening.formats.series.names import is_corrected, is_telling, matching
from screening.protocol import stage_named
from screening.recording import Recording
from screening.support.folding import fold

Parts = Mapping[str, Callable[[InputFile], Recording]]
Outcome = Recording | UserError

_FEWEST_BEATS = 20  # beside a longer series, fewer are a line of results
_SHORTEST_SIGNAL_S = 5
# The likeliest cause of a refusal comes first.
_NOTHING_THERE = tuple(
    f"formats.{cause}"
    for cause in (
        *("no_such_channel", "unsure", "resampled", "even_times", "from_heart_rate", "rrn", "heart_rate", "summary"),
        *("packed", "foreign", "no_data", "unknown", "no_numbers", "empty"),
    )
)


def read_one(file: InputFile, parts: Parts, *, question: str, prefixed: bool = True) -> Recording:
    """The part that --channel (`Part` or `Part!Column`) or the stage names, or else the only one with a recording.

    `question` is the message that lists the parts. Unless `prefixed`, a part that is taken unasked is not named.
    """
    if not parts:
        raise UserError("formats.empty", file=file.path)
    outer, (file, names) = file, _named(file, list(parts))
    prefixed = (prefixed or file is not outer) and len(parts) > 1
    outcomes = {name: _outcome(parts[name], file) for name in names or parts}
    wanted = file.reading.channel or ""
    columns = [one.source.channel or "" for one in outcomes.values() if isinstance(one, Recording)]
    like = matching(list(parts), wanted) if file is outer and wanted and not wanted.isdecimal() else []
    if len(like) == 1 < len(parts) and not matching(columns, wanted):  # a piece of a part's name
        return read_one(file.with_options(channel=list(parts)[like[0]]), parts, question=question)
    rivals = outcomes if file.asking else _rivals(outcomes)
    if len(rivals) > 1 or not names:
        ambiguity = AmbiguousFile(question, file=file.path, sheets=listed(list(rivals)))
        raise ambiguity.among(lambda: _choices(file, rivals))
    name, outcome = rivals.popitem()
    if isinstance(outcome, AmbiguousFile) and len(parts) > 1:
        raise AmbiguousFile(outcome.message).among(lambda: _choices(file, {name: outcome}))
    if isinstance(outcome, UserError):
        raise outcome
    if not prefixed and sum(isinstance(one, Recording) for one in outcomes.values()) == 1:
        return outcome
    return replace(outcome, source=outcome.source.model_copy(update={"channel": _within(name, outcome.source.channel)}))


def _named(file: InputFile, names: list[str]) -> tuple[InputFile, list[str]]:
    part, _, column = (file.reading.channel or "").partition("!")
    if named := [name for name in names if fold(name) == fold(part)]:
        return file.with_options(channel=column or None), named
    if file.stage and len(names) > 1 and any(map(stage_named, names)) and not file.asking:
        staged = ([name for name in names if stage_named(name) == stage] for stage in (file.stage, None))
        return file, next(filter(None, staged), [])
    return file, names


def _outcome(read: Callable[[InputFile], Recording], file: InputFile) -> Outcome:
    try:
        return read(file)
    except UserError as error:
        return error


def _rivals(outcomes: dict[str, Outcome]) -> dict[str, Outcome]:
    """The parts that hold a recording, or might but for a fault. If none does, the one with the best cause."""
    found = {name: one for name, one in outcomes.items() if isinstance(one, Recording)}
    errors = {name: one for name, one in outcomes.items() if isinstance(one, UserError)}
    faults = {name: error for name, error in errors.items() if error.message.key not in _NOTHING_THERE}
    if not found and not faults:
        name = min(errors, key=lambda name: _NOTHING_THERE.index(errors[name].message.key))
        return {name: errors[name]}
    long = {name: one for name, one in found.items() if _is_long(one)}
    found = long or found
    if any(is_telling(name) or is_telling(one.source.channel or "") for name, one in long.items()):
        faults = {name: error for name, error in faults.items() if is_telling(name) or stage_named(name)}
    rivals = {name: one for name, one in outcomes.items() if name in found or name in faults}
    if len(rivals) == 2 and not any(map(stage_named, rivals)):
        rivals = {name: one for name, one in rivals.items() if not is_corrected(name)} or rivals
    first, *others = rivals.values()
    return dict([next(iter(rivals.items()))]) if all(_same(first, other) for other in others) else rivals


def _is_long(found: Recording) -> bool:
    if found.intervals is not None:
        return len(found.intervals) >= _FEWEST_BEATS
    return all(len(lead.samples) >= _SHORTEST_SIGNAL_S * lead.rate_hz for lead in found.leads)


def _same(one: Outcome, other: Outcome) -> bool:
    first, second = (found.intervals if isinstance(found, Recording) else None for found in (one, other))
    return first is not None and second is not None and np.array_equal(first.rr_ms, second.rr_ms)


def _within(part: str, channel: str | None) -> str:
    return part if not channel or fold(part) == fold(channel) else f"{part}!{channel}"


def _choices(file: InputFile, outcomes: Mapping[str, Outcome]) -> Iterator[Choice]:
    for name, outcome in outcomes.items():
        reading = amended(file.reading, channel=name)
        if isinstance(outcome, AmbiguousFile):
            for inner in outcome.choices:
                channel = "!".join(filter(None, (name, inner.reading.channel)))
                yield replace(
                    inner, channel=_within(name, inner.channel), reading=amended(inner.reading, channel=channel)
                )
        elif isinstance(outcome, Recording) and outcome.intervals is not None:
            yield Choice("intervals", name, reading, first_beats(outcome.intervals.rr_ms))
        elif isinstance(outcome, Recording) and outcome.leads:
            lead = outcome.leads[0]
            yield Choice("ppg" if lead.kind == "ppg" else "ecg", name, reading, few_seconds(lead.samples, lead.rate_hz))
