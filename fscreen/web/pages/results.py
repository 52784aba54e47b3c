"""A screening's result: the finding, the specialist's conclusion, the PDF, the originals, and its older results."""

import zipfile
from statistics import NormalDist
from typing import Annotated

from fastapi import APIRouter, Depends, Form, Response
from fastapi.responses import FileResponse
from starlette.background import BackgroundTask

from fscreen.lab import JournalFilter, ResultRecord, concluding, stored
from fscreen.lab.takes import has_takes
from fscreen.web.pages.people import after_erasure, confirm_erasure
from fscreen.web.pages.result_charts import tachograms
from fscreen.web.site import Key, Site, SiteDep, Typed
from fscreen.web.transfers import download
from norms.messages import Message, UserError
from norms.sets import PERCENTILES
from reports.finding import findings
from reports.pdf.sections.notes import notes
from screening.hrv.indices import INDICES
from screening.results import Screening
from screening.support.files import safe_name, write_error
from screening.support.scratch import Scratch

_SCALE_REACH = 3.4  # in standard deviations: a little beyond the outer band edges

router = APIRouter(prefix="/screenings/{key}")


def _results(site: SiteDep, key: Key) -> list[ResultRecord]:
    return site.lab.versions(key)


Results = Annotated[list[ResultRecord], Depends(_results)]  # of the screening in the address, oldest first


@router.get("")
def current_result(site: SiteDep, key: Key) -> Response:
    """Shown even where it cannot be brought up to date, since this page is where to mend or erase it."""
    trouble = None
    try:
        site.lab.current(key)
    except UserError as error:
        trouble = error.message
    results = _results(site, key)
    return _result_page(site, results, results[-1], trouble)


@router.get("/results/{result}")
def older_result(site: SiteDep, results: Results, result: Key) -> Response:
    return _result_page(site, results, _among(results, result))


@router.get("/report.pdf")
def current_report(site: SiteDep, key: Key, standard: bool = False, inline: bool = False) -> Response:
    """Whatever version the page was showing, so that a forgotten tab never prints an outdated one."""
    response = _report(site, site.lab.current(key), standard=standard)
    if inline:
        response.headers["Content-Disposition"] = response.headers["Content-Disposition"].replace(
            "attachment", "inline", 1
        )
    return response


@router.get("/results/{result}/report.pdf")
def report(site: SiteDep, results: Results, result: Key, standard: bool = False) -> Response:
    return _report(site, _among(results, result), standard=standard)


@router.get("/originals.zip")
def original_files(site: SiteDep, key: Key, results: Results) -> Response:
    """Through a file, since a day of ECG may be larger than the memory."""
    scratch = Scratch(site.lab.archive.folder)
    packed, folder = scratch.path / "originals.zip", scratch.path / "files"
    try:
        with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            for file in site.lab.save_originals(key, folder):
                archive.write(file, file.relative_to(folder))
    except BaseException as error:
        scratch.remove()
        if isinstance(error, OSError):
            raise write_error(packed, error) from error
        raise
    name = f"{safe_name(_file_stem(results[-1].summary))}.zip"
    return FileResponse(packed, filename=name, background=BackgroundTask(scratch.remove))


@router.post("/conclusion")
def conclude(
    site: SiteDep,
    key: Key,
    conclusion: Typed = "",
    specialist: Typed = "",
    seen: Annotated[int | None, Form(ge=1, lt=2**63)] = None,
    confirm: Annotated[bool, Form()] = False,
) -> Response:
    words, signed = conclusion.replace("\r\n", "\n"), specialist.strip() or None
    filed = concluding.conclude(site.lab.archive, key, words, specialist=signed, seen=seen, confirming=confirm)
    return site.go(f"/screenings/{key}", "web.concluded" if filed.assessed.conclusion else "web.saved")


@router.post("/reassess")
def reassess(site: SiteDep, key: Key, results: Results) -> Response:
    unchanged = site.lab.reassess(key).result == results[-1].key
    return site.go(f"/screenings/{key}", "web.reassessed_same" if unchanged else "web.reassessed")


@router.post("/erase")
def erase(site: SiteDep, key: Key, results: Results, confirmation: Typed = "") -> Response:
    confirm_erasure(site, site.lab.person(results[-1].person), confirmation)
    return after_erasure(site, site.lab.erase_screening(key), "web_norms.screening_erased")


def _among(results: list[ResultRecord], key: int) -> ResultRecord:
    if found := next((record for record in results if record.key == key), None):
        return found
    raise UserError("archive.no_result", key=key)


def _report(site: Site, record: ResultRecord, *, standard: bool) -> Response:
    pdf = site.lab.report(record.key, lang=site.lang, standard=standard, mark_superseded=True)
    site.lab.log_report(record.key)
    return download(pdf, _file_stem(record.summary), ".pdf")


def _file_stem(screening: Screening) -> str:
    return f"{screening.date} {screening.person.id}"


def _result_page(
    site: Site, results: list[ResultRecord], shown: ResultRecord, trouble: Message | None = None
) -> Response:
    lab, key, screening, withheld = site.lab, shown.screening, shown.summary, None
    changed: list[Message] = []
    try:
        screening = lab.result(shown.key)
        withheld = lab.withheld_conclusion(key)
        changed = concluding.changes_since(lab.archive, key) if withheld else []
    except UserError as error:
        trouble = error.message
    around, specialist = stored.surroundings(lab.archive, key, shown.person), concluding.usual_specialist(lab.archive)
    own = lab.journal(JournalFilter(person=shown.person))
    return site.page(
        "screening.html",
        person=lab.person(shown.person),
        record=shown,
        results=results,
        screening=screening,
        entry=next((entry for entry in own if entry.screening == key), None),
        others=[entry for entry in own if entry.screening not in (None, key)],
        holders=around.same_recordings,
        changes=around.changes,
        has_takes=has_takes(lab.archive, key),
        trouble=trouble,
        withheld=withheld,
        changed_since=changed,
        specialist=screening.specialist if screening.conclusion else specialist or screening.specialist,
        journal_address=site.journal_address,
        findings=findings(screening, site.lang),
        notes=notes(screening, site.lang),
        tachograms=tachograms(screening),
        place=_place_on_scale,
        PERCENTILES=PERCENTILES,
        INDICES=INDICES,
    )


def _place_on_scale(percentile: float) -> float:
    """In percent of the width."""
    return round(50 + 50 * NormalDist().inv_cdf(percentile / 100) / _SCALE_REACH, 2)
