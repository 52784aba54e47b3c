"""Files on their way in and out."""

import re
import shutil
from collections.abc import AsyncIterator
from pathlib import Path
from typing import Annotated
from urllib.parse import quote

from fastapi import Depends, Request, Response
from starlette.datastructures import FormData, UploadFile

from norms.messages import printable
from screening.support.files import replacing, safe_name

_MOST_FILES = 20_000
_LONGEST_NAME = 120  # two bytes a Cyrillic letter, within the 255 that a name may take
_KINDS = {
    ".pdf": "application/pdf",
    ".json": "application/json",
    ".csv": "text/csv",
    ".zip": "application/zip",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


async def _posted(request: Request) -> AsyncIterator[FormData]:
    async with request.form(max_files=_MOST_FILES) as form:
        yield form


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


def keep(upload: UploadFile, path: Path) -> Path:
    with replacing(path) as draft, draft.open("wb") as file:
        shutil.copyfileobj(upload.file, file)
    return path


def download(content: bytes, stem: str, ending: str) -> Response:
    disposition = f"attachment; filename*=UTF-8''{quote(safe_name(stem) + ending, safe='')}"
    return Response(content, media_type=_KINDS[ending], headers={"Content-Disposition": disposition})


def _safe_part(name: str) -> str:
    """A long name loses its middle, since the stage word and the ending come last."""
    half = _LONGEST_NAME // 2
    return safe_name(name if len(name) <= _LONGEST_NAME else name[:half] + name[-half:], longest=_LONGEST_NAME)
