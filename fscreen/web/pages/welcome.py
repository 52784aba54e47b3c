"""The first start: the lab's name and a folder for its backups."""

from fastapi import APIRouter, Response
from fastapi.responses import RedirectResponse

from fscreen.lab import first_start
from fscreen.lab.backups import KEPT
from fscreen.web.pages.backups import typed_folder
from fscreen.web.site import SiteDep, Typed

router = APIRouter()


@router.get("/start")
def start(site: SiteDep) -> Response:
    """Where the icon leads."""
    return RedirectResponse("/" if first_start.is_set_up(site.lab) else "/welcome", 303)


@router.get("/welcome")
def welcome_page(site: SiteDep) -> Response:
    return site.page("welcome.html", name=site.lab.name(), backups=site.lab.backups, kept=KEPT)


@router.post("/welcome")
def set_up(site: SiteDep, name: Typed = "", backup_folder: Typed = "") -> Response:
    first_start.set_up(site.lab, name, typed_folder(backup_folder) if backup_folder.strip() else None)
    return site.go("/")
