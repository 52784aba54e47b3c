"""A screening's result: the finding, the specialist's conclusion, the PDF, and its older results."""

from statistics import NormalDist
from typing import Annotated

from fastapi import APIRouter, Depends, Response

from fscreen.web.desk import AtDesk, Desk, Key, Typed
from fscreen.web.pages.people import confirm_erasure, person_at
from fscreen.web.transfers import download
from norms.messages import UserError
from norms.sets import PERCENTILES
from reports.finding import findings
from reports.pdf.sections.notes import notes
from screening.archive import screenings
from screening.archive.screenings import ResultRecord
from screening.hrv.indices import INDICES

_SCALE_REACH = 3.4  # in standard deviations: a little beyond the outer band edges

router = APIRouter(prefix="/screenings/{key}")


def _results(desk: AtDesk, key: Key) -> list[ResultRecord]:
    with desk.lab.archive.reading() as db:
        return screenings.results_of(db, key)


Results = Annotated[list[ResultRecord], Depends(_results)]  # of the screening in the address, oldest first


@router.get("")
def current_result(desk: AtDesk, results: Results) -> Response:
    return _result_page(desk, results, results[-1])


@router.get("/results/{result}")
def older_result(desk: AtDesk, results: Results, result: Key) -> Response:
    return _result_page(desk, results, _among(results, result))


@router.get("/results/{result}/report.pdf")
def report(desk: AtDesk, results: Results, result: Key) -> Response:
    summary = _among(results, result).summary
    return download(desk.lab.report(result, lang=desk.lang), f"{summary.date} {summary.person.id}", ".pdf")


@router.post("/conclusion")
def conclude(desk: AtDesk, key: Key, conclusion: Typed = "", specialist: Typed = "") -> Response:
    desk.lab.conclude(key, conclusion.replace("\r\n", "\n"), specialist=specialist.strip() or None)
    return desk.go(f"/screenings/{key}", "web.concluded")


@router.post("/reassess")
def reassess(desk: AtDesk, key: Key, results: Results) -> Response:
    unchanged = desk.lab.reassess(key).result == results[-1].key
    return desk.go(f"/screenings/{key}", "web.reassessed_same" if unchanged else "web.reassessed")


@router.post("/erase")
def erase(desk: AtDesk, key: Key, results: Results, confirmation: Typed = "") -> Response:
    person = person_at(desk, results[-1].person)
    confirm_erasure(desk, person, confirmation)
    desk.lab.erase_screening(key)
    return desk.go(f"/people/{person.key}", "web_norms.screening_erased")


def _among(results: list[ResultRecord], key: int) -> ResultRecord:
    if found := next((record for record in results if record.key == key), None):
        return found
    raise UserError("archive.no_result", key=key)


def _result_page(desk: Desk, results: list[ResultRecord], shown: ResultRecord) -> Response:
    return desk.page(
        "screening.html",
        person=person_at(desk, shown.person),
        record=shown,
        results=results,
        screening=shown.summary,
        findings=findings(shown.summary, desk.lang),
        notes=notes(shown.summary, desk.lang),
        outdated_conclusion=_classes_changed_under_conclusion(results),
        place=_place_on_scale,
        PERCENTILES=PERCENTILES,
        INDICES=INDICES,
    )


def _classes_changed_under_conclusion(results: list[ResultRecord]) -> bool:
    now = written = results[-1].summary
    for record in reversed(results):
        if record.summary.conclusion != now.conclusion:
            break
        written = record.summary
    return bool(now.conclusion) and any(now.stages[stage].state != was.state for stage, was in written.stages.items())


def _place_on_scale(percentile: float) -> float:
    """In percent of the width."""
    return round(50 + 50 * NormalDist().inv_cdf(percentile / 100) / _SCALE_REACH, 2)
