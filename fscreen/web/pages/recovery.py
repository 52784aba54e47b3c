"""The way back from damage that was noticed, and what a salvage has lost."""

from typing import Annotated

from fastapi import APIRouter, Form, Response
from fastapi.responses import HTMLResponse, JSONResponse, RedirectResponse

from fscreen.lab.damage import damage_message
from fscreen.lab.losses import compare_with_backup, take_from_backup, was_salvaged
from fscreen.web.pages.backups import recovery_page
from fscreen.web.site import SiteDep
from reports.wording import text

router = APIRouter(prefix="/lab")


@router.get("/recovery")
def way_back(site: SiteDep) -> Response:
    if not site.damaged:
        return RedirectResponse("/lab/restore", 303)
    return HTMLResponse(recovery_page(site, damage_message(site.lab.archive)))


@router.get("/losses")
def losses_page(site: SiteDep) -> Response:
    if not was_salvaged(site.lab.archive):
        return RedirectResponse("/lab", 303)
    return site.page("losses.html", found=compare_with_backup(site.lab.archive))


@router.post("/losses")
def take(site: SiteDep, screenings: Annotated[list[int] | None, Form()] = None) -> Response:
    count = take_from_backup(site.lab.archive, set(screenings or ()))
    return JSONResponse({"go": "/lab/losses", "notice": text("recovery.taken", site.lang, count=count)})
