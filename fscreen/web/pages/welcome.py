"""The first start: the lab's name and a folder for its backups."""

from fastapi import APIRouter, Response
from fastapi.responses import RedirectResponse

from fscreen.lab.backups import KEPT, Backups
from fscreen.web.desk import AtDesk, Typed
from fscreen.web.pages.backups import typed_folder
from screening.archive import settings

_ASKED = "welcome"

router = APIRouter()


@router.get("/start")
def start(desk: AtDesk) -> Response:
    """Where the icon leads."""
    with desk.lab.archive.reading() as db:
        asked = settings.remembered(db, _ASKED) or (settings.lab_name(db) and Backups(desk.lab.archive).folder)
    return RedirectResponse("/" if asked else "/welcome", 303)


@router.get("/welcome")
def welcome_page(desk: AtDesk) -> Response:
    with desk.lab.archive.reading() as db:
        name = settings.lab_name(db)
    return desk.page("welcome.html", name=name, backups=Backups(desk.lab.archive), kept=KEPT)


@router.post("/welcome")
def set_up(desk: AtDesk, name: Typed = "", backup_folder: Typed = "") -> Response:
    """Either may be left for later."""
    backups = Backups(desk.lab.archive)
    if backup_folder.strip():
        backups.choose_folder(typed_folder(backup_folder))
    with desk.lab.archive.writing() as db:
        if name.strip():
            settings.set_lab_name(db, name)
        settings.remember(db, _ASKED, "asked")
    if backups.folder:
        backups.make()
    return desk.go("/")
