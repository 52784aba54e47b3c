"""Downloading a stage's corrected intervals."""

from typing import Literal

from fastapi import APIRouter, Response

from fscreen.web.site import Key, SiteDep
from fscreen.web.transfers import download
from norms.messages import UserError
from reports.corrected_series import gap_count, series_bytes
from reports.wording import text
from screening.protocol import Part

router = APIRouter()


@router.get("/results/{result}/corrected/{part}.{kind}")
def corrected_series(site: SiteDep, result: Key, part: Part, kind: Literal["csv", "txt"]) -> Response:
    screening = site.lab.result(result)
    if part not in screening.parts:
        raise UserError("assess.not_recorded")
    stage, ending = screening.parts[part], f".{kind}"
    name = f"{(screening.person.id or '')[:20]}_{screening.date}_{part}_nn"
    if kind == "txt" and gap_count(stage):
        name += f" ({text('context.gaps_joined', site.lang)})"
    content = series_bytes(stage, ending)
    site.lab.log_report(result, what="archive.export_series")
    return download(content, name, ending)
