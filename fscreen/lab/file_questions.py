"""Files of a batch that can be read in several ways: one question for all that pose it, and its answer applied."""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from norms.messages import Message, UserError
from screening.formats import read_recording
from screening.formats.series.ambiguity import AmbiguousFile, Choice
from screening.protocol import Part
from screening.recording import Reading
from screening.support.workers import Progress, core_count, map_in_order
from screening.visit import StageInput, Visit

_BYTES_WORTH_A_WORKER = 20_000_000
_MOST_STEPS = 5  # one answer may lead to another question: the sheet, then the column


@dataclass(frozen=True)
class Answer:
    choice: int | None  # None leaves the files unread
    rate: float | None = None


@dataclass(frozen=True)
class OpenQuestion:
    """`problem` and `choices` are those of the first file."""

    name: str
    problem: Message
    choices: tuple[Choice, ...]
    likeliest_first: tuple[int, ...]  # places in `choices`
    files: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Settled:
    readings: dict[tuple[Path, Part], Reading]
    questions: list[OpenQuestion]

    def applied(self, visit: Visit) -> Visit:
        inputs = {
            part: given.model_copy(update={"reading": self.readings.get((given.file, part), given.reading)})
            for part, given in visit.inputs.items()
        }
        return visit.model_copy(update={"inputs": inputs})


def apply_answers(visits: Iterable[Visit], answers: Mapping[str, Answer], progress: Progress) -> Settled:
    """An answer, by its question's name, reaches only the files that pose it. The others read as they are."""
    inputs = [(part, given) for visit in visits for part, given in visit.inputs.items() if given.file.is_file()]
    jobs = min(core_count(), sum(given.file.stat().st_size for _, given in inputs) // _BYTES_WORTH_A_WORKER)
    readings, questions = {}, dict[str, OpenQuestion]()
    for (part, given), found in zip(inputs, map_in_order(partial(_settle, answers), inputs, jobs=jobs), strict=True):
        progress(0, 0)  # so that it can be stopped
        if isinstance(found, Reading):
            readings[given.file, part] = found
        elif given.shown not in (files := questions.setdefault(found.name, found).files):
            files.append(given.shown)
    return Settled(readings, list(questions.values()))


def _settle(answers: Mapping[str, Answer], item: tuple[Part, StageInput]) -> Reading | OpenQuestion:
    part, given = item
    reading = given.reading
    for _ in range(_MOST_STEPS):
        if not (question := _question(given.file, reading, part)):
            break
        answer = answers.get(question.name)
        if answer and answer.choice is None:
            break
        if not answer or answer.choice not in range(len(question.choices)):
            return question
        choice = question.choices[answer.choice or 0]
        if choice.needs_rate and not answer.rate:
            return question
        reading = choice.reading.model_copy(update={"rate": answer.rate} if choice.needs_rate else {})
    return reading


def _question(file: Path, reading: Reading, part: Part) -> OpenQuestion | None:
    try:
        read_recording(file, reading, stage=None if part == "paced" else part)
    except AmbiguousFile as ambiguity:
        # Which is likeliest may differ from file to file; the question is the same.
        choices = tuple(sorted(ambiguity.choices, key=_identity))
        name = hashlib.sha256(ascii([_identity(choice) for choice in choices]).encode()).hexdigest()[:12]
        return (
            OpenQuestion(name, ambiguity.message, choices, tuple(map(choices.index, ambiguity.choices)))
            if choices
            else None
        )
    except (UserError, OSError):
        pass  # the batch will list it
    return None


def _identity(choice: Choice) -> tuple[str, bool, str]:
    return choice.reading.model_dump_json(), choice.needs_rate, choice.holds
