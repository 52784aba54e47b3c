"""Scripts, styles and type. The chart library and the font are served from their installed packages."""

import mimetypes
import re
from functools import cache
from importlib.metadata import distribution
from importlib.resources import files
from pathlib import Path
from typing import Literal

from fastapi import APIRouter, FastAPI
from fastapi.responses import FileResponse
from fastapi.staticfiles import StaticFiles

_KEPT = {"Cache-Control": "private, max-age=86400"}  # large, and nothing of the lab's is in them
# Found without importing plotly, of which the installer carries this file alone.
_PLOTLY = Path(str(distribution("plotly").locate_file("plotly/package_data/plotly.min.js")))

router = APIRouter()


def serve_assets(app: FastAPI) -> None:
    # Windows takes these from its registry, where another program may have left a type that browsers refuse.
    for kind, ending in (("text/javascript", ".js"), ("text/css", ".css"), ("image/svg+xml", ".svg")):
        mimetypes.add_type(kind, ending)
    app.include_router(router)
    app.mount("/static", StaticFiles(directory=Path(__file__).with_name("static")))


@cache
def unwanted_style_ids() -> list[str]:
    """Plotly adds inline styles for maps, which our policy refuses, unless the page has an element of their id."""
    return [found.decode() for found in re.findall(rb'getElementById\("([0-9a-f]{64})"\)', _PLOTLY.read_bytes())]


@router.get("/packages/plotly.js")
def chart_library() -> FileResponse:
    return FileResponse(_PLOTLY, headers=_KEPT)


@router.get("/packages/font-{weight}.ttf")
def font(weight: Literal["Regular", "SemiBold"]) -> FileResponse:
    return FileResponse(str(files("fontpkg_fira_sans") / "files" / f"FiraSans-{weight}.ttf"), headers=_KEPT)


@router.get("/favicon.ico", include_in_schema=False)
def icon() -> FileResponse:
    """A tab that shows a PDF has no page to name its icon, and asks for this."""
    return FileResponse(Path(__file__).with_name("static") / "icon.svg", headers=_KEPT)
