"""What the commands over a cohort share: choosing its people, waiting for them, and showing its tables."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from fscreen.cli.framework import argument, option
from fscreen.cli.options import JobsOption, ReadingOptions
from fscreen.cli.output import progress, show, show_table, warn
from norms.messages import Message, UsageError
from reports.wording import Language, render, text

if TYPE_CHECKING:
    from fscreen.lab.cohorts import CohortSource
    from norms.sets import Group
    from reports.cohort_tables import Titled
    from screening.cohort.members import LeftOut
    from screening.results import StationarityTest
    from screening.support.workers import Progress

SourceArgument = Annotated[Path | None, argument("cohort.source", metavar="[FOLDER_OR_ROSTER]", readable=False)]


@dataclass(frozen=True)
class GroupOptions:
    sex: Annotated[Literal["m", "f"] | None, option("cohort.group_sex", "--sex", case_sensitive=False)] = None
    ages: Annotated[str | None, option("cohort.group_age", "--age", metavar="FROM-TO")] = None

    @property
    def group(self) -> "Group":
        from norms.sets import Group
        from screening.support.typed_values import parse_age

        if self.ages is None:
            return Group(sex=self.sex)
        ends = re.split(r"[-–—]|\.\.", self.ages)
        youngest, oldest = parse_age(ends[0]), parse_age(ends[-1])
        if len(ends) > 2 or (youngest, oldest) == (None, None) or (oldest is not None and (youngest or 0) > oldest):
            raise UsageError("cohort.bad_ages", typed=self.ages)
        return Group(sex=self.sex, age_from=youngest, age_to=oldest)


@dataclass(frozen=True)
class CohortOptions(GroupOptions):
    since: Annotated[str | None, option("cohort.since", "--since", metavar="DATE")] = None
    until: Annotated[str | None, option("cohort.until", "--until", metavar="DATE")] = None
    leave_out: Annotated[list[str] | None, option("cohort.leave_out", "--leave-out", metavar="ID")] = None
    simulated: Annotated[bool, option("cohort.simulated", "--simulated")] = False
    no_clean: Annotated[bool, option("cli.no_clean", "--no-clean")] = False
    jobs: JobsOption = None

    def source(
        self, path: Path | None, reading: ReadingOptions, stationarity: "StationarityTest" = "runs"
    ) -> "CohortSource":
        from fscreen.lab.cohorts import CohortSource, Selection
        from screening.support.typed_values import parse_date
        from screening.visit import Settings

        selection = Selection(
            group=self.group,
            since=parse_date(self.since),
            until=parse_date(self.until),
            leave_out=tuple(typed.strip() for typed in self.leave_out or ()),
            simulated=self.simulated,
        )
        settings = Settings(clean=not self.no_clean, stationarity=stationarity)
        return CohortSource(path, selection, reading.reading, reading.from_s, reading.to_s, settings, self.jobs)


@contextmanager
def measuring(lang: Language) -> Iterator["Progress"]:
    """When too few people remain, those left out are listed before the error."""
    from screening.cohort.members import TooFewPeople

    try:
        with progress(text("cohort.measuring", lang)) as advance:
            yield advance
    except TooFewPeople as error:
        _warn_of_faults(error.left_out, lang)
        raise


def show_titled(content: "Titled") -> None:
    if len(content.rows) > 1:
        show()
        show(content.title)
        show_table(content.rows)
        if content.note:
            show(content.note)


def warn_of_cohort(left_out: Sequence["LeftOut"], warnings: Sequence[Message], lang: Language) -> None:
    from reports.cohort_tables import left_out_line

    _warn_of_faults(left_out, lang)
    lines = left_out_line(left_out, lang, render), *(render(warning, lang) for warning in warnings)
    for line in filter(None, lines):
        warn(line)


def write_output(file: Path, content: bytes, lang: Language) -> None:
    from screening.support.files import write_file

    write_file(file, content)
    warn(text("cli.written", lang, file=file))


def _warn_of_faults(left_out: Sequence["LeftOut"], lang: Language) -> None:
    from reports.terms import term

    for entry in left_out:
        if not entry.expected:
            place = f"{entry.id}, {term(entry.stage, lang)}" if entry.stage else entry.id
            warn(f"{place}: {render(entry.reason, lang)}")
