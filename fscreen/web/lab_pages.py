"""The lab itself: its language and name, the table export, the backup and the log of changes."""

from typing import Annotated

from fastapi import APIRouter, Form, Response

from fscreen.web.desk import AtDesk
from reports.wording import Language

router = APIRouter()


@router.post("/language")
def switch_language(desk: AtDesk, lang: Annotated[Language, Form()]) -> Response:
    desk.lang = lang
    return desk.go("")
