"""The lab itself: its language and name, the table export and the log of changes."""

from datetime import date
from typing import Annotated, Literal

from fastapi import APIRouter, Form, Query, Response

from fscreen.lab.backups import KEPT, Backups
from fscreen.lab.stored import full_table
from fscreen.web.desk import AtDesk, Typed
from fscreen.web.transfers import download
from norms.messages import say
from reports.wording import Language
from screening.archive import log, settings

_CHANGES_A_PAGE = 100

router = APIRouter()


@router.post("/language")
def switch_language(desk: AtDesk, lang: Annotated[Language, Form()]) -> Response:
    desk.lang = lang
    return desk.go("")


@router.get("/lab")
def lab_page(desk: AtDesk) -> Response:
    with desk.lab.archive.reading() as db:
        name = settings.lab_name(db)
    archive = desk.lab.archive
    return desk.page(
        "lab.html", name=name, folder=archive.folder, started=archive.exists(), backups=Backups(archive), kept=KEPT
    )


@router.post("/lab/name")
def name_lab(desk: AtDesk, name: Typed = "") -> Response:
    with desk.lab.archive.writing() as db:
        settings.set_lab_name(db, name)
    return desk.go("", "web.saved")


@router.get("/lab/table")
def table(desk: AtDesk, kind: Literal["xlsx", "csv"] = "xlsx", nameless: bool = False) -> Response:
    content = full_table(desk.lab.archive, desk.lang, kind, names=not nameless)
    desk.lab.log_export(say("archive.export_table_nameless" if nameless else "archive.export_table"))
    return download(content, f"fscreen {date.today()}", f".{kind}")


@router.get("/lab/log")
def change_log(desk: AtDesk, skip: Annotated[int, Query(ge=0, lt=2**62)] = 0) -> Response:
    with desk.lab.archive.reading() as db:
        changes = log.changes(db, newest_first=True, limit=_CHANGES_A_PAGE + 1, skip=skip)
    older = skip + _CHANGES_A_PAGE if len(changes) > _CHANGES_A_PAGE else None
    return desk.page("log.html", changes=changes[:_CHANGES_A_PAGE], older=older)
