"""Work on the screenings that were chosen in the journal. It runs as a job, and this page holds what came of it."""

import re
import secrets
from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal, get_args

from fastapi import APIRouter, Response
from starlette.datastructures import FormData

from fscreen.lab.seen import refuse_changed_rows
from fscreen.lab.selections import Document, JournalSelection, Reassessment
from fscreen.web.site import Site, SiteDep
from fscreen.web.state.jobs import Job, refuse_while_busy
from fscreen.web.transfers import Posted, download
from norms.messages import UserError
from reports.wording import text
from screening.support.scratch import Scratch
from screening.support.workers import Progress

Action = Literal["print", "group", "table", "reassess"]

router = APIRouter(prefix="/selection")


@dataclass(frozen=True)
class _Finished:
    """Held in memory alone, so that no copy on a disk outlives an erased person."""

    action: Action
    keys: list[int]
    made: Document | Reassessment
    at: datetime
    token: str = field(default_factory=lambda: secrets.token_hex(4))  # tells it from the one that another tab shows


@router.post("")
def start(site: SiteDep, form: Posted) -> Response:
    action: Action | None = next((known for known in get_args(Action) if known == form.get("action")), None)
    if action is None:
        raise UserError("web.bad_request")
    # Documents only read, so they may be made while a batch runs.
    refuse_while_busy({kind: job for kind, job in site.jobs.items() if kind == "selection" or action == "reassess"})
    chosen = _keys(form)
    refuse_changed_rows(site.lab.archive, _seen_rows(form, set(chosen)))
    keys = JournalSelection(site.lab, chosen).keys
    site.jobs["selection"] = Job.start(
        lambda progress: _Finished(action, keys, _carry_out(site, action, keys, progress), datetime.now()),
        Scratch(site.lab.archive.folder),
    )
    return site.watch("selection", then="/selection")


@router.get("")
def outcome(site: SiteDep) -> Response:
    job = site.jobs.get("selection")
    made = job.outcome.made if job and isinstance(job.outcome, _Finished) else None
    return site.page("selection.html", job=job, outdated=made.outdated(site.lab) if isinstance(made, Document) else [])


@router.get("/file")
def file(site: SiteDep, *, show: bool = False, made: str | None = None) -> Response:
    job = site.jobs.get("selection")
    if not (job and isinstance(done := job.outcome, _Finished) and isinstance(done.made, Document)):
        raise UserError("web.not_found")
    if made not in (None, done.token):
        raise UserError("stale.document")
    if outdated := done.made.outdated(site.lab):  # a tab that was left open must not print what has been put right
        raise UserError("selection.outdated", count=len(outdated))
    name = f"{text(f'selection.title_{done.action}', site.lang)} {done.at:%Y-%m-%d}"
    if done.action == "table":
        return download(done.made.content, name, ".xlsx")
    return download(done.made.content, name, ".pdf", inline=show)


def _keys(form: FormData) -> list[int]:
    """Ticked rows come as `screening`; all that a filter matches as one list, `screenings`."""
    sent = [value for name in ("screening", "screenings") for value in form.getlist(name) if isinstance(value, str)]
    keys = [key for value in sent for key in value.split(",") if key]
    if not all(re.fullmatch("[0-9]{1,18}", key) for key in keys):
        raise UserError("web.bad_request")
    return list(map(int, keys))


def _seen_rows(form: FormData, chosen: set[int]) -> dict[int, int]:
    """`seen` holds "screening:person" for each row on the page."""
    pairs = re.findall("([0-9]{1,18}):([0-9]{1,18})", str(form.get("seen", "")))
    return {int(key): int(person) for key, person in pairs if int(key) in chosen}


def _carry_out(site: Site, action: Action, keys: list[int], progress: Progress) -> Document | Reassessment:
    selection = JournalSelection(site.lab, keys, progress=progress)
    match action:
        case "print":
            return selection.reports(lang=site.lang)
        case "group":
            return selection.group_report(lang=site.lang)
        case "table":
            return selection.table(lang=site.lang)
        case "reassess":
            return selection.reassess()
