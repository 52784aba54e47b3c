"""Batch import: a folder or a roster into the archive, with the reports to take away."""

import io
import re
import zipfile
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial
from pathlib import Path
from urllib.parse import urlencode

from fastapi import APIRouter, Response
from fastapi.responses import HTMLResponse

from fscreen.lab.archive_mark import ArchiveMark
from fscreen.lab.batch import BatchSummary, Outcome, journal_entries, run_batch, write_reports
from fscreen.lab.file_questions import Answer, OpenQuestion, apply_answers
from fscreen.lab.import_plan import ImportPlan, plan_import
from fscreen.web.forms import typed_number
from fscreen.web.pages.cohort_jobs import SentCohort, start_job
from fscreen.web.phrases import without_folder
from fscreen.web.site import Site, SiteDep
from fscreen.web.sketches import sketch_points
from fscreen.web.state.sensor_field import remember_sensor, usual_sensor
from fscreen.web.transfers import Posted, download, typed_fields
from norms.messages import Message, UserError, say
from reports.wording import Language, render
from screening.protocol import STAGES
from screening.recording import format_label
from screening.roster import FIELDS, Failure, NoIdColumn, read_roster
from screening.support.scratch import Scratch
from screening.support.typed_values import parse_date
from screening.support.workers import Progress
from screening.visit import Visit

router = APIRouter(prefix="/batch")

_ROSTER_ONLY = ("surname", "first_name", "middle_name", "age", "recording")  # fields that the archive has no word for


@dataclass(frozen=True)
class _Finished:
    """Held in memory alone, so that no copy on a disk outlives an erased person."""

    summary: BatchSummary
    mark: ArchiveMark

    @property
    def imported(self) -> list[Outcome]:
        return [outcome for outcome in self.summary.outcomes if outcome.status in ("new", "changed")]

    @property
    def ways_read(self) -> list[tuple[tuple[str, str | None, float | None], int]]:
        """How many stages were read in each way. An odd one out is worth a look."""
        parts = (part for done in self.imported if done.screening for part in done.screening.parts.values())
        sources = filter(None, (part.source for part in parts))
        return Counter((s.format, s.channel, s.rate_hz and round(s.rate_hz, 1)) for s in sources).most_common()


@dataclass(frozen=True)
class _Unanswered:
    """Nothing was imported. The form, which still holds the folder, shows the questions and is sent again."""

    questions: list[OpenQuestion]


@dataclass(frozen=True)
class _Preview:
    """Nothing was imported. The form shows what would be, and is sent again with the answers."""

    mark: ArchiveMark
    columns: dict[str, str]  # as matched so far
    headings: list[str]  # to match
    plan: ImportPlan | None = None
    problem: Message | None = None  # why there is no plan
    failures: list[Failure] = field(default_factory=list)
    remarks: list[Failure] = field(default_factory=list)


@router.get("")
def batch_page(site: SiteDep) -> Response:
    outcome = _outcome(site)
    batch = outcome if isinstance(outcome, _Finished) else None
    entries = journal_entries(site.lab, batch.summary.outcomes) if batch else []
    return site.page(
        "batch.html",
        job=site.jobs.get("batch"),
        format_label=format_label,
        batch=batch,
        entries=entries,
        in_journal=_journal_address({entry.group for entry in entries}),
        unanswered=isinstance(outcome, _Unanswered),
        previewed=isinstance(outcome, _Preview),
        groups=site.lab.groups(),
        optical=usual_sensor(site.lab),
    )


@router.post("")
def start(site: SiteDep, form: Posted) -> Response:
    typed = typed_fields(form)
    start_job(site, "batch", form, partial(_import_all, site, typed, _answers(typed), parse_date(typed.get("date"))))
    return site.watch("batch", then="/batch")


@router.get("/questions")
def questions(site: SiteDep) -> Response:
    outcome = _outcome(site)
    if isinstance(outcome, _Preview):
        today = f"{date.today():%d.%m.%Y}"
        shown = {"preview": outcome, "plan": outcome.plan, "fields": _field_choices(site.lang), "today": today}
        return HTMLResponse(site.html("batch_preview.html", **shown))
    asked = outcome.questions if isinstance(outcome, _Unanswered) else []
    return HTMLResponse(site.html("batch_questions.html", questions=asked, points=sketch_points))


@router.get("/reports.zip")
def reports(site: SiteDep) -> Response:
    if not isinstance(batch := _outcome(site), _Finished):
        raise UserError("web.not_found")
    with Scratch(site.lab.archive.folder) as out:
        write_reports(site.lab, batch.summary, out, site.lang)
        return download(_zipped(out), f"fscreen {date.today()}", ".zip")


def _outcome(site: Site) -> object:
    """The last import's, which is forgotten once anyone whom it may name is gone, whichever program did that."""
    job = site.jobs.get("batch")
    if job and isinstance(job.outcome, _Finished | _Preview) and not job.outcome.mark.stands(site.lab.archive):
        job.outcome = None
    return job and job.outcome


def _field_choices(lang: Language) -> list[tuple[str, str]]:
    labels = {"": say("batch.unused_column")}
    for name in FIELDS:
        stage = name.removesuffix("_range")
        if stage in STAGES:
            labels[name] = say(f"archive.field_{'file' if stage == name else 'range'}", stage=say(f"terms.{stage}"))
        else:
            labels[name] = say(f"{'batch' if name in _ROSTER_ONLY else 'archive'}.field_{name}")
    return [(name, render(label, lang)) for name, label in labels.items()]


def _journal_address(groups: set[str | None]) -> str:
    """Their group, if they share one."""
    return f"/?{urlencode({'group': group})}" if len(groups) == 1 and (group := groups.pop()) else "/"


def _answers(typed: Mapping[str, str]) -> dict[str, Answer]:
    """From the fields of batch_questions.html."""
    return {
        asked[1]: Answer(
            int(chosen) if re.fullmatch("[0-9]{1,4}", chosen) else None,
            typed_number(typed.get(f"{name}_rate_{chosen}", ""), "web_import.reading_rate"),
        )
        for name, chosen in typed.items()
        if (asked := re.fullmatch("doubt_([0-9a-f]+)", name))
    }


def _prefixed(typed: Mapping[str, str], prefix: str) -> dict[str, str]:
    return {name.removeprefix(prefix): value for name, value in typed.items() if name.startswith(prefix)}


def _import_all(
    site: Site,
    typed: Mapping[str, str],
    answers: Mapping[str, Answer],
    day: date | None,
    cohort: SentCohort,
    progress: Progress,
) -> _Finished | _Unanswered | _Preview:
    """A sender that cannot show a preview, and so does not ask for one, gets what the command line does."""
    if cohort.source is None:
        raise UserError("web_batch.no_folder")
    lab, columns, group = site.lab, _prefixed(typed, "column_"), typed.get("group")
    try:
        roster = read_roster(cohort.source, columns)
    except NoIdColumn as error:
        if not ("preview" in typed and (headings := _to_match(error.headings, columns))):
            raise
        return _Preview(
            ArchiveMark.of(lab.archive), columns, headings, None, without_folder(error.message, cohort.root)
        )
    settled = apply_answers(map(cohort.adjust, roster.visits), answers, progress)
    if asked := settled.questions:
        return _Unanswered([replace(one, problem=without_folder(one.problem, cohort.root)) for one in asked])

    def adjust(visit: Visit) -> Visit:
        return settled.applied(cohort.adjust(visit))

    update, leave = set[str](), set[str]()
    if "preview" in typed:
        plan = plan_import(
            lab,
            cohort.source,
            adjust=adjust,
            group=group,
            date=day,
            columns=columns,
            progress=lambda *_: progress(0, 0),
        )
        if seen := typed.get("seen") == plan.token:
            update = set(_prefixed(typed, "update_"))
            leave = {entry.token for entry in plan.entries} - _prefixed(typed, "file_").keys()
        undated = any(entry.undated and entry.token not in leave for entry in plan.entries)
        agreed = seen or (plan.only_adds and "seen" not in typed)
        if undated or _to_match(roster.unknown_headings, {}) or not agreed:
            return _preview(site, cohort, plan, columns)
    with Scratch(lab.archive.folder) as out:
        summary = run_batch(
            lab,
            cohort.source,
            out,
            lang=site.lang,
            adjust=adjust,
            tidy=cohort.plain,
            group=group,
            date=day,
            columns=columns,
            update=update,
            leave=leave,
            exported=False,
            progress=progress,
        )
    remember_sensor(lab, typed)
    return _Finished(summary, ArchiveMark.of(lab.archive))


def _to_match(unknown: Iterable[str], columns: Mapping[str, str]) -> list[str]:
    """With those that are matched already, so that a slip can be put right."""
    return list(dict.fromkeys(filter(None, (" ".join(heading.split()) for heading in (*columns, *unknown)))))


def _preview(site: Site, cohort: SentCohort, plan: ImportPlan, columns: dict[str, str]) -> _Preview:
    headings = _to_match(plan.roster.unknown_headings, columns)
    failures, remarks = cohort.plain(plan.failures), cohort.plain([*plan.roster.notes, *plan.roster.skipped])
    return _Preview(ArchiveMark.of(site.lab.archive), columns, headings, plan, None, failures, remarks)


def _zipped(folder: Path) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as bundle:
        for file in sorted(filter(Path.is_file, folder.iterdir())):
            bundle.write(file, file.name)
    return packed.getvalue()
