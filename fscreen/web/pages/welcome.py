"""The first start: the lab's name and a folder for its backups."""

from fastapi import APIRouter, Response
from fastapi.responses import RedirectResponse

from fscreen.lab import first_start
from fscreen.lab.backups import KEPT
from fscreen.web.desk import AtDesk, Typed
from fscreen.web.pages.backups import typed_folder

router = APIRouter()


@router.get("/start")
def start(desk: AtDesk) -> Response:
    """Where the icon leads."""
    return RedirectResponse("/" if first_start.is_set_up(desk.lab) else "/welcome", 303)


@router.get("/welcome")
def welcome_page(desk: AtDesk) -> Response:
    return desk.page("welcome.html", name=desk.lab.name(), backups=desk.lab.backups, kept=KEPT)


@router.post("/welcome")
def set_up(desk: AtDesk, name: Typed = "", backup_folder: Typed = "") -> Response:
    first_start.set_up(desk.lab, name, typed_folder(backup_folder) if backup_folder.strip() else None)
    return desk.go("/")
