"""Backups: their folder, the reminder, restoring, and the way back from a damaged or missing archive."""

import os
import sys
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from datetime import date
from pathlib import Path

from fastapi import APIRouter, FastAPI, Request, Response
from fastapi.responses import FileResponse, JSONResponse
from starlette.background import BackgroundTask

from fscreen.web.desk import AtDesk, Desk, Typed
from fscreen.web.phrases import calling_files_by_name
from fscreen.web.state.daily_backups import DailyBackups
from fscreen.web.state.jobs import refuse_while_busy
from fscreen.web.transfers import Posted, keep, sent_path, uploads
from norms.messages import Message, UserError
from reports.wording import text
from screening.support.scratch import Scratch

_MOST_FOLDERS = 200


@asynccontextmanager
async def _lifespan(app: FastAPI) -> AsyncIterator[None]:
    daily = DailyBackups(app.state.desk.lab.backups)
    yield
    daily.stop()


router = APIRouter(prefix="/lab", lifespan=_lifespan)


def recovery_page(desk: Desk, trouble: Message | None) -> str:
    backups = desk.lab.backups
    salvageable = bool(trouble) and backups.can_salvage
    return desk.html("restore.html", trouble=trouble, found=backups.all(), salvageable=salvageable)


@router.get("/reminder")
def reminder(desk: AtDesk) -> Response:
    return desk.page("backup_reminder.html", backups=desk.lab.backups, started=desk.lab.backups.has_archive)


@router.get("/backup")
def download_backup(desk: AtDesk) -> Response:
    """Through a file, since an archive may be larger than the memory."""
    scratch = Scratch(desk.lab.archive.folder)
    file = scratch.path / f"fscreen-backup-{date.today()}.sqlite"
    try:
        desk.lab.backups.write_download(file)
    except BaseException:
        scratch.remove()
        raise
    return FileResponse(file, filename=file.name, background=BackgroundTask(scratch.remove))


@router.post("/backups/folder")
def choose_folder(desk: AtDesk, backup_folder: Typed = "") -> Response:
    backups = desk.lab.backups
    backups.choose_folder(typed_folder(backup_folder))
    backups.make()
    return desk.go("", "backups.made")


@router.post("/backups/now")
def back_up_now(desk: AtDesk) -> Response:
    desk.lab.backups.make()
    return desk.go("", "backups.made")


@router.get("/folders")
def folders(at: str = "") -> Response:
    """A browser does not tell a page the path of a folder, so the folder is picked from the server's own list."""
    place = Path(at)
    if not place.is_absolute():
        return JSONResponse({"at": "", "up": None, "folders": [[str(top), str(top)] for top in _tops()]})
    place = next((above for above in (place, *place.parents) if os.path.isdir(above)), place)  # noqa: PTH112
    try:
        names = sorted(entry.name for entry in os.scandir(place) if entry.is_dir() and entry.name[0] not in ".$")
    except OSError:
        names = []
    inner = [[name, str(place / name)] for name in names[:_MOST_FOLDERS]]
    return JSONResponse({"at": str(place), "up": "" if place == place.parent else str(place.parent), "folders": inner})


@router.get("/restore")
def restore_page(desk: AtDesk) -> Response:
    return Response(recovery_page(desk, desk.lab.backups.damage()), media_type="text/html")


@router.post("/restore")
def restore(desk: AtDesk, request: Request, form: Posted) -> Response:
    _refuse_during_work(desk, request)
    backups = desk.lab.backups
    kept = backups.place_to_keep_current()
    if sent := uploads(form, "file"):
        with Scratch(desk.lab.archive.folder) as folder, calling_files_by_name(folder):
            backups.restore(keep(sent[0], folder / sent_path(sent[0]).name), keep_current_as=kept)
    elif chosen := next((file for file in backups.files() if str(file) == form.get("backup")), None):
        backups.restore(chosen, keep_current_as=kept)
    else:
        raise UserError("backups.choose_one")
    return _home(desk, text("backups.restored", desk.lang), kept)


@router.post("/salvage")
def salvage(desk: AtDesk, request: Request) -> Response:
    _refuse_during_work(desk, request)
    backups = desk.lab.backups
    kept = backups.place_to_keep_current()
    return _home(desk, text("backups.salvaged", desk.lang, **vars(backups.salvage(keep_current_as=kept))), kept)


@router.post("/start-empty")
def start_empty(desk: AtDesk, request: Request) -> Response:
    _refuse_during_work(desk, request)
    backups = desk.lab.backups
    kept = backups.place_to_keep_current()
    backups.start_empty(keep_current_as=kept)
    return _home(desk, text("backups.log_started_empty", desk.lang) + ".", kept)


def typed_folder(typed: str) -> Path:
    """Windows' "Copy as path" adds quotes."""
    folder = Path(typed.strip().strip('"'))
    if not folder.is_absolute() or "\0" in typed:
        raise UserError("backups.not_a_full_path")
    return folder


def _home(desk: Desk, notice: str, kept: Path) -> Response:
    where = f" {text('backups.kept_as', desk.lang, file=kept)}" if kept.exists() else ""
    return JSONResponse({"go": "/", "notice": notice + where})


def _refuse_during_work(desk: Desk, request: Request) -> None:
    refuse_while_busy(desk.jobs)
    if request.app.state.stations.recorders():
        raise UserError("backups.sensor_connected")


def _tops() -> list[Path]:
    letters = [f"{letter}:\\" for letter in "CDEFGHIJKLMNOPQRSTUVWXYZ"]
    tops = letters if sys.platform == "win32" else ["/media", "/run/media", "/mnt", "/Volumes", "/"]
    return [Path.home(), *(Path(top) for top in tops if os.path.isdir(top))]  # noqa: PTH112
