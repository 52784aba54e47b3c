"""The lab itself: its language and name, the table export and the log of changes."""

from datetime import date
from typing import Annotated, Literal

from fastapi import APIRouter, Form, Query, Response

from fscreen.lab.backups import KEPT
from fscreen.lab.change_log import latest_changes
from fscreen.lab.seen import rename_lab
from fscreen.lab.selections import export_all
from fscreen.web.site import SiteDep
from fscreen.web.transfers import Posted, download, typed_fields
from norms.messages import UserError
from reports.wording import Language

_CHANGES_A_PAGE = 100

router = APIRouter()


@router.post("/language")
def switch_language(site: SiteDep, lang: Annotated[Language, Form()]) -> Response:
    site.lang = lang
    return site.go("")


@router.get("/lab")
def lab_page(site: SiteDep) -> Response:
    lab = site.lab
    return site.page(
        "lab.html",
        name=lab.name(),
        folder=lab.archive.folder,
        started=lab.archive.exists(),
        backups=lab.backups,
        kept=KEPT,
    )


@router.post("/lab/name")
def name_lab(site: SiteDep, form: Posted) -> Response:
    typed = typed_fields(form)
    try:
        rename_lab(site.lab.archive, typed.get("name", ""), seen=typed.get("seen"))
    except UserError as error:
        if error.message.key != "stale.setting":
            raise
        return site.refill(error.message, {"seen": site.lab.name() or ""})
    return site.go("", "web.saved")


@router.get("/lab/table")
def table(site: SiteDep, kind: Literal["xlsx", "csv"] = "xlsx", nameless: bool = False) -> Response:
    content = export_all(site.lab, site.lang, kind, names=not nameless)
    return download(content, f"fscreen {date.today()}", f".{kind}")


@router.get("/lab/log")
def change_log(site: SiteDep, skip: Annotated[int, Query(ge=0, lt=2**62)] = 0) -> Response:
    changes = latest_changes(site.lab, limit=_CHANGES_A_PAGE + 1, skip=skip)
    older = skip + _CHANGES_A_PAGE if len(changes) > _CHANGES_A_PAGE else None
    return site.page("log.html", changes=changes[:_CHANGES_A_PAGE], older=older)
