"""The server: loopback only, with a new token at each start."""

import asyncio
import secrets
import socket
import threading

import uvicorn
from starlette.types import Receive, Scope, Send

from fscreen.lab import Lab
from fscreen.lab.opening import finish_interrupted_work
from fscreen.web.app import create_app
from fscreen.web.guard import Guard
from fscreen.web.running import LOOPBACK
from fscreen.web.start_check import checking_archive
from norms.messages import UserError
from reports.wording import Language

_LAST_REQUESTS_S = 3


class Workbench:
    """Listens from construction, so that its address may be opened at once. Port 0 takes any free one."""

    def __init__(self, lab: Lab, lang: Language, *, port: int = 0) -> None:
        try:
            self._socket = socket.create_server((LOOPBACK, port))
        except OSError as error:
            raise UserError("web.port_taken", port=port) from error
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # or each small answer waits 40 ms
        self.port: int = self._socket.getsockname()[1]
        self.token = secrets.token_urlsafe(32)
        self.lab, self.app = lab, create_app(lab, lang)
        self.app.state.stop = self.stop
        self.visited = threading.Event()
        config = uvicorn.Config(
            Guard(self._answer, self.token, self.port),
            interface="asgi3",
            ws="none",
            log_config=None,
            access_log=False,  # the first address holds the token
            proxy_headers=False,
            server_header=False,
            timeout_graceful_shutdown=_LAST_REQUESTS_S,
        )
        self._server = uvicorn.Server(config)

    @property
    def origin(self) -> str:
        return f"http://{LOOPBACK}:{self.port}"

    @property
    def address(self) -> str:
        return f"{self.origin}/?token={self.token}"

    def run(self) -> None:
        """Until Ctrl+C, Quit, or `stop` from another thread."""
        finish_interrupted_work(self.lab.archive)
        try:
            # Windows' default loop closes the listening socket when a browser drops a connection as it is accepted.
            with (
                checking_archive(self.app.state.site),
                asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner,
            ):
                runner.run(self._server.serve(sockets=[self._socket]))
        finally:
            self._socket.close()
            for job in list(self.app.state.site.jobs.values()):
                job.stop_and_wait()  # so that it removes its copies of people's files

    def stop(self) -> None:
        self._server.should_exit = True

    async def _answer(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http":
            self.visited.set()
        await self.app(scope, receive, send)
