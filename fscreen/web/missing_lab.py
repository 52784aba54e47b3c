"""A lab that the workbench has opened before, and whose folder is gone, is not shown as an empty one."""

from fastapi import Request

from fscreen.lab.opening import refuse_missing_lab, remember_lab
from fscreen.web.site import site_of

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
    archive = site_of(request).lab.archive
    remember_lab(archive)
    if not request.url.path.startswith(_ALWAYS_OPEN):
        refuse_missing_lab(archive)
