"""What an import form would file as it stands, and what must be asked first."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from fscreen.lab import day_in_words, fingerprint
from fscreen.lab.filing import FilingCheck
from fscreen.web.state import loaded_recordings
from fscreen.web.state.import_draft import ImportDraft
from norms.messages import Message, UserError, say
from screening.assess.loading import Loaded, load_parts
from screening.protocol import PARTS, Part, Stage
from screening.recording import Reading, Recording
from screening.support.typed_values import parse_date, short_range


@dataclass(frozen=True)
class Question:
    """`name` holds the particulars, so that an answer to another question does not count for this one."""

    name: str
    message: Message
    answers: Mapping[str, Message]  # none for what the user only needs to know
    links: Sequence[tuple[str, str]] = ()  # address, catalogue key
    items: Sequence[Message] = ()  # listed under the message

    def answer(self, typed: Mapping[str, str]) -> str | None:
        given = typed.get(f"answer_{self.name}")
        return given if given in self.answers else None


@dataclass(frozen=True)
class ImportPlan:
    draft: ImportDraft
    typed: Mapping[str, str]
    loaded: dict[Part, Loaded]
    mistyped: dict[Part, Message]

    @classmethod
    def of(cls, draft: ImportDraft, typed: Mapping[str, str]) -> "ImportPlan":
        draft.refuse_if_changed(typed)
        inputs, mistyped = {}, {}
        for part in PARTS:
            try:
                if given := draft.stage_input(part, typed):
                    inputs[part] = given
            except UserError as error:
                mistyped[part] = error.message
        return cls(draft, typed, load_parts(inputs, _load), mistyped)

    @property
    def fingerprints(self) -> dict[Part, str]:
        return {
            part: fingerprint(found.source, given.from_s, given.to_s)
            for part, (given, found) in self.loaded.items()
            if isinstance(found, Recording)
        }

    @property
    def day(self) -> date | None:
        with suppress(UserError):  # saving says what is wrong with it
            return parse_date(self.typed.get("date"))
        return None

    @property
    def group(self) -> str | None:
        return " ".join(self.typed.get("group", "").split()) or None

    def short_ranges(self, accepted: Mapping[str, str]) -> Iterator[Question]:
        """`accepted` is a form whose ranges need no asking."""
        for part, (given, _) in self.loaded.items():
            typed = self.typed.get(f"{part}_range", "").strip()
            if typed not in ("", accepted.get(f"{part}_range")) and (doubt := short_range(given.from_s, given.to_s)):
                message = say("drafts.of_stage", stage=say(f"terms.{part}"), said=doubt)
                yield Question(
                    f"short_{part}_{given.from_s}_{given.to_s}", message, {"yes": say("drafts.seconds_meant")}
                )

    def unused_files(self) -> Iterator[Question]:
        if self.loaded and (unused := self.draft.unused(self.typed)):
            names = [self.draft.name(path) for path in unused.values()]
            message = say("web_import.unused_files", files=names, count=len(unused))
            yield Question("_".join(unused), message, {"yes": say("web_import.go_without", count=len(unused))})


def archive_questions(check: FilingCheck, day: date | None) -> Iterator[Question]:
    """About recordings that the archive holds already. `day` is the date that the user typed."""
    for other in check.elsewhere:
        answers = {"yes": say("web_import.save_for_both")}
        yield Question(f"elsewhere_{other.screening}", other.filed_under, answers, links_to(other.screening))
    for own in check.overlaps:
        filed = say("web_import.filed_differently", key=own.screening, day=day_in_words(own.date))
        answers = {"separate": say("web_import.save_separately")}
        yield Question(f"overlap_{own.screening}", filed, answers, links_to(own.screening))
    if joins := check.joins:
        stored = {"key": joins.screening, "day": day_in_words(joins.date)}
        if check.other_date and day:
            answers = {
                "keep": say("web_import.keep_date", day=stored["day"]),
                "redate": say("web_import.change_date", day=day_in_words(day)),
            }
            filed = say("web_import.filed_on_other_date", typed=day_in_words(day), **stored)
            yield Question(f"date_{joins.screening}_{day}", filed, answers, links_to(joins.screening)[:1])


def answers_to(questions: Sequence[Question], typed: Mapping[str, str]) -> set[str | None]:
    """Raises while one is open."""
    for question in questions:
        if question.answers and not question.answer(typed):
            raise UserError("web_import.answer_first", question=question.message)
    return {question.answer(typed) for question in questions}


def links_to(screening: int) -> list[tuple[str, str]]:
    address = f"/screenings/{screening}"
    return [(address, "web_import.open_that"), (f"{address}/correct", "web_import.correct_that")]


def _load(path: Path, reading: Reading, *, stage: Stage | None) -> Recording:
    found = loaded_recordings.uploaded_recording(path, reading, stage)
    if isinstance(found, UserError):
        raise UserError(found.message)  # the kept error must gain no traceback
    return found
