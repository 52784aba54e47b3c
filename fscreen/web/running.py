"""The workbenches that this user has running, so that a second start finds its lab's and the installer finds all.

Each holds a lock in the user's settings folder, and keeps its port and token beside it. An installer asks the version
that it replaces to stop, so these files never pass from one version to another.
"""

import hashlib
import http.client
import json
import os
import secrets
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import asdict, dataclass
from pathlib import Path

from norms.messages import UserError
from screening.support.files import write_file
from screening.support.home import home_folder
from screening.support.locks import Lock, try_lock

LOOPBACK = "127.0.0.1"
_PATIENCE_S = 120  # a first start under a virus scanner, or a backup on the way out
_ANSWER_S = 10
_PAUSE_S = 0.2


@dataclass(frozen=True)
class Address:
    port: int
    token: str

    def of(self, path: str) -> str:
        return f"http://{LOOPBACK}:{self.port}{path}?token={self.token}"

    def ask(self, method: str, path: str) -> int | None:
        """The answer's status, if there is one. Never through a proxy."""
        connection = http.client.HTTPConnection(LOOPBACK, self.port, timeout=_ANSWER_S)
        with suppress(OSError, http.client.HTTPException), closing(connection):
            connection.request(method, f"{path}?token={self.token}")
            return connection.getresponse().status
        return None


@dataclass(frozen=True)
class WorkbenchLock:
    """The right to serve a lab. Where the settings folder cannot be written, one serves unannounced."""

    lock_file: Path

    def announce(self, address: Address) -> None:
        with suppress(UserError):
            write_file(self._address_file, json.dumps(asdict(address)).encode())

    def announced(self) -> Address | None:
        with suppress(OSError, ValueError, TypeError):
            return Address(**json.loads(self._address_file.read_bytes()))
        return None

    def withdraw(self) -> None:
        with suppress(OSError):
            self._address_file.unlink()

    @property
    def _address_file(self) -> Path:
        return self.lock_file.with_suffix(".json")


@contextmanager
def lock_or_address(lab_folder: Path, *, beside_another: bool = False) -> Iterator[WorkbenchLock | Address]:
    """The lab's lock for the length of the block, or else the address of the workbench that has it and answers."""
    name = hashlib.sha256(os.fsencode(os.path.normcase(os.path.realpath(lab_folder)))).hexdigest()[:16]
    claim = own = WorkbenchLock(home_folder() / "running" / f"{name}.lock")
    lock: Lock | None = None
    other = None
    with suppress(OSError):
        claim.lock_file.parent.mkdir(mode=0o777 if os.name == "nt" else 0o700, parents=True, exist_ok=True)
        for _ in _attempts():
            if lock := try_lock(claim.lock_file):
                break
            if beside_another:
                claim = WorkbenchLock(own.lock_file.with_stem(secrets.token_hex(8)))
            elif (found := claim.announced()) and found.ask("GET", "/workbench") == http.HTTPStatus.NO_CONTENT:
                other = found
                break
    if other:
        yield other
        return
    claim.withdraw()  # what a killed program left
    try:
        yield claim
    finally:
        claim.withdraw()
        if lock:
            lock.close()
        if claim != own:
            with suppress(OSError):
                claim.lock_file.unlink()


def stop_all() -> None:
    """Returns once all have ended. Raises UserError if one is at work, which goes on."""
    for claim in map(WorkbenchLock, sorted(home_folder().glob("running/*.lock"))):
        for _ in _attempts():
            if lock := try_lock(claim.lock_file):
                lock.close()
                break
            if (found := claim.announced()) and found.ask("POST", "/workbench/stop") == http.HTTPStatus.CONFLICT:
                raise UserError("launcher.at_work")


def _attempts() -> Iterator[None]:
    """While another workbench is starting or ending."""
    deadline = time.monotonic() + _PATIENCE_S
    while time.monotonic() < deadline:
        yield
        time.sleep(_PAUSE_S)
    raise UserError("launcher.not_answering")
