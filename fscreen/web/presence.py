"""A lab that the workbench has opened before, and whose folder is gone, is not shown as an empty one."""

from fastapi import Request

from fscreen.web.desk import desk_of
from norms.messages import UserError
from screening.archive import known_labs
from screening.archive.lab_card import read_card

_ALWAYS_OPEN = (
    "/favicon.ico",
    "/language",
    "/lab/folders",
    "/lab/restore",
    "/lab/start-empty",
    "/guide",
    "/packages",
    "/quit",
    "/workbench",
)


def require_known_lab(request: Request) -> None:
    archive = desk_of(request).lab.archive
    if card := read_card(archive.folder):
        known_labs.note(archive.folder, card)
    elif (
        not request.url.path.startswith(_ALWAYS_OPEN) and not archive.exists() and known_labs.last_card(archive.folder)
    ):
        raise UserError("backups.archive_missing", folder=archive.folder)
