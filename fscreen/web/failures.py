"""A failure as one line in the user's language: beside the form that a script sent, else as a page."""

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import HTMLResponse, JSONResponse
from starlette.exceptions import HTTPException

from fscreen.lab.damage import shows_damage
from fscreen.lab.opening import means_archive_lost
from fscreen.web.guard import TOO_LARGE, size_limit
from fscreen.web.pages.backups import recovery_page
from fscreen.web.phrases import on_page
from fscreen.web.site import site_of
from norms.messages import Message, UserError, say

_NOT_FOUND, _REFUSED = 404, 422
_GONE = ("archive.no_person", "archive.no_screening", "archive.no_result", "web.not_found")


def explain_failures(app: FastAPI) -> None:
    for kind in (UserError, RequestValidationError, HTTPException, Exception):
        app.add_exception_handler(kind, _answer)


def _answer(request: Request, error: Exception) -> Response:
    site = site_of(request)
    status, message = _explained(request, error)
    if shows_damage(site.lab.archive, message):
        site.note_damage(site.archive_mark)
    line = on_page(message, site.lang)
    if "text/html" in request.headers.get("accept", ""):
        lost = means_archive_lost(message)
        return HTMLResponse(recovery_page(site, message) if lost else site.html("failure.html", line=line), status)
    return JSONResponse({"error": line}, status)


def _explained(request: Request, error: Exception) -> tuple[int, Message]:
    match error:
        case UserError() if error.message.key not in _GONE:
            return _REFUSED, error.message
        case HTTPException() if error.status_code == TOO_LARGE:
            return TOO_LARGE, say("web.too_large", megabytes=size_limit(request) // 2**20)
        case HTTPException() if error.status_code != _NOT_FOUND:
            return error.status_code, say("web.bad_request")
        case RequestValidationError() if all(found["loc"][0] != "path" for found in error.errors()):
            return _REFUSED, say("web.bad_request")
        case UserError() | HTTPException() | RequestValidationError():
            return _NOT_FOUND, say("web.not_found")
    return 500, say("web.fault")
