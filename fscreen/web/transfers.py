"""Files on their way in and out."""

import hashlib
import re
import shutil
from collections.abc import AsyncIterator
from pathlib import Path
from tempfile import SpooledTemporaryFile
from typing import Annotated, BinaryIO, cast
from urllib.parse import quote

from fastapi import Depends, Request, Response
from starlette.datastructures import FormData, UploadFile
from starlette.exceptions import HTTPException
from starlette.formparsers import MultiPartException, MultiPartParser

from norms.messages import printable
from screening.support.files import replacing, safe_name, write_error
from screening.support.scratch import Scratch

_MOST_FILES = 20_000
_IN_MEMORY = 2**20  # as in Starlette, so a smaller request never touches a disk
_LONGEST_NAME = 120  # two bytes a Cyrillic letter, within the 255 that a name may take
_KINDS = {
    ".pdf": "application/pdf",
    ".json": "application/json",
    ".csv": "text/csv",
    ".txt": "text/plain",
    ".zip": "application/zip",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


class _SpoolingParser(MultiPartParser):
    """Starlette's own would spill large uploads into the system's temporary folder."""

    folder: Path

    def on_headers_finished(self) -> None:
        super().on_headers_finished()
        if upload := self._current_part.file:
            upload.file.close()
            spool = SpooledTemporaryFile(_IN_MEMORY, dir=str(self.folder))  # noqa: SIM115 (closed with the form)
            self._files_to_close_on_error.append(spool)
            upload.file = cast(BinaryIO, spool)


async def _posted(request: Request) -> AsyncIterator[FormData]:
    with_files = request.headers.get("content-type", "").startswith("multipart/form-data")
    if not with_files or int(request.headers.get("content-length", _IN_MEMORY)) < _IN_MEMORY:
        async with request.form(max_files=_MOST_FILES) as form:
            yield form
        return
    parser = _SpoolingParser(request.headers, request.stream(), max_files=_MOST_FILES)
    with Scratch(request.app.state.site.lab.archive.folder) as parser.folder:
        try:
            form = await parser.parse()
        except RuntimeError:  # the stream can be read once, and FastAPI has done so for a route with `Form` parameters
            form = await request.form()
        except MultiPartException as error:
            raise HTTPException(400) from error
        except OSError as error:
            raise write_error(parser.folder, error) from error
        try:
            yield form
        finally:
            await form.close()


# A route with files reads all its fields from this: given a `Form` parameter, FastAPI's own parser gets them first.
Posted = Annotated[FormData, Depends(_posted)]


def typed_fields(form: FormData) -> dict[str, str]:
    return {name: value for name, value in form.items() if isinstance(value, str)}


def uploads(form: FormData, field: str) -> list[UploadFile]:
    return [value for value in form.getlist(field) if isinstance(value, UploadFile) and value.filename]


def sent_path(upload: UploadFile) -> Path:
    """The name that the browser gave, with any folders, as a relative path that cannot lead upwards."""
    parts = re.split(r"[/\\]", printable(upload.filename or ""))
    return Path(*map(_safe_part, parts))


def is_hidden(upload: UploadFile) -> bool:
    """Such as the "._name" twins that macOS leaves in a folder."""
    return any(part.startswith((".", "~$")) for part in re.split(r"[/\\]", upload.filename or ""))


def checksum(upload: UploadFile) -> str:
    digest = hashlib.sha256()
    while block := upload.file.read(_IN_MEMORY):
        digest.update(block)
    upload.file.seek(0)
    return digest.hexdigest()


def keep(upload: UploadFile, path: Path) -> Path:
    with replacing(path) as draft, draft.open("wb") as file:
        shutil.copyfileobj(upload.file, file)
    return path


def download(content: bytes, stem: str, ending: str, *, inline: bool = False) -> Response:
    """`inline` opens it in the browser, to print."""
    disposition = f"{'inline' if inline else 'attachment'}; filename*=UTF-8''{quote(safe_name(stem) + ending, safe='')}"
    return Response(content, media_type=_KINDS[ending], headers={"Content-Disposition": disposition})


def _safe_part(name: str) -> str:
    """A long name loses its middle, since the stage word and the ending come last."""
    half = _LONGEST_NAME // 2
    return safe_name(name if len(name) <= _LONGEST_NAME else name[:half] + name[-half:], longest=_LONGEST_NAME)
