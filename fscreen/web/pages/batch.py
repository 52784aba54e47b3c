"""Batch import: a folder or a roster into the archive, with the reports to take away."""

import io
import re
import zipfile
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from pathlib import Path
from urllib.parse import urlencode

from fastapi import APIRouter, Response
from fastapi.responses import HTMLResponse

from fscreen.lab.batch import Outcome, journal_entries, run_batch
from fscreen.lab.file_questions import Answer, OpenQuestion, apply_answers
from fscreen.web.forms import typed_number
from fscreen.web.pages.cohort_jobs import SentCohort, start_job
from fscreen.web.phrases import without_folder
from fscreen.web.site import Site, SiteDep
from fscreen.web.sketches import sketch_points
from fscreen.web.state.sensor_field import remember_sensor, usual_sensor
from fscreen.web.transfers import Posted, download, typed_fields
from norms.messages import UserError
from screening.recording import format_label
from screening.roster import Failure, read_roster
from screening.support.scratch import Scratch
from screening.support.workers import Progress

router = APIRouter(prefix="/batch")


@dataclass(frozen=True)
class _Finished:
    """Held in memory alone, so that no copy on a disk outlives an erased person."""

    imported: list[Outcome]
    failures: list[Failure]
    skipped: list[Failure]
    notes: list[Failure]
    reports: bytes
    results: set[int | None]  # the versions that `reports` has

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


@router.get("")
def batch_page(site: SiteDep) -> Response:
    job = site.jobs.get("batch")
    outcome = job and job.outcome
    batch = outcome if isinstance(outcome, _Finished) else None
    entries = journal_entries(site.lab, batch.imported) if batch else []
    return site.page(
        "batch.html",
        job=job,
        format_label=format_label,
        batch=batch,
        entries=entries,
        changed=batch and {entry.result for entry in entries} != batch.results,
        in_journal=_journal_address({entry.group for entry in entries}),
        unanswered=isinstance(outcome, _Unanswered),
        groups=site.lab.groups(),
        optical=usual_sensor(site.lab),
    )


@router.post("")
def start(site: SiteDep, form: Posted) -> Response:
    typed = typed_fields(form)
    start_job(site, "batch", form, partial(_import_all, site, typed, _answers(typed)))
    return site.watch("batch", then="/batch")


@router.get("/questions")
def questions(site: SiteDep) -> Response:
    job = site.jobs.get("batch")
    asked = job.outcome.questions if job and isinstance(job.outcome, _Unanswered) else []
    return HTMLResponse(site.html("batch_questions.html", questions=asked, points=sketch_points))


@router.get("/reports.zip")
def reports(site: SiteDep) -> Response:
    job = site.jobs.get("batch")
    if not (job and isinstance(job.outcome, _Finished)):
        raise UserError("web.not_found")
    return download(job.outcome.reports, f"fscreen {date.today()}", ".zip")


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


def _import_all(
    site: Site, typed: Mapping[str, str], answers: Mapping[str, Answer], cohort: SentCohort, progress: Progress
) -> _Finished | _Unanswered:
    if cohort.source is None:
        raise UserError("web_batch.no_folder")
    settled = apply_answers(map(cohort.adjust, read_roster(cohort.source).visits), answers, progress)
    if asked := settled.questions:
        return _Unanswered([replace(one, problem=without_folder(one.problem, cohort.root)) for one in asked])
    with Scratch(site.lab.archive.folder) as out:
        summary = run_batch(
            site.lab,
            cohort.source,
            out,
            lang=site.lang,
            adjust=lambda visit: settled.applied(cohort.adjust(visit)),
            tidy=cohort.plain,
            group=typed.get("group"),
            progress=progress,
        )
        packed = _zipped(out)
    remember_sensor(site.lab, typed)
    imported = [outcome for outcome in summary.outcomes if outcome.screening]
    results = {entry.result for entry in journal_entries(site.lab, imported)}
    return _Finished(imported, summary.failures, summary.skipped, summary.notes, packed, results)


def _zipped(folder: Path) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as bundle:
        for file in sorted(filter(Path.is_file, folder.iterdir())):
            bundle.write(file, file.name)
    return packed.getvalue()
