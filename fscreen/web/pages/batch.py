"""Batch import: a folder or a roster into the archive, with the reports to take away."""

import io
import zipfile
from dataclasses import dataclass
from datetime import date
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from fastapi import APIRouter, Response

from fscreen.lab.batch import Outcome, run_batch
from fscreen.web.desk import AtDesk, Desk
from fscreen.web.pages.cohort_jobs import SentCohort, start_job
from fscreen.web.transfers import Posted, download
from norms.messages import UserError
from screening.roster import Failure
from screening.support.workers import Progress

router = APIRouter(prefix="/batch")


@dataclass(frozen=True)
class _Finished:
    """Held in memory alone, so that no copy on a disk outlives an erased person."""

    imported: list[Outcome]
    failures: list[Failure]
    skipped: list[Failure]
    reports: bytes


@router.get("")
def batch_page(desk: AtDesk) -> Response:
    return desk.page("batch.html", job=desk.jobs.get("batch"))


@router.post("")
def start(desk: AtDesk, form: Posted) -> Response:
    start_job(desk, "batch", form, partial(_import_all, desk))
    return desk.watch("batch", then="/batch")


@router.get("/reports.zip")
def reports(desk: AtDesk) -> Response:
    job = desk.jobs.get("batch")
    if not (job and isinstance(job.outcome, _Finished)):
        raise UserError("web.not_found")
    return download(job.outcome.reports, f"fscreen {date.today()}", ".zip")


def _import_all(desk: Desk, cohort: SentCohort, progress: Progress) -> _Finished:
    if cohort.source is None:
        raise UserError("web_batch.no_folder")
    packed = io.BytesIO()
    with TemporaryDirectory(prefix="fscreen-") as out, zipfile.ZipFile(packed, "w") as bundle:
        summary = run_batch(desk.lab, cohort.source, Path(out), lang=desk.lang, adjust=cohort.adjust, progress=progress)
        for file in sorted(filter(Path.is_file, Path(out).iterdir())):
            bundle.write(file, file.name)
    imported = [outcome for outcome in summary.outcomes if outcome.screening]
    return _Finished(imported, cohort.plain(summary.failures), cohort.plain(summary.skipped), packed.getvalue())
