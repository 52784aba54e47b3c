"""What every request passes first: the token, Host and Origin, and a limit on its size."""

import logging
import secrets
import sys
import traceback
from dataclasses import dataclass

from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, HTTPConnection
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from fscreen.web.running import LOOPBACK
from reports.wording import LANGUAGES, text

LARGEST_UPLOAD = 2**30  # a day of ECG in several leads
LARGEST_FORM = 2**21
TOO_LARGE = 413
_ANY_SIZE = "/lab/restore"  # a backup is as large as its archive, and is written to the lab folder as it arrives

_EMPTY_STYLE = "'sha256-47DEQpj8HBSa+/TImW+5JCeuQeRkm5NMpJWZG3hSuFU='"  # plotly adds its rules to an empty <style>
_HEADERS = {
    "Content-Security-Policy": (
        f"default-src 'none'; script-src 'self'; style-src 'self' {_EMPTY_STYLE}; img-src 'self'; font-src 'self'; "
        "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    ),
    "Cache-Control": "no-store",
    "Referrer-Policy": "same-origin",  # under no-referrer a browser hides the Origin of our own forms too
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
}
_log = logging.getLogger("fscreen.web")


@dataclass(frozen=True)
class Guard:
    """Wraps the whole application, so that static files and error pages are behind it too."""

    app: ASGIApp
    token: str
    port: int

    @property
    def cookie(self) -> str:
        """Browsers share cookies between ports, and two labs may be open at once."""
        return f"fscreen-{self.port}"

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            return await self.app(scope, receive, send)
        request = HTTPConnection(scope)
        invited = self._is_token(request.query_params.get("token"))
        if not (self._from_here(request) and (invited or self._known(request))):
            refusal = "\n\n".join(text("web.refused", lang) for lang in LANGUAGES)
            return await PlainTextResponse(refusal, 403, _HEADERS)(scope, receive, send)

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
                if invited:
                    headers.append("Set-Cookie", f"{self.cookie}={self.token}; Path=/; HttpOnly; SameSite=Strict")
            await send(message)

        try:
            await self.app(scope, _limited(request, receive), send_with_headers)
        except ClientDisconnect:
            pass  # the user left the page while it was sending
        except Exception as error:
            log_fault(error)

    def _is_token(self, given: str | None) -> bool:
        return secrets.compare_digest((given or "").encode(errors="replace"), self.token.encode())

    def _from_here(self, request: HTTPConnection) -> bool:
        hosts = request.headers.getlist("host")
        if hosts not in ([f"{LOOPBACK}:{self.port}"], [f"localhost:{self.port}"]):
            return False
        return all(origin == f"http://{hosts[0]}" for origin in request.headers.getlist("origin"))

    def _known(self, request: HTTPConnection) -> bool:
        """A page on another port of this computer gets the cookie sent too, and its plain links carry no Origin."""
        own_page = request.headers.get("sec-fetch-site", "none") in ("none", "same-origin")
        return own_page and self._is_token(request.cookies.get(self.cookie))


def log_fault(error: BaseException) -> None:
    """Where it happened, without its message, which may quote a name."""
    _log.error("%s\n%s", type(error).__name__, "".join(traceback.format_tb(error.__traceback__)))


def size_limit(request: HTTPConnection) -> int:
    with_files = request.headers.get("content-type", "").startswith("multipart/form-data")
    if with_files and request.scope["path"] == _ANY_SIZE:
        return sys.maxsize
    return LARGEST_UPLOAD if with_files else LARGEST_FORM


def _limited(request: HTTPConnection, receive: Receive) -> Receive:
    """Counts the bytes as they arrive, since a request need not declare its length."""
    limit, declared, received = size_limit(request), int(request.headers.get("content-length", 0)), 0

    async def receive_within_limit() -> Message:
        nonlocal received
        message = await receive()
        received += len(message.get("body", b""))
        if max(declared, received) > limit:
            raise HTTPException(TOO_LARGE)
        return message

    return receive_within_limit
