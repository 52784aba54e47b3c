"""The lab itself: its language and name, the table export and the log of changes."""

from datetime import date
from typing import Annotated, Literal

from fastapi import APIRouter, Form, Query, Response

from fscreen.lab.backups import KEPT
from fscreen.lab.change_log import latest_changes
from fscreen.lab.selections import export_all
from fscreen.web.desk import AtDesk, Typed
from fscreen.web.transfers import download
from reports.wording import Language

_CHANGES_A_PAGE = 100

router = APIRouter()


@router.post("/language")
def switch_language(desk: AtDesk, lang: Annotated[Language, Form()]) -> Response:
    desk.lang = lang
    return desk.go("")


@router.get("/lab")
def lab_page(desk: AtDesk) -> Response:
    lab = desk.lab
    return desk.page(
        "lab.html",
        name=lab.name(),
        folder=lab.archive.folder,
        started=lab.archive.exists(),
        backups=lab.backups,
        kept=KEPT,
    )


@router.post("/lab/name")
def name_lab(desk: AtDesk, name: Typed = "") -> Response:
    desk.lab.set_name(name)
    return desk.go("", "web.saved")


@router.get("/lab/table")
def table(desk: AtDesk, kind: Literal["xlsx", "csv"] = "xlsx", nameless: bool = False) -> Response:
    content = export_all(desk.lab, desk.lang, kind, names=not nameless)
    return download(content, f"fscreen {date.today()}", f".{kind}")


@router.get("/lab/log")
def change_log(desk: AtDesk, skip: Annotated[int, Query(ge=0, lt=2**62)] = 0) -> Response:
    changes = latest_changes(desk.lab, limit=_CHANGES_A_PAGE + 1, skip=skip)
    older = skip + _CHANGES_A_PAGE if len(changes) > _CHANGES_A_PAGE else None
    return desk.page("log.html", changes=changes[:_CHANGES_A_PAGE], older=older)
