"""Starting, watching and stopping a job over many people, whose folder or roster the browser sends."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from fastapi import APIRouter, Response
from fastapi.responses import JSONResponse
from starlette.datastructures import FormData

from fscreen.web.forms import typed_reading
from fscreen.web.phrases import on_page, without_folder
from fscreen.web.site import Site, SiteDep
from fscreen.web.state.jobs import Job, refuse_while_busy
from fscreen.web.transfers import is_hidden, keep, sent_path, typed_fields, uploads
from norms.messages import UserError
from reports.wording import text
from screening.recording import Reading
from screening.roster import Failure
from screening.support.scratch import Scratch
from screening.support.workers import Progress
from screening.visit import Visit

Kind = Literal["batch", "selection", "norms", "study"]

router = APIRouter(prefix="/jobs/{kind}")


@dataclass(frozen=True)
class SentCohort:
    root: Path
    source: Path | None  # the roster, else the folder; None where neither was sent
    reading: Reading

    def adjust(self, visit: Visit) -> Visit:
        """With the form's reading options, and the files called as on the user's own disk."""
        visit = visit.with_options(reading=self.reading)
        inputs = {
            part: given.model_copy(update={"name": given.file.relative_to(self.root).as_posix()})
            for part, given in visit.inputs.items()
            if given.file.is_relative_to(self.root)
        }
        return visit.model_copy(update={"inputs": visit.inputs | inputs})

    def plain(self, failures: list[Failure]) -> list[Failure]:
        return [Failure(failure.label, without_folder(failure.message, self.root)) for failure in failures]


def start_job(site: Site, kind: Kind, form: FormData, work: Callable[[SentCohort, Progress], object]) -> None:
    refuse_while_busy(site.jobs)
    folder = Scratch(site.lab.archive.folder)
    try:
        cohort = _received(form, folder.path)
    except BaseException:
        folder.remove()
        raise
    site.jobs[kind] = Job.start(lambda progress: work(cohort, progress), folder)


@router.get("")
def watch(site: SiteDep, kind: Kind) -> Response:
    if not (job := site.jobs.get(kind)):
        return JSONResponse({"running": False})
    running = job.running  # read first: a job sets its failure before it ends
    failure = on_page(job.failure, site.lang) if job.failure else None
    html = site.html("job_progress.html", job=job)
    return JSONResponse(
        {"running": running, "failure": failure, "html": html, "stop": text("web_batch.stop", site.lang)}
    )


@router.post("/stop")
def stop(site: SiteDep, kind: Kind) -> None:
    if job := site.jobs.get(kind):
        job.stopping = True


def _received(form: FormData, root: Path) -> SentCohort:
    """The roster goes into the folder, since its file names count from there."""
    reading, source = typed_reading(typed_fields(form)), None
    sent = [upload for upload in uploads(form, "folder") if not is_hidden(upload)]
    tops = {sent_path(upload).parent.parts[:1] for upload in sent}
    inside_one_folder = len(tops) == 1 and all(tops)
    base = root if inside_one_folder else root / "files"
    folder = root.joinpath(*tops.pop()) if inside_one_folder else base
    for upload in sent:
        if (path := base / sent_path(upload)).exists():
            raise UserError("web_batch.name_twice", file=sent_path(upload))
        keep(upload, path)
        source = folder
    for roster in uploads(form, "roster"):
        source = keep(roster, folder / sent_path(roster).name)
    return SentCohort(root, source, reading)
