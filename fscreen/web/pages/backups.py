"""Backups: their folder, the reminder, restoring, and the way back from a damaged or missing archive."""

import filecmp
import os
import sys
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from datetime import date
from pathlib import Path

from fastapi import APIRouter, FastAPI, Request, Response
from fastapi.responses import FileResponse, JSONResponse
from starlette.background import BackgroundTask

from fscreen.lab.replaced import replaced_among
from fscreen.lab.seen import refuse_changed_setting
from fscreen.web.phrases import calling_files_by_name
from fscreen.web.site import Site, SiteDep
from fscreen.web.state.daily_backups import DailyBackups
from fscreen.web.state.jobs import refuse_while_busy
from fscreen.web.transfers import Posted, keep, sent_path, typed_fields, uploads
from norms.messages import Message, UserError
from reports.wording import text
from screening.support.scratch import Scratch

_MOST_FOLDERS = 200


@asynccontextmanager
async def _lifespan(app: FastAPI) -> AsyncIterator[None]:
    daily = DailyBackups(app.state.site.lab.backups)
    yield
    daily.stop()


router = APIRouter(prefix="/lab", lifespan=_lifespan)


def recovery_page(site: Site, trouble: Message | None) -> str:
    backups = site.lab.backups
    salvageable = bool(trouble) and backups.can_salvage
    found = backups.all()
    replaced = replaced_among(found)
    preselected = next((one.file for one in found if one.file not in replaced), None)
    return site.html(
        "restore.html",
        trouble=trouble,
        found=found,
        replaced=replaced,
        preselected=preselected,
        salvageable=salvageable,
    )


@router.get("/reminder")
def reminder(site: SiteDep) -> Response:
    return site.page("backup_reminder.html", backups=site.lab.backups, started=site.lab.backups.has_archive)


@router.get("/backup")
def download_backup(site: SiteDep) -> Response:
    """Through a file, since an archive may be larger than the memory."""
    scratch = Scratch(site.lab.archive.folder)
    file = scratch.path / f"fscreen-backup-{date.today()}.sqlite"
    try:
        site.lab.backups.write_download(file)
    except BaseException:
        scratch.remove()
        raise
    return FileResponse(file, filename=file.name, background=BackgroundTask(scratch.remove))


@router.post("/backups/folder")
def choose_folder(site: SiteDep, form: Posted) -> Response:
    backups, typed = site.lab.backups, typed_fields(form)
    now = str(backups.folder or "")
    try:
        refuse_changed_setting(typed.get("seen"), now)
    except UserError as error:
        return site.refill(error.message, {"seen": now})
    backups.choose_folder(typed_folder(typed.get("backup_folder", "")))
    backups.make()
    return site.go("", "backups.made")


@router.post("/backups/now")
def back_up_now(site: SiteDep) -> Response:
    site.lab.backups.make()
    return site.go("", "backups.made")


@router.get("/folders")
def folders(at: str = "") -> Response:
    """A browser does not tell a page the path of a folder, so the folder is picked from the server's own list."""
    place = Path(at)
    if not place.is_absolute():
        return JSONResponse({"at": "", "up": None, "folders": [[str(top), str(top)] for top in _tops()]})
    place = next((above for above in (place, *place.parents) if os.path.isdir(above)), place)  # noqa: PTH112
    try:
        names = sorted(inner.name for inner in place.iterdir() if inner.name[0] not in ".$" and os.path.isdir(inner))  # noqa: PTH112
    except OSError:
        names = []
    inner = [[name, str(place / name)] for name in names[:_MOST_FOLDERS]]
    return JSONResponse({"at": str(place), "up": "" if place == place.parent else str(place.parent), "folders": inner})


@router.get("/restore")
def restore_page(site: SiteDep) -> Response:
    return Response(recovery_page(site, site.lab.backups.damage()), media_type="text/html")


@router.post("/restore")
def restore(site: SiteDep, request: Request, form: Posted) -> Response:
    _refuse_during_work(site, request)
    backups = site.lab.backups
    kept = backups.place_to_keep_current()
    chosen = next((file for file in backups.files() if str(file) == form.get("backup")), None)
    if sent := uploads(form, "file"):
        with Scratch(site.lab.archive.folder) as folder, calling_files_by_name(folder):
            file = keep(sent[0], folder / sent_path(sent[0]).name)
            if form.get("backup") and not (chosen and _same_content(chosen, file)):
                raise UserError("restoring.choose_only_one")
            backups.restore(file, keep_current_as=kept)
    elif chosen:
        backups.restore(chosen, keep_current_as=kept)
    else:
        raise UserError("backups.choose_one")
    return _home(site, text("backups.restored", site.lang), kept)


@router.post("/salvage")
def salvage(site: SiteDep, request: Request) -> Response:
    _refuse_during_work(site, request)
    backups = site.lab.backups
    kept = backups.place_to_keep_current()
    notice = text("recovery.salvaged", site.lang, **vars(backups.salvage(keep_current_as=kept)))
    return _home(site, notice, kept, go="/lab/losses")


@router.post("/start-empty")
def start_empty(site: SiteDep, request: Request) -> Response:
    _refuse_during_work(site, request)
    backups = site.lab.backups
    kept = backups.place_to_keep_current()
    backups.start_empty(keep_current_as=kept)
    return _home(site, text("backups.log_started_empty", site.lang) + ".", kept)


def typed_folder(typed: str) -> Path:
    """Windows' "Copy as path" adds quotes."""
    folder = Path(typed.strip().strip('"'))
    if not folder.is_absolute() or "\0" in typed:
        raise UserError("backups.not_a_full_path")
    return folder


def _same_content(one: Path, other: Path) -> bool:
    try:
        return filecmp.cmp(one, other, shallow=False)
    except OSError:
        return False


def _home(site: Site, notice: str, kept: Path, go: str = "/") -> Response:
    where = f" {text('backups.kept_as', site.lang, file=kept)}" if os.path.exists(kept) else ""  # noqa: PTH110
    return JSONResponse({"go": go, "notice": notice + where})


def _refuse_during_work(site: Site, request: Request) -> None:
    refuse_while_busy(site.jobs)
    if request.app.state.open_recorders.recorders():
        raise UserError("backups.sensor_connected")


def _tops() -> list[Path]:
    letters = [f"{letter}:\\" for letter in "CDEFGHIJKLMNOPQRSTUVWXYZ"]
    tops = letters if sys.platform == "win32" else ["/media", "/run/media", "/mnt", "/Volumes", "/"]
    return [Path.home(), *(Path(top) for top in tops if os.path.isdir(top))]  # noqa: PTH112
